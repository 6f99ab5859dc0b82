import { UserError } from './errors';

/** Names come from feeds and files. Without control characters, they cannot steer the terminal. */
export const printable = (text: string) =>
  text.replace(/(?![\n\t]|\r\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');

const oneLine = (text: string) => printable(text).replace(/\r?\n/g, ' ');

/** A line of a result, on stdout. */
export const say = (line: string) => void process.stdout.write(`${oneLine(line)}\n`);

export const CLEAR_LINE = '\r\x1b[K';

/** A line of progress or a warning, on stderr. */
export const warn = (line: string) =>
  void process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ''}${oneLine(line)}\n`);

/** Aborted by the first Ctrl-C or SIGTERM, so that work in hand can finish. A second one ends the process. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let stoppedAt = 0;
  for (const name of ['SIGINT', 'SIGTERM']) {
    process.on(name, () => {
      // One Ctrl-C arrives twice under npm: from the terminal, and passed on.
      if (stoppedAt > 0 && Date.now() - stoppedAt > 1000) process.exit(130);
      stoppedAt ||= Date.now();
      controller.abort(new UserError('stopped; what was stored so far is kept'));
    });
  }
  return controller.signal;
}

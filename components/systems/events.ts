import { request } from '../data/api';

type Ending<Summary> = { type: 'summary'; summary: Summary } | { type: 'error'; error: string };

const isEnding = <Summary>(line: { type: string }): line is Ending<Summary> =>
  line.type === 'summary' || line.type === 'error';

/** Starts long work on the server, and follows its events to its summary. */
export async function followEvents<Event extends { type: string }, Summary>(
  path: string,
  options: object,
  onEvent: (event: Event) => void,
  signal: AbortSignal,
): Promise<Summary> {
  const response = await request(path, { method: 'POST', body: JSON.stringify(options), signal });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  const read = () => reader?.read().catch(() => undefined);
  let rest = '';
  for (let next = await read(); next && !next.done; next = await read()) {
    const lines = (rest + next.value).split('\n');
    rest = lines.pop() ?? '';
    for (const text of lines) {
      const line: Event | Ending<Summary> = JSON.parse(text);
      if (!isEnding<Summary>(line)) onEvent(line);
      else if (line.type === 'summary') return line.summary;
      else throw new Error(line.error);
    }
  }
  const cause = signal.aborted ? 'Stopped.' : 'The connection was lost.';
  throw new Error(`${cause} What was stored is kept, and starting again is safe.`);
}

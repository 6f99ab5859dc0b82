import { createInterface } from 'node:readline/promises';
import { at } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { CLEAR_LINE, say } from '@/lib/terminal';

export function sayTable(rows: string[][]): void {
  const widths = (rows[0] ?? []).map((_, i) => Math.max(...rows.map((row) => row[i]?.length ?? 0)));
  for (const row of rows)
    say(
      row
        .map((cell, i) => cell.padEnd(at(widths, i)))
        .join('  ')
        .trimEnd(),
    );
}

export function formatBytes(bytes: number): string {
  return bytes < 1e6
    ? `${Math.ceil(bytes / 1e3)} kB`
    : bytes < 1e9
      ? `${(bytes / 1e6).toFixed(1)} MB`
      : `${(bytes / 1e9).toFixed(2)} GB`;
}

const BAR_WIDTH = 30;

/** Redraws one line on a terminal. In a log it adds a line now and then instead. */
export class ProgressBar {
  private drawnAt = Date.now();

  update(label: string, fraction: number, detail = ''): void {
    const { isTTY } = process.stderr;
    if (Date.now() - this.drawnAt < (isTTY ? 100 : 3000)) return;
    this.drawnAt = Date.now();
    const bar = '█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const line = `${label} ${bar} ${Math.floor(fraction * 100)}% ${detail}`.trimEnd();
    process.stderr.write(isTTY ? CLEAR_LINE + line : `${line}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}

/** Throws unless the user has said yes, with the flag or at the prompt. */
export async function confirm(hasFlag: boolean | undefined): Promise<void> {
  if (hasFlag) return;
  if (!process.stdin.isTTY) throw new UserError('nothing was changed: add --yes to confirm');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await prompt.question('Go ahead? [y/N] ').catch(() => '');
  prompt.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new UserError('nothing was changed');
}

/** Gathers an option that may be given more than once. */
export const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

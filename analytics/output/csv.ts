import { at } from '@/lib/arrays';
import type { Answer } from '../registry';
import type { Cell, Column } from '../report';
import { momentsOf, Timeline, type TimelinePage } from './timeline';

const ROWS_PER_PIECE = 8000;

/** Text that a spreadsheet would run as a formula gets an apostrophe, which import takes off again. */
const guard = (text: string) => (/^'*[-=+@\t\r]/.test(text) ? `'${text}` : text);

/** `isEuropean` gives semicolons and decimal commas. */
export async function* csv({ columns, batches, system }: Answer, isEuropean: boolean): AsyncGenerator<string | Buffer> {
  const delimiter = isEuropean ? ';' : ',';
  const needsQuotes = isEuropean ? /[;"\r\n]/ : /[,"\r\n]/;
  const quoted = (text: string) => (needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const textOf = (cell: Cell | undefined, { decimals }: Column) => {
    if (typeof cell !== 'number') return typeof cell === 'string' ? quoted(guard(cell)) : String(cell ?? '');
    const text = decimals === undefined ? String(cell) : cell.toFixed(decimals);
    return isEuropean ? text.replace('.', ',') : text;
  };
  // A file leaves the page that said so behind, so each row says it.
  const ending = (label: string) => `${system.simulated ? delimiter + label : ''}\r\n`;
  const end = ending('true');

  /** What follows the time in each state's rows, as a string of UTF-8 bytes, which can be copied without being encoded. */
  function tailsOf(page: TimelinePage): string[] {
    const parts = page.columns.map(({ values, codes }, i) => ({
      codes,
      texts: values.map((value) => Buffer.from(delimiter + textOf(value, at(columns, i + 1))).toString('latin1')),
    }));
    const cells = [...parts.map(() => ''), end];
    return Array.from(at(parts, 0).codes, (_, state) => {
      for (const [i, { codes, texts }] of parts.entries()) cells[i] = texts[codes[state] ?? 0] ?? '';
      return cells.join('');
    });
  }

  // Without a byte-order mark Excel reads UTF-8 as the local code page.
  const header = columns.map(({ name }) => quoted(guard(name))).join(delimiter);
  yield `${isEuropean ? '\ufeff' : ''}${header}${ending('simulated')}`;
  if (batches instanceof Timeline) {
    for await (const page of batches.pages) {
      const tails = tailsOf(page);
      for await (const moments of momentsOf(page, ROWS_PER_PIECE)) yield linesOf(moments, tails);
    }
  } else {
    for await (const rows of batches)
      yield rows.map((row) => columns.map((column) => textOf(row[column.name], column)).join(delimiter) + end).join('');
  }
}

function linesOf(moments: { time: string; states: Int32Array }[], tails: string[]): Buffer {
  const texts = moments.map(({ time, states }) => {
    const parts = [''];
    for (let row = 0; row < states.length; row++) parts.push(tails[states[row] ?? 0] ?? '');
    return parts.join(time);
  });
  const bytes = Buffer.allocUnsafe(texts.reduce((sum, { length }) => sum + length, 0));
  texts.reduce((offset, text) => offset + bytes.write(text, offset, 'latin1'), 0);
  return bytes;
}

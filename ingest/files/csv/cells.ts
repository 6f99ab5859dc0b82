// Where cells and records end in the bytes of a CSV file. The rules are those of csv-parse with `relax_quotes` and
// `ltrim`, against which they are tested. The bytes must end in a line break, so that no loop has to watch for their end.

export const LF = 10;
export const CR = 13;
const QUOTE = 34;

/** A byte that ends a cell. */
export const ENDS = 1;
/** A byte that makes a cell more than its bytes if it comes first: a quote, or white space. */
export const OPENS = 2;

export class Dialect {
  readonly delimiter: number;
  /** `ENDS`, `OPENS` or 0 for each byte. */
  readonly kinds = new Uint8Array(256);

  constructor(readonly separator: string) {
    this.delimiter = separator.charCodeAt(0);
    // A quoted cell may follow ", ". With tabs nothing is passed over.
    for (const byte of Buffer.from(separator === '\t' ? '"' : '" \t\v\f')) this.kinds[byte] = OPENS;
    for (const byte of [this.delimiter, LF, CR]) this.kinds[byte] = ENDS;
  }

  /** The position of the byte that ends the cell at `start`; -1 if its quote is still open where the bytes end. */
  cellEnd(bytes: Buffer, start: number): number {
    let at = this.textStart(bytes, start);
    if (bytes[at] === QUOTE) at = closingQuote(bytes, at);
    if (at < 0) return -1;
    while (this.kinds[bytes[at] ?? LF] !== ENDS) at++;
    return at;
  }

  text(bytes: Buffer, start: number, end: number): string {
    const from = this.textStart(bytes, start);
    if (bytes[from] !== QUOTE) return bytes.toString('utf8', from, end);
    const close = closingQuote(bytes, from);
    const inside = bytes.toString('utf8', from + 1, close).replaceAll('""', '"');
    // Quotes that close before the cell does were part of its text.
    return close + 1 === end ? inside : `"${inside}${bytes.toString('utf8', close, end)}`;
  }

  /** The record at `start`, and where the next begins; undefined if a quote in it is not closed. */
  record(bytes: Buffer, start: number): { cells: string[]; next: number } | undefined {
    const cells: string[] = [];
    for (let at = start; ; ) {
      const end = this.cellEnd(bytes, at);
      if (end < 0) return undefined;
      cells.push(this.text(bytes, at, end));
      if (bytes[end] !== this.delimiter) return { cells, next: afterBreak(bytes, end) };
      at = end + 1;
    }
  }

  private textStart(bytes: Buffer, start: number): number {
    let at = start;
    while (bytes[at] !== QUOTE && this.kinds[bytes[at] ?? LF] === OPENS) at++;
    return at;
  }
}

function closingQuote(bytes: Buffer, open: number): number {
  for (let at = open + 1; at < bytes.length; at++) {
    if (bytes[at] !== QUOTE) continue;
    if (bytes[at + 1] !== QUOTE) return at;
    at++;
  }
  return -1;
}

export const afterBreak = (bytes: Buffer, at: number) =>
  bytes[at] === CR && at + 1 < bytes.length && bytes[at + 1] === LF ? at + 2 : at + 1;

/** How many lines a record takes up. A lone CR inside a cell starts none. */
export function linesIn(bytes: Buffer, start: number, next: number): number {
  let lines = 1;
  for (let at = bytes.indexOf(LF, start); at >= 0 && at < next - 1; at = bytes.indexOf(LF, at + 1)) lines++;
  return lines;
}

import { type JsonObject, setOwn } from './json';

/**
 * One field of many rows: row `i` holds `values[codes[i]]`. Code 0 is for rows that had no value. Any code may be
 * undefined, and two may have equal values, so that columns made from one another can share their codes.
 * Nobody writes to another's arrays.
 */
export interface TableColumn<T = unknown> {
  values: (T | undefined)[];
  codes: Int32Array;
}

/** Flat documents, a column at a time: far cheaper than an object each to check, to store and to hand to another thread. */
export interface Table {
  rowCount: number;
  columns: Map<string, TableColumn>;
}

/** Codes a column from each row's value. Objects count as equal only if they are the same object. */
export function codeColumn<T>(rowCount: number, valueAt: (row: number) => T | undefined): TableColumn<T> {
  const column: TableColumn<T> = { values: [undefined], codes: new Int32Array(rowCount) };
  const known = new Map<unknown, number>([[undefined, 0]]);
  let last: T | undefined;
  let code = 0;
  for (let row = 0; row < rowCount; row++) {
    const value = valueAt(row);
    if (value !== last) {
      last = value;
      code = known.get(value) ?? column.values.length;
      if (code === column.values.length) known.set(value, column.values.push(value) - 1);
    }
    column.codes[row] = code;
  }
  return column;
}

export const valueAt = <T>({ values, codes }: TableColumn<T>, row: number) => values[codes[row] ?? 0];

/** Converts each value once, however many rows hold it. `convert` also gets the undefined of code 0. */
export const mapColumn = <T, U>(
  { values, codes }: TableColumn<T>,
  convert: (value: T | undefined) => U | undefined,
): TableColumn<U> => ({ values: values.map((value) => convert(value)), codes });

/** A column worked out from two others. `combine` is called once for each pair of codes that occurs. */
export function combineColumns<A, B, T>(
  first: TableColumn<A>,
  second: TableColumn<B>,
  combine: (a: A | undefined, b: B | undefined) => T | undefined,
): TableColumn<T> {
  if (first.codes === second.codes)
    return { values: first.values.map((a, code) => combine(a, second.values[code])), codes: first.codes };
  const width = second.values.length;
  const pairs = codeColumn(first.codes.length, (row) => (first.codes[row] ?? 0) * width + (second.codes[row] ?? 0));
  return mapColumn(pairs, (pair) =>
    pair === undefined ? undefined : combine(first.values[Math.floor(pair / width)], second.values[pair % width]),
  );
}

/** The column of these rows alone, with no value that only others held. */
export function pickRows<T>({ values, codes }: TableColumn<T>, rows: Int32Array): TableColumn<T> {
  const picked: TableColumn<T> = { values: [values[0]], codes: new Int32Array(rows.length) };
  const renumbered = new Int32Array(values.length);
  for (let i = 0; i < rows.length; i++) {
    const code = codes[rows[i] ?? 0] ?? 0;
    if (code !== 0 && renumbered[code] === 0) renumbered[code] = picked.values.push(values[code]) - 1;
    picked.codes[i] = renumbered[code] ?? 0;
  }
  return picked;
}

let zeros = new Int32Array(0);

/** A column with no value in any row. All such share their memory. */
export function emptyColumn(rowCount: number): TableColumn<never> {
  if (zeros.length < rowCount) zeros = new Int32Array(rowCount);
  return { values: [undefined], codes: zeros.subarray(0, rowCount) };
}

/** Gives zeroed working memory that is the same from call to call, as large arrays made anew keep the collector busy. */
export function scratch(): (length: number) => Int32Array {
  let numbers = new Int32Array(0);
  return (length) => {
    if (numbers.length < length) numbers = new Int32Array(length);
    return numbers.subarray(0, length).fill(0);
  };
}

/** Lends memory for batch after batch. It is new each time, unless the last was released; then it is not zeroed. */
export class Pool {
  private numbers = new Int32Array(0);
  private isLent = false;

  lend(length: number): Int32Array {
    if (this.isLent || this.numbers.length < length) this.numbers = new Int32Array(length);
    this.isLent = true;
    return this.numbers.subarray(0, length);
  }

  release(): void {
    this.isLent = false;
  }
}

/** 0, 1, 2 and so on. */
export function rowNumbers(rowCount: number): Int32Array {
  const rows = new Int32Array(rowCount);
  for (let row = 0; row < rowCount; row++) rows[row] = row;
  return rows;
}

export function documentAt({ columns }: Table, row: number): JsonObject {
  const document: JsonObject = {};
  for (const [name, column] of columns) {
    const value = valueAt(column, row);
    if (value !== undefined) setOwn(document, name, value);
  }
  return document;
}

import { type JsonObject, setOwn } from './json';

/** One field of many flat documents: row `i` holds `values[codes[i]]`. Code 0, whose value is undefined, is no value. */
export interface TableColumn {
  values: unknown[];
  codes: Int32Array;
}

/** Flat documents, a column at a time: far cheaper than an object each to check, to store and to hand to another thread. */
export interface Table {
  rowCount: number;
  columns: Map<string, TableColumn>;
}

/** Codes a column from each row's value. Objects count as equal only if they are the same object. */
export function codeColumn(rowCount: number, valueAt: (row: number) => unknown): TableColumn {
  const column: TableColumn = { values: [undefined], codes: new Int32Array(rowCount) };
  const known = new Map<unknown, number>([[undefined, 0]]);
  let last: unknown;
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

export function documentAt({ columns }: Table, row: number): JsonObject {
  const document: JsonObject = {};
  for (const [name, { values, codes }] of columns) if (codes[row]) setOwn(document, name, values[codes[row] ?? 0]);
  return document;
}

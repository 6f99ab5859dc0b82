import { codeColumn, type TableColumn, valueAt } from '@/lib/table';
import type { Fault } from '../common/reading';
import type { Entry } from './unpack';

/** Cells as they lie in a text file, quotes and all. They are overwritten when the next batch is asked for. */
export interface RawCells {
  bytes: Buffer;
  startOf(row: number, position: number): number;
  endOf(row: number, position: number): number;
  textOf(row: number, position: number): string;
}

/** Some rows of a table, a column at a time, so that a value is parsed once and not once a row. */
export interface RowBatch {
  rowCount: number;
  /**
   * By position. Text formats give strings as written; others also numbers, bigints, booleans, dates, lists and null.
   * A missing cell is undefined, and a column that was not asked for may be missing throughout.
   */
  columns: TableColumn[];
  /** If this is given, the columns that were asked for as `uncoded` are here instead. */
  raw?: RawCells;
  /** A row's line in the file, or its number where there are no lines. */
  lineOf(row: number): number;
  /** Rows that the format could not cut into cells. They are not among the `rowCount`. */
  broken: { line: number; fault: Fault }[];
  /** Says, before the next batch is asked for, that nothing holds on to these codes, so that their memory can serve it. */
  release?(): void;
}

/** What every format yields. It knows nothing of what its columns mean. */
export interface SourceTable {
  entry: Omit<Entry, 'bytes'>;
  /** One for each column; all are empty if the table has no header. */
  headers: string[];
  /** Its first rows, up to about `SAMPLE_ROWS`, with every column. */
  sample: RowBatch;
  /** Whether text may carry the apostrophe that keeps a spreadsheet from running it as a formula, as in our own CSV. */
  isGuarded?: boolean;
  /**
   * Every row, the sample's included. It can be called once, before the next content of the file is asked for.
   * `uncoded` are those of `wanted` whose values seldom repeat or are seldom read: a format may leave them as bytes.
   */
  batches(wanted: readonly number[], uncoded?: readonly number[]): AsyncIterable<RowBatch>;
}

export const SAMPLE_ROWS = 20_000;

export interface SourceRow {
  line: number;
  cells: readonly unknown[] | Fault;
}

export const cellsAt = ({ columns }: RowBatch, row: number) => columns.map((column) => valueAt(column, row));

export function batchOfRows(width: number, rows: readonly SourceRow[]): RowBatch {
  const whole: (readonly unknown[])[] = [];
  const lines: number[] = [];
  const broken: RowBatch['broken'] = [];
  for (const { line, cells } of rows) {
    if ('kind' in cells) broken.push({ line, fault: cells });
    else lines[whole.push(cells) - 1] = line;
  }
  return {
    rowCount: whole.length,
    columns: Array.from({ length: width }, (_, position) => codeColumn(whole.length, (row) => whole[row]?.[position])),
    lineOf: (row) => lines[row] ?? Number.NaN,
    broken,
  };
}

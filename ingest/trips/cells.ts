import { at } from '@/lib/arrays';
import { type TableColumn, valueAt } from '@/lib/table';
import type { Profile } from '../files/roles/profile';
import type { RawCells, RowBatch } from '../files/source-table';

/** Some rows of a table of trips, whether their columns are coded or were left as bytes. */
export interface Cells {
  rowCount: number;
  /** The bytes, if this column was left so. */
  raw(profile: Profile): RawCells | undefined;
  /** For a column that was not. */
  coded(profile: Profile): TableColumn;
}

export const cellsOf = ({ rowCount, columns, raw }: RowBatch, uncoded: readonly number[]): Cells => ({
  rowCount,
  raw: ({ position }) => (uncoded.includes(position) ? raw : undefined),
  coded: ({ position }) => at(columns, position),
});

/** Enough rows to judge columns by. */
const TRIED = 2000;

export function firstRows({ column: { values, codes } }: Profile): TableColumn {
  const some = codes.subarray(0, TRIED);
  return { values: values.slice(0, some.reduce((most, code) => Math.max(most, code), 0) + 1), codes: some };
}

/** The first rows of the sample from which a column's profile was made. */
export const firstCells = ({ column }: Profile): Cells => ({
  rowCount: Math.min(TRIED, column.codes.length),
  raw: () => undefined,
  coded: firstRows,
});

/** A function that gives a row's cell. */
export function cellReader(cells: Cells, profile: Profile | undefined): (row: number) => unknown {
  if (!profile) return () => undefined;
  const raw = cells.raw(profile);
  if (raw) return (row) => raw.textOf(row, profile.position);
  const column = cells.coded(profile);
  return (row) => valueAt(column, row);
}

import type { Table, TableColumn } from './table';

/**
 * One field of many rows, in runs. Run `i` stops before row `ends[i]` and starts at `values[cells[i]]`. With `step` 0
 * the cell stays the same along a run; with `step` 1 it rises by one a row, which is how sorted times become one run.
 */
export interface RunColumn {
  values: readonly unknown[];
  ends: Int32Array;
  cells: Int32Array;
  step: 0 | 1;
}

export interface RunTable {
  rowCount: number;
  columns: Map<string, RunColumn>;
}

export function toRunColumn({ values, codes }: TableColumn): RunColumn {
  const ends = new Int32Array(codes.length);
  const cells = new Int32Array(codes.length);
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    if (row === 0 || codes[row] !== codes[row - 1]) cells[count++] = codes[row] ?? 0;
    ends[count - 1] = row + 1;
  }
  return { values, ends: ends.slice(0, count), cells: cells.slice(0, count), step: 0 };
}

export const toRunTable = ({ rowCount, columns }: Table): RunTable => ({
  rowCount,
  columns: new Map([...columns].map(([name, column]) => [name, toRunColumn(column)])),
});

/** Walks forward through a column. */
export class RunCursor {
  /** The cell of the row that was last sought. */
  cell = 0;
  private run = 0;
  private start = 0;

  constructor(readonly column: RunColumn) {}

  /** Goes to `row`, and returns where the run that holds it ends. */
  seek(row: number): number {
    const { ends, cells, step } = this.column;
    let end = ends[this.run] ?? Number.POSITIVE_INFINITY;
    while (end <= row) {
      this.start = end;
      end = ends[++this.run] ?? Number.POSITIVE_INFINITY;
    }
    this.cell = (cells[this.run] ?? 0) + step * (row - this.start);
    return end;
  }

  /** Goes to `row`, and returns a later row before which the cell stays the same. */
  seekLevel(row: number): number {
    const end = this.seek(row);
    return this.column.step === 0 ? end : row + 1;
  }
}

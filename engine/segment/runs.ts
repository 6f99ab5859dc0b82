import { at } from '@/lib/arrays';
import { RunCursor } from '@/lib/runs';
import type { Term } from '../common/term';
import { Column } from './column';
import { MISSING } from './dictionary';
import { DictionaryBuilder } from './dictionary-builder';
import type { RowSet } from './row-set';

// Work on whole columns that takes time by the run, not by the row.

export type Runs = Pick<Column, 'ends' | 'cells' | 'step'>;

export const cursorOver = ({ ends, cells, step }: Runs) => new RunCursor({ values: [], ends, cells, step });

/** By cell: 1 if some row holds it. */
function usedCells({ ends, cells, step }: Runs, cellCount: number): Uint8Array {
  const reach = new Int32Array(cellCount);
  for (let run = 0, start = 0; run < ends.length; start = ends[run++] ?? 0) {
    const cell = cells[run] ?? MISSING;
    reach[cell] = Math.max(reach[cell] ?? 0, cell + 1 + step * ((ends[run] ?? 0) - start - 1));
  }
  const used = new Uint8Array(cellCount);
  for (let cell = 0, until = 0; cell < cellCount; cell++) {
    until = Math.max(until, reach[cell] ?? 0);
    used[cell] = Number(cell < until);
  }
  return used;
}

/** The column of runs whose cells stand for `termsOf(cell)`. Its dictionary has only what some row holds. */
export function columnOfRuns(runs: Runs, cellCount: number, termsOf: (cell: number) => readonly Term[]): Column {
  const used = usedCells(runs, cellCount);
  const builder = new DictionaryBuilder();
  const drafts = Int32Array.from(used, (isUsed, cell) => (isUsed ? builder.values(termsOf(cell)) : MISSING));
  const { dictionary, cellOf: finalOf } = builder.finish();
  const cellOf = drafts.map((draft) => at(finalOf, draft));
  const { ends, cells, step } = runs;
  const keepsRising = cellOf.every((cell, old) => !used[old] || !used[old - 1] || cell === at(cellOf, old - 1) + 1);
  if (step === 0 || !keepsRising) return new Column(dictionary, ends, cells, step).translate({ dictionary, cellOf });
  return new Column(
    dictionary,
    ends,
    cells.map((cell) => cellOf[cell] ?? MISSING),
    step,
  );
}

/** The column of `rows` alone. */
export function sliceColumn(column: Column, rows: RowSet): Column {
  if (rows.size === column.ends.at(-1)) return column;
  const most = column.ends.length + rows.bounds.length / 2;
  const [ends, cells] = [new Int32Array(most), new Int32Array(most)];
  const cursor = cursorOver(column);
  let [count, length] = [0, 0];
  rows.forEachRun((start, end) => {
    for (let row = start; row < end; count++) {
      const next = Math.min(end, cursor.seek(row));
      length += next - row;
      ends[count] = length;
      cells[count] = cursor.cell;
      row = next;
    }
  });
  const { dictionary, step } = column;
  const runs = { ends: ends.slice(0, count), cells: cells.slice(0, count), step };
  return columnOfRuns(runs, dictionary.cellCount, (cell) => dictionary.valuesOf(cell));
}

/** Whether each row comes after the one before it, by these columns in turn. `signs` has -1 for each that descends. */
export function isStrictlySorted(columns: Column[], signs: number[], rowCount: number): boolean {
  const cursors = columns.map(cursorOver);
  // Along a run only rising columns change, and the first of them decides.
  const isRunSorted = signs[columns.findIndex(({ step }) => step === 1)] === 1;
  const last = new Int32Array(columns.length);
  for (let row = 0; row < rowCount; ) {
    let end = rowCount;
    let order = Number(row === 0);
    for (const [i, cursor] of cursors.entries()) {
      end = Math.min(end, cursor.seek(row));
      order ||= (cursor.cell - (last[i] ?? 0)) * (signs[i] ?? 0);
    }
    if (order <= 0 || (end > row + 1 && !isRunSorted)) return false;
    for (const [i, { cell, column }] of cursors.entries()) last[i] = cell + column.step * (end - row - 1);
    row = end;
  }
  return true;
}

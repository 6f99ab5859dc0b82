import type { Term } from '../common/term';
import type { Column } from './column';
import { columnOf } from './derive';
import { DictionaryBuilder } from './dictionary-builder';
import { RunBuilder } from './run-builder';

/** Tables of up to this many combinations of cells are plain arrays. */
const DENSE_TABLE = 1 << 20;

class Cursor {
  cell = 0;
  /** The row at which `cell` may change. */
  until = 0;
  private run = -1;
  private runEnd = 0;

  constructor(readonly column: Column) {}

  advanceTo(row: number): void {
    if (row < this.until) return;
    if (row < this.runEnd) {
      this.cell++;
    } else {
      this.run++;
      this.runEnd = this.column.ends[this.run] ?? 0;
      this.cell = this.column.cells[this.run] ?? 0;
    }
    this.until = this.column.step === 0 ? this.runEnd : row + 1;
  }
}

/** A column worked out from several others. `compute` runs once for each combination of cells that occurs. */
export function combineColumns(columns: Column[], rowCount: number, compute: (values: Term[][]) => Term[]): Column {
  const builder = new DictionaryBuilder();
  const cursors = columns.map((column) => new Cursor(column));
  const sizes = columns.map((column) => column.dictionary.cellCount);
  const combinations = sizes.reduce((product, size) => product * size, 1);
  const dense = combinations <= DENSE_TABLE ? new Int32Array(combinations).fill(-1) : undefined;
  const sparse = new Map<number | string, number>();
  const evaluate = () => builder.values(compute(cursors.map(({ column, cell }) => column.dictionary.valuesOf(cell))));

  const runs = new RunBuilder();
  for (let row = 0; row < rowCount; ) {
    let end = rowCount;
    let combination = 0;
    let i = 0;
    for (const cursor of cursors) {
      cursor.advanceTo(row);
      if (cursor.until < end) end = cursor.until;
      combination = combination * (sizes[i++] ?? 1) + cursor.cell;
    }
    const key = combinations <= Number.MAX_SAFE_INTEGER ? combination : cursors.map(({ cell }) => cell).join();
    let draft = (dense ? dense[combination] : sparse.get(key)) ?? -1;
    if (draft < 0) {
      draft = evaluate();
      if (dense) dense[combination] = draft;
      else sparse.set(key, draft);
    }
    runs.extendTo(end, draft);
    row = end;
  }
  return columnOf(runs, builder);
}

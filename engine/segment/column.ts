import type { Term } from '../common/term';
import { Dictionary, MISSING } from './dictionary';
import { RowSet, RowSetBuilder } from './row-set';
import { RunBuilder, translateRuns } from './run-builder';

type RunVisitor = (start: number, end: number, cell: number) => void;

/** A new dictionary, and the cell in it for each cell of an old one. */
export interface Translation {
  dictionary: Dictionary;
  cellOf: Int32Array;
}

// These are the engine's innermost loops, so they read typed arrays with `?? 0` where other code checks with `at`.

/**
 * One field of one segment: a dictionary, and each row's cell in runs. Run `i` stops before row `ends[i]` and starts
 * at cell `cells[i]`. With `step` 0 the cell stays the same along a run; with `step` 1 it rises by one a row, which is
 * how a sorted timestamp becomes one run.
 */
export class Column {
  constructor(
    readonly dictionary: Dictionary,
    readonly ends: Int32Array,
    readonly cells: Int32Array,
    readonly step: 0 | 1,
  ) {}

  static empty(rowCount: number): Column {
    return new Column(Dictionary.EMPTY, Int32Array.of(rowCount), Int32Array.of(MISSING), 0);
  }

  /** Packs one cell a row, by whichever step makes fewer runs. */
  static pack(dictionary: Dictionary, rowCells: Int32Array): Column {
    let level = 0;
    let rising = 0;
    for (let row = 1; row < rowCells.length; row++) {
      const change = (rowCells[row] ?? 0) - (rowCells[row - 1] ?? 0);
      if (change === 0) level++;
      else if (change === 1) rising++;
    }
    // Level runs are cheaper to scan, so they count double.
    const step = rising > 2 * level ? 1 : 0;
    const ends = new Int32Array(rowCells.length - (step === 1 ? rising : level));
    const cells = new Int32Array(ends.length);
    cells[0] = rowCells[0] ?? MISSING;
    for (let row = 1, run = 0; run < ends.length - 1; row++) {
      const cell = rowCells[row] ?? 0;
      if (cell === (rowCells[row - 1] ?? 0) + step) continue;
      ends[run++] = row;
      cells[run] = cell;
    }
    ends[ends.length - 1] = rowCells.length;
    return new Column(dictionary, ends, cells, step);
  }

  get bytes(): number {
    return 512 + this.dictionary.bytes + this.ends.length * 8;
  }

  cellAt(row: number): number {
    const run = runAt(this.ends, row, 0);
    return (this.cells[run] ?? MISSING) + this.step * (row - this.startOf(run));
  }

  valuesAt(row: number): Term[] {
    return this.dictionary.valuesOf(this.cellAt(row));
  }

  /** Visits `rows` in order, in stretches that share a cell. */
  scan(rows: RowSet, visit: RunVisitor): void {
    const { ends, cells, step } = this;
    const { bounds } = rows;
    let run = 0;
    for (let i = 0; i < bounds.length; i += 2) {
      const last = bounds[i + 1] ?? 0;
      for (let row = bounds[i] ?? 0; row < last; ) {
        run = runAt(ends, row, run);
        const end = Math.min(ends[run] ?? last, last);
        if (step === 0) {
          visit(row, end, cells[run] ?? MISSING);
          row = end;
        } else {
          const base = (cells[run] ?? MISSING) - this.startOf(run);
          for (; row < end; row++) visit(row, row + 1, base + row);
        }
      }
    }
  }

  /** The rows whose cell is marked with a 1, as `Dictionary.marks` does. */
  select(marks: Int32Array): RowSet {
    const rows = new RowSetBuilder();
    const { ends, cells } = this;
    const first = marks.indexOf(1);
    if (first < 0) return RowSet.EMPTY;
    if (this.step === 1) {
      this.scanClasses(marks, (start, end, isMarked) => isMarked && rows.add(start, end));
    } else if (first === marks.lastIndexOf(1)) {
      // The runtime's own search is several times faster than a loop.
      for (let run = cells.indexOf(first); run >= 0; run = cells.indexOf(first, run + 1))
        rows.add(this.startOf(run), ends[run] ?? 0);
    } else {
      for (let run = 0; run < ends.length; run++)
        if (marks[cells[run] ?? 0] === 1) rows.add(this.startOf(run), ends[run] ?? 0);
    }
    return rows.build();
  }

  /** The column whose rows hold `cellOf[cell]` of another dictionary where this one's hold `cell`. */
  translate({ dictionary, cellOf }: Translation): Column {
    // Where no two cells have merged or changed places, as in a histogram of hours, the runs stay as they are.
    if (cellOf.every((cell, old) => cell === old)) return new Column(dictionary, this.ends, this.cells, this.step);
    if (this.step === 0) return new Column(dictionary, ...translateRuns(this.ends, this.cells, cellOf), 0);
    const runs = new RunBuilder();
    this.scanClasses(cellOf, (_, end, cell) => runs.extendTo(end, cell));
    return new Column(dictionary, ...runs.build(), 0);
  }

  /** Splits `rows` by term, in term order. A row with several terms goes under each. */
  partition(rows: RowSet): { groups: [Term, RowSet][]; missing: RowSet } {
    const { dictionary } = this;
    const builders = new Map<number, RowSetBuilder>();
    // A short array is quicker to look in than a map, but a long one costs more to make than it saves.
    const quick = new Array<RowSetBuilder | undefined>(Math.min(dictionary.cellCount, 512)).fill(undefined);
    const add: RunVisitor = (start, end, cell) => {
      let builder = cell < quick.length ? quick[cell] : builders.get(cell);
      if (!builder) {
        builder = new RowSetBuilder();
        builders.set(cell, builder);
        if (cell < quick.length) quick[cell] = builder;
      }
      builder.add(start, end);
    };
    this.scan(rows, (start, end, cell) => {
      if (cell <= dictionary.terms.length) add(start, end, cell);
      else for (const member of dictionary.membersOf(cell)) add(start, end, member);
    });
    const missing = (builders.get(MISSING) ?? new RowSetBuilder()).build();
    builders.delete(MISSING);
    const sorted = [...builders].sort(([a], [b]) => a - b);
    return { groups: sorted.map(([cell, builder]) => [dictionary.termOf(cell), builder.build()]), missing };
  }

  private startOf(run: number): number {
    return run === 0 ? 0 : (this.ends[run - 1] ?? 0);
  }

  /** Visits every row, in stretches whose cells are of one class. A rising run is crossed a class at a time. */
  private scanClasses(classOf: Int32Array, visit: RunVisitor): void {
    const { ends, cells } = this;
    const sameAhead = new Int32Array(this.step * classOf.length);
    for (let cell = sameAhead.length - 1; cell >= 0; cell--) {
      sameAhead[cell] = classOf[cell + 1] === classOf[cell] ? (sameAhead[cell + 1] ?? 0) + 1 : 1;
    }
    let row = 0;
    for (let run = 0; run < ends.length; run++) {
      const last = ends[run] ?? 0;
      for (let cell = cells[run] ?? MISSING; row < last; ) {
        const end = this.step === 0 ? last : Math.min(last, row + (sameAhead[cell] ?? 1));
        visit(row, end, classOf[cell] ?? 0);
        cell += end - row;
        row = end;
      }
    }
  }
}

/** Looks rows up one at a time, quickest when each is at or just after the last. */
export class ColumnCursor {
  private run = 0;
  private start = 0;
  private end = 0;

  constructor(readonly column: Column) {}

  cellAt(row: number): number {
    const { ends, cells, step } = this.column;
    if (row < this.start || row >= this.end) {
      this.run = runAt(ends, row, row < this.start ? 0 : this.run);
      this.start = this.run === 0 ? 0 : (ends[this.run - 1] ?? 0);
      this.end = ends[this.run] ?? 0;
    }
    return (cells[this.run] ?? MISSING) + step * (row - this.start);
  }
}

/** The run that holds `row`, which is `from` or later. It gallops, as the answer is usually near. */
export function runAt(ends: Int32Array, row: number, from: number): number {
  let low = from;
  let high = from;
  for (let stride = 1; high < ends.length && (ends[high] ?? 0) <= row; stride *= 4) {
    low = high + 1;
    high += stride;
  }
  if (high > ends.length) high = ends.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ends[middle] ?? 0) <= row) low = middle + 1;
    else high = middle;
  }
  return low;
}

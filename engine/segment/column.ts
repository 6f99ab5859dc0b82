import type { Term } from '../term';
import { Dictionary, MISSING } from './dictionary';
import { DictionaryBuilder } from './dictionary-builder';
import { type RowSet, RowSetBuilder } from './row-set';

/** Above this a column is worth its `runsByBlock`. */
export const MANY_RUNS = 4000;
export const BLOCK_BITS = 5;
const BLOCK = 1 << BLOCK_BITS;

type RunVisitor = (start: number, end: number, cell: number) => void;

/**
 * One field of one segment: a dictionary, and each row's cell in runs. Run `i` stops before row `ends[i]` and starts
 * at cell `cells[i]`. With `step` 0 the cell stays the same along a run; with `step` 1 it rises by one a row, which is
 * how a sorted timestamp becomes one run.
 */
export class Column {
  private landmarks: Int32Array | undefined;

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
    return (
      128 +
      this.dictionary.bytes +
      this.ends.length * 8 +
      (this.ends.length > MANY_RUNS ? (this.ends.at(-1) ?? 0) / 8 : 0)
    );
  }

  /** The run that holds every 32nd row. With many scattered rows to find, it saves a search for each. */
  get runsByBlock(): Int32Array {
    if (this.landmarks) return this.landmarks;
    const { ends } = this;
    const runs = new Int32Array(((ends.at(-1) ?? 0) >> BLOCK_BITS) + 2);
    // Counts the runs that end by each block's first row, with no branch to mispredict.
    for (let run = 0; run < ends.length; run++) runs[((ends[run] ?? 0) + BLOCK - 1) >> BLOCK_BITS] = run + 1;
    for (let block = 1; block < runs.length; block++) runs[block] = Math.max(runs[block] ?? 0, runs[block - 1] ?? 0);
    this.landmarks = runs;
    return runs;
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

  /** The rows that hold a term which passes the test. */
  select(test: (term: Term) => boolean): RowSet {
    const { terms, lists } = this.dictionary;
    const passes = new Int32Array(this.dictionary.cellCount);
    terms.forEach((term, index) => {
      passes[index + 1] = Number(test(term));
    });
    lists.forEach((members, index) => {
      passes[terms.length + 1 + index] = Number(members.some((member) => passes[member]));
    });
    const rows = new RowSetBuilder();
    const { ends, cells } = this;
    if (this.step === 1) {
      this.scanClasses(passes, (start, end, passed) => passed && rows.add(start, end));
    } else if (passes.includes(1)) {
      for (let run = 0; run < ends.length; run++)
        if (passes[cells[run] ?? 0] === 1) rows.add(this.startOf(run), ends[run] ?? 0);
    }
    return rows.build();
  }

  /** A column of values worked out from this one's, such as the bucket keys of a histogram. */
  derive(compute: (values: Term[]) => readonly Term[]): Column {
    const builder = new DictionaryBuilder();
    const { cellCount } = this.dictionary;
    const drafts = new Int32Array(cellCount);
    for (let cell = 0; cell < cellCount; cell++) drafts[cell] = builder.values(compute(this.dictionary.valuesOf(cell)));
    // Where no two cells have merged or changed places, as in a histogram of hours, the runs stay as they are.
    const finished = builder.draftCount === cellCount ? builder.finish() : undefined;
    if (finished && drafts.every((draft, cell) => finished.cellOf[draft] === cell))
      return new Column(finished.dictionary, this.ends, this.cells, this.step);
    const runs = new RunBuilder();
    this.scanClasses(drafts, (_, end, draft) => runs.extendTo(end, draft));
    return runs.finish(builder);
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

/** Gathers level runs of draft cells, in row order. */
export class RunBuilder {
  private readonly ends: number[] = [];
  private readonly drafts: number[] = [];
  private last = -1;

  extendTo(end: number, draft: number): void {
    if (draft === this.last) {
      this.ends[this.ends.length - 1] = end;
      return;
    }
    this.ends.push(end);
    this.drafts.push(draft);
    this.last = draft;
  }

  finish(builder: DictionaryBuilder): Column {
    const { dictionary, cellOf } = builder.finish();
    const cells = new Int32Array(this.drafts);
    for (let run = 0; run < cells.length; run++) cells[run] = cellOf[cells[run] ?? 0] ?? MISSING;
    return new Column(dictionary, new Int32Array(this.ends), cells, 0);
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

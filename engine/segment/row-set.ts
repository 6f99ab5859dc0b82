/**
 * A bitset of a segment's rows, run-length coded: ascending pairs of start and end, the end excluded.
 * Sorted rows match in long stretches, so this is far smaller and faster to combine than a bit a row.
 */
export class RowSet {
  static readonly EMPTY = new RowSet([], 0);

  /** Use `RowSetBuilder`, which keeps runs ordered and apart. */
  constructor(
    readonly bounds: readonly number[],
    readonly size: number,
  ) {}

  static all(rowCount: number): RowSet {
    return rowCount === 0 ? RowSet.EMPTY : new RowSet([0, rowCount], rowCount);
  }

  static of(rows: Iterable<number>): RowSet {
    const builder = new RowSetBuilder();
    for (const row of Uint32Array.from(rows).sort()) builder.add(row, row + 1);
    return builder.build();
  }

  get bytes(): number {
    return 64 + this.bounds.length * 8;
  }

  has(row: number): boolean {
    return firstAbove(this.bounds, row, 0) % 2 === 1;
  }

  forEachRun(visit: (start: number, end: number) => void): void {
    const { bounds } = this;
    for (let i = 0; i < bounds.length; i += 2) visit(bounds[i] ?? 0, bounds[i + 1] ?? 0);
  }

  toArray(): Uint32Array {
    const rows = new Uint32Array(this.size);
    let next = 0;
    this.forEachRun((start, end) => {
      for (let row = start; row < end; row++) rows[next++] = row;
    });
    return rows;
  }

  and(other: RowSet): RowSet {
    const [few, many] = this.bounds.length <= other.bounds.length ? [this, other] : [other, this];
    const { bounds } = many;
    const result = new RowSetBuilder();
    let cursor = 0;
    few.forEachRun((start, end) => {
      cursor = firstAbove(bounds, start, cursor) & ~1;
      for (let i = cursor; i < bounds.length && (bounds[i] ?? 0) < end; i += 2) {
        result.add(Math.max(start, bounds[i] ?? 0), Math.min(end, bounds[i + 1] ?? 0));
      }
    });
    return result.build();
  }

  andNot(other: RowSet): RowSet {
    return other.size === 0 ? this : this.and(other.complement(this.end));
  }

  or(other: RowSet): RowSet {
    if (this.size === 0 || other.size === 0) return this.size === 0 ? other : this;
    const end = Math.max(this.end, other.end);
    return this.complement(end).andNot(other).complement(end);
  }

  private get end(): number {
    return this.bounds.at(-1) ?? 0;
  }

  private complement(rowCount: number): RowSet {
    const result = new RowSetBuilder();
    let next = 0;
    this.forEachRun((start, end) => {
      result.add(next, Math.min(start, rowCount));
      next = end;
    });
    result.add(next, rowCount);
    return result.build();
  }
}

export class RowSetBuilder {
  private readonly bounds: number[] = [];
  private size = 0;
  private end = -1;

  /** Runs come in order of their starts. They may touch, overlap or be empty. */
  add(start: number, end: number): void {
    if (end <= start || end <= this.end) return;
    if (start <= this.end) {
      this.bounds[this.bounds.length - 1] = end;
      this.size += end - this.end;
    } else {
      this.bounds.push(start, end);
      this.size += end - start;
    }
    this.end = end;
  }

  build(): RowSet {
    return new RowSet(this.bounds, this.size);
  }
}

/** The first index from `from` on whose number is above `value`. It gallops, as the answer is usually near. */
export function firstAbove(sorted: readonly number[], value: number, from: number): number {
  let low = from;
  let high = from;
  for (let stride = 1; high < sorted.length && (sorted[high] ?? 0) <= value; stride *= 4) {
    low = high + 1;
    high += stride;
  }
  high = Math.min(high, sorted.length);
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? 0) <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

import { firstWhere } from '@/lib/arrays';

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
    const { bounds } = this;
    return bounds.length > 0 && firstWhere(0, bounds.length, (i) => (bounds[i] ?? 0) > row) % 2 === 1;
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
    const [a, b] = [this.bounds, other.bounds];
    if (other.covers(this)) return this;
    if (this.covers(other)) return other;
    const result = new RowSetBuilder();
    // One run against many, as a bucket's rows against a filter, starts in the middle.
    let i = 0;
    let j = a.length * 8 < b.length ? firstWhere(0, b.length, (k) => (b[k] ?? 0) > (a[0] ?? 0)) & ~1 : 0;
    while (i < a.length && j < b.length) {
      const endA = a[i + 1] ?? 0;
      const endB = b[j + 1] ?? 0;
      result.add(Math.max(a[i] ?? 0, b[j] ?? 0), Math.min(endA, endB));
      if (endA < endB) i += 2;
      else j += 2;
    }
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

  /** Whether this is one run that spans all of `other`. */
  private covers(other: RowSet): boolean {
    return this.bounds.length === 2 && (this.bounds[0] ?? 0) <= (other.bounds[0] ?? 0) && this.end >= other.end;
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

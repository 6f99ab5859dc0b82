import { type ColumnSummary, columnSummary } from '../storage/schema';
import type { SegmentCache } from './cache';
import { decodeColumn } from './codec';
import { Column } from './column';
import { MISSING } from './dictionary';
import { RowSet } from './row-set';

/** Columns that describe a row rather than hold a field. Each is empty where its value can be worked out. */
export const META = {
  id: '_id',
  version: '_version',
  seqNo: '_seq_no',
  routing: '_routing',
  shape: '_shape',
  source: '_source',
} as const;

const MAX_BOUND_LENGTH = 40;

export function summarise(name: string, { dictionary, cells }: Column): ColumnSummary {
  const ends = [dictionary.terms[0], dictionary.terms.at(-1)];
  const range = columnSummary.shape.range.safeParse(ends).data;
  const isShort = range?.every((end) => String(end).length <= MAX_BOUND_LENGTH);
  return { name, full: !cells.includes(MISSING), range: isShort ? range : undefined };
}

export interface SegmentData {
  readonly id: number;
  readonly indexName: string;
  readonly rowCount: number;
  readonly summaries: ReadonlyMap<string, ColumnSummary>;
  readonly cache: SegmentCache;
  readBlob(column: string): Buffer;
}

/** Immutable columns, seen together with the rows that had been deleted from them at one moment. */
export class Segment {
  readonly live: RowSet;

  constructor(
    readonly data: SegmentData,
    readonly deleted: RowSet,
  ) {
    this.live = RowSet.all(data.rowCount).andNot(deleted);
  }

  get id(): number {
    return this.data.id;
  }

  get rowCount(): number {
    return this.data.rowCount;
  }

  summary(name: string): ColumnSummary | undefined {
    return this.data.summaries.get(name);
  }

  column(name: string): Column {
    const { id, indexName, cache, summaries } = this.data;
    if (!summaries.has(name)) return Column.empty(this.rowCount);
    return cache.get('column', id, name, Column, () =>
      decodeColumn(this.data.readBlob(name), `column [${name}] of segment ${id} in index [${indexName}]`),
    );
  }

  /** A copy that holds its compressed columns in memory, and so outlives a merge or a dropped index. */
  pinned(): Segment {
    const blobs = new Map([...this.data.summaries.keys()].map((name) => [name, this.data.readBlob(name)]));
    return new Segment({ ...this.data, readBlob: (name) => blobs.get(name) ?? this.data.readBlob(name) }, this.deleted);
  }
}

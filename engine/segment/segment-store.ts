import { crc32 } from 'node:zlib';
import { and, asc, eq, inArray, sql } from 'drizzle-orm';
import { corruptData } from '@/lib/errors';
import type { Database } from '@/lib/sqlite';
import { type ColumnSummary, columns, segments } from '../storage/schema';
import type { SegmentCache } from './cache';
import { decodeRows, encodeColumn, encodeRows } from './codec';
import { RowSet } from './row-set';
import { Segment, summarise } from './segment';
import type { BuiltSegment } from './segment-builder';

export interface StoredSegment {
  readonly bytes: number;
  /** With every write, as a writer sees it. */
  readonly current: Segment;
  /** As of the last refresh; undefined if it was written since. */
  readonly refreshed: Segment | undefined;
}

const checksumOf = (rowCount: number, summaries: ColumnSummary[]) => crc32(JSON.stringify([rowCount, summaries]));

/** Keeps segments in SQLite. Every method runs inside the caller's transaction. */
export class SegmentStore {
  private readonly selectColumn;
  private readonly insertColumn;
  private readonly selectSegments;

  constructor(
    private readonly database: Database,
    private readonly cache: SegmentCache,
  ) {
    const [id, name, data] = [sql.placeholder('id'), sql.placeholder('name'), sql.placeholder('data')];
    this.selectColumn = database
      .select({ data: columns.data })
      .from(columns)
      .where(and(eq(columns.segmentId, id), eq(columns.name, name)))
      .prepare();
    this.insertColumn = database.insert(columns).values({ segmentId: id, name, data }).prepare();
    this.selectSegments = database
      .select()
      .from(segments)
      .where(eq(segments.indexId, id))
      .orderBy(asc(segments.id))
      .prepare();
  }

  /** Oldest first. */
  list(indexId: number, indexName: string): StoredSegment[] {
    return this.selectSegments.all({ id: indexId }).map(({ id, rowCount, bytes, ...row }) => {
      const label = `segment ${id} in index [${indexName}]`;
      if (row.checksum !== checksumOf(rowCount, row.summaries))
        throw corruptData(`the summary of ${label} fails its checksum`);
      const readBlob = (name: string) => {
        const found = this.selectColumn.get({ id, name });
        if (!found) throw corruptData(`column [${name}] of ${label} is missing`);
        return found.data;
      };
      const summaries = new Map(row.summaries.map((summary) => [summary.name, summary]));
      const data = { id, indexName, rowCount, summaries, cache: this.cache, readBlob };
      const open = (deleted: Buffer | null) =>
        new Segment(data, deleted ? decodeRows(deleted, `the deleted rows of ${label}`) : RowSet.EMPTY);
      const refreshed = open(row.deleted);
      const current = row.pendingDeleted ? open(row.pendingDeleted) : refreshed;
      return { bytes, current, refreshed: row.visible ? refreshed : undefined };
    });
  }

  insert(indexId: number, built: BuiltSegment, visible: boolean): void {
    const parts = [...built.columns].map(([name, column]) => ({ name, column, data: encodeColumn(column) }));
    const summaries = parts.map(({ name, column }) => summarise(name, column));
    const { id } = this.database
      .insert(segments)
      .values({
        indexId,
        visible,
        rowCount: built.rowCount,
        bytes: parts.reduce((sum, { data }) => sum + data.length, 0),
        summaries,
        checksum: checksumOf(built.rowCount, summaries),
      })
      .returning({ id: segments.id })
      .get();
    for (const { name, data } of parts) this.insertColumn.run({ id, name, data });
  }

  deleteRows(segment: Segment, rows: RowSet): void {
    const pendingDeleted = encodeRows(segment.deleted.or(rows));
    this.database.update(segments).set({ pendingDeleted }).where(eq(segments.id, segment.id)).run();
  }

  remove(removed: readonly Segment[]): void {
    if (removed.length === 0) return;
    this.database
      .delete(segments)
      .where(
        inArray(
          segments.id,
          removed.map(({ id }) => id),
        ),
      )
      .run();
  }

  /** Tells the cache of the segments that an index had before, and has no longer. */
  retire(before: readonly StoredSegment[], after: readonly StoredSegment[]): void {
    const gone = new Set(before.map(({ current }) => current.id));
    for (const { current } of after) gone.delete(current.id);
    this.cache.retire(gone);
  }

  /** Makes every write to the index visible. */
  publish(indexId: number): void {
    this.database
      .update(segments)
      .set({
        visible: true,
        deleted: sql`coalesce(${segments.pendingDeleted}, ${segments.deleted})`,
        pendingDeleted: null,
      })
      .where(eq(segments.indexId, indexId))
      .run();
  }
}

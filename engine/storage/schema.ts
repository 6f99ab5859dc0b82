import { blob, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import * as z from 'zod';
import type { JsonObject } from '@/lib/json';

const bound = z.union([z.number(), z.string()]);

/** What is known of a column without loading it. */
export const columnSummary = z.object({
  name: z.string(),
  /** Whether every row has a value. */
  full: z.boolean(),
  range: z.tuple([bound, bound]).optional(),
});
export type ColumnSummary = z.infer<typeof columnSummary>;

// Ids are never reused, as caches in this and other processes are keyed by them.

export const indices = sqliteTable('indices', {
  id: integer().primaryKey({ autoIncrement: true }),
  name: text().notNull().unique(),
  settings: text({ mode: 'json' }).$type<Record<string, unknown>>().notNull(),
  mappings: text().notNull(),
  /** Rises with every change, so a reader can tell that its view of the index still holds. */
  generation: integer().notNull().default(0),
  /** When the oldest write not yet refreshed was made. */
  pendingSince: integer('pending_since'),
  /** How many sequence numbers have been given out. */
  sequence: integer().notNull().default(0),
  createdAt: integer('created_at').notNull(),
});

const indexId = () =>
  integer('index_id')
    .notNull()
    .references(() => indices.id, { onDelete: 'cascade' });

export const aliases = sqliteTable(
  'aliases',
  {
    name: text().notNull(),
    indexId: indexId(),
    definition: text({ mode: 'json' }).$type<JsonObject>().notNull(),
  },
  (table) => [primaryKey({ columns: [table.name, table.indexId] }), index('aliases_by_index').on(table.indexId)],
);

export const templates = sqliteTable(
  'templates',
  {
    kind: text({ enum: ['composable', 'legacy'] }).notNull(),
    name: text().notNull(),
    body: text({ mode: 'json' }).$type<JsonObject>().notNull(),
  },
  (table) => [primaryKey({ columns: [table.kind, table.name] })],
);

export const segments = sqliteTable(
  'segments',
  {
    id: integer().primaryKey({ autoIncrement: true }),
    indexId: indexId(),
    rowCount: integer('row_count').notNull(),
    bytes: integer().notNull(),
    summaries: text({ mode: 'json' }).$type<ColumnSummary[]>().notNull(),
    /** Of `rowCount` and `summaries`, which decide whether a search reads the segment at all. */
    checksum: integer().notNull(),
    /** False from the write until the next refresh. */
    visible: integer({ mode: 'boolean' }).notNull(),
    /** Rows deleted as of the last refresh. */
    deleted: blob({ mode: 'buffer' }),
    /** All deleted rows, when some have been deleted since. */
    pendingDeleted: blob('pending_deleted', { mode: 'buffer' }),
  },
  (table) => [index('segments_by_index').on(table.indexId)],
);

export const columns = sqliteTable(
  'columns',
  {
    segmentId: integer('segment_id')
      .notNull()
      .references(() => segments.id, { onDelete: 'cascade' }),
    name: text().notNull(),
    data: blob({ mode: 'buffer' }).notNull(),
  },
  (table) => [primaryKey({ columns: [table.segmentId, table.name] })],
);

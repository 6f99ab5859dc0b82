import { index, integer, primaryKey, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type { GeoPoint } from '@/lib/geo/point';

/** Both parts may hold keys, and so are never shown. */
export interface FeedAddress {
  url: string;
  headers: Record<string, string>;
}

export type Area = { centre: GeoPoint; radius: number } | { polygon: GeoPoint[] };

/** A change of time zone that is under way: the mark of its indices, and where it puts the periods of change-only history. */
export interface ZoneChange {
  timezone: string;
  stamp: number;
  periods: { first: number; last: number }[];
}

// Times and spans are in milliseconds.

export const systems = sqliteTable('systems', {
  id: text().primaryKey(),
  name: text().notNull(),
  timezone: text().notNull(),
  zoneChange: text('zone_change', { mode: 'json' }).$type<ZoneChange>(),
  /** Null stands for the middle of the stations. */
  centre: text({ mode: 'json' }).$type<GeoPoint>(),
  /** Null if the system is not being recorded. */
  feed: text({ mode: 'json' }).$type<FeedAddress>(),
  every: integer().notNull().default(60_000),
  /** Null keeps everything. */
  keep: integer(),
  gapLimit: integer('gap_limit').notNull().default(5_400_000),
  /** Whether returns are taken beside a rack that has no free dock. */
  overflow: integer({ mode: 'boolean' }).notNull().default(false),
  simulated: integer({ mode: 'boolean' }).notNull().default(false),
  credit: text(),
  licence: text(),
  /** The user's changes to the standard mappings. */
  mappings: text({ mode: 'json' }).$type<Record<string, unknown>>(),
  /** Rises whenever a report could answer differently. */
  revision: integer().notNull().default(0),
});

const system = () =>
  text()
    .notNull()
    .references(() => systems.id, { onDelete: 'cascade' });

/** The latest that is known of each station. Reports go by `stationSpans`. */
export const stations = sqliteTable(
  'stations',
  { system: system(), id: text().notNull(), name: text(), lat: real(), lon: real(), capacity: integer() },
  (table) => [primaryKey({ columns: [table.system, table.id] })],
);

/** A station's name, place and capacity from `first` to `last`. It was observed on every UTC day between. */
export const stationSpans = sqliteTable(
  'station_spans',
  {
    system: system(),
    station: text().notNull(),
    first: integer().notNull(),
    last: integer().notNull(),
    name: text(),
    lat: real(),
    lon: real(),
    capacity: integer(),
  },
  (table) => [
    primaryKey({ columns: [table.system, table.station, table.first] }),
    index('station_spans_by_end').on(table.system, table.last),
  ],
);

export const zones = sqliteTable(
  'zones',
  { system: system(), name: text().notNull(), area: text({ mode: 'json' }).$type<Area>().notNull() },
  (table) => [primaryKey({ columns: [table.system, table.name] })],
);

/** Shared by every process that polls, which is how they take turns. */
export const schedules = sqliteTable('schedules', {
  system: system().primaryKey(),
  dueAt: integer('due_at').notNull().default(0),
  /** The feed asked to be left alone until then. */
  blockedUntil: integer('blocked_until').notNull().default(0),
  failures: integer().notNull().default(0),
  leaseHolder: text('lease_holder'),
  leaseUntil: integer('lease_until').notNull().default(0),
  /** The time that the last reply claimed. */
  claimedTime: integer('claimed_time'),
  countsDigest: text('counts_digest'),
  countsChangedAt: integer('counts_changed_at'),
});

export const polls = sqliteTable(
  'polls',
  {
    id: integer().primaryKey(),
    system: system(),
    at: integer().notNull(),
    duration: integer().notNull(),
    outcome: text({ enum: ['stored', 'unchanged', 'frozen', 'failed'] }).notNull(),
    stations: integer().notNull(),
    dropped: integer().notNull(),
    message: text(),
  },
  (table) => [index('polls_by_system').on(table.system, table.id)],
);

/** The last hour's requests to hosts that ration them. */
export const requests = sqliteTable('requests', { host: text().notNull(), at: integer().notNull() });

/** Which days have changed since they were last digested. */
export const dayChanges = sqliteTable(
  'day_changes',
  {
    system: system(),
    day: integer().notNull(),
    revision: integer().notNull(),
    /** The revision that was last digested, and the earliest moment that has changed since. */
    digestedRevision: integer('digested_revision'),
    changedFrom: integer('changed_from'),
    /** The earliest moment that was written since the stations' history took the day in; null if none was. */
    unreadFrom: integer('unread_from').default(0),
    /** How many observations the day had when it did. */
    readDocuments: integer('read_documents'),
  },
  (table) => [primaryKey({ columns: [table.system, table.day] })],
);

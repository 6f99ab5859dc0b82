import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { systems } from '../schema';

const ofNetwork = () => ({
  system: text()
    .notNull()
    .references(() => systems.id, { onDelete: 'cascade' }),
  /** Its id in the archive. */
  network: text().notNull(),
});

/** The months that have been fetched from public archives. */
export const archiveMonths = sqliteTable(
  'archive_months',
  {
    ...ofNetwork(),
    /** YYYY-MM, in UTC. */
    month: text().notNull(),
    /** What the archive's listing said of the file. It changes if the file is rewritten. */
    stamp: text().notNull(),
    /** Null if its import did not finish. */
    rows: integer(),
    credit: text().notNull(),
    licence: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.system, table.network, table.month] })],
);

/** The stations that an archive calls by another id than ours. */
export const archiveStations = sqliteTable(
  'archive_stations',
  { ...ofNetwork(), theirs: text().notNull(), ours: text().notNull() },
  (table) => [primaryKey({ columns: [table.system, table.network, table.theirs] })],
);

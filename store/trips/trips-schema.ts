import { integer, primaryKey, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { systems } from '../schema';

const system = () =>
  text()
    .notNull()
    .references(() => systems.id, { onDelete: 'cascade' });

/** Stations as files of trips describe them: a row for each name and place that one has had. */
export const tripStations = sqliteTable(
  'trip_stations',
  {
    system: system(),
    id: text().notNull(),
    /** The name and the rounded place, which tell one description from another. */
    version: text().notNull(),
    name: text(),
    lat: real(),
    lon: real(),
    /** The times of the first and the last trip in the files that described it so. */
    first: integer().notNull(),
    last: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.system, table.id, table.version] })],
);

/** A new stamp for each write to a day, by which a process knows that the copy it holds is out of date. */
export const tripDays = sqliteTable(
  'trip_days',
  { system: system(), day: integer().notNull(), stamp: text().notNull() },
  (table) => [primaryKey({ columns: [table.system, table.day] })],
);

import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { systems } from '../schema';

/** What a poll needs to know of a feed before it has asked, or while one of its files is down. */
export const feedFacts = sqliteTable('feed_facts', {
  system: text()
    .primaryKey()
    .references(() => systems.id, { onDelete: 'cascade' }),
  /** Whether the user chose the interval, which then goes before the feed's `ttl`. */
  isIntervalChosen: integer('is_interval_chosen', { mode: 'boolean' }).notNull().default(false),
  format: text(),
  ttl: integer().notNull().default(0),
  /** The requests an hour that the feed's host last said it allows. */
  allowance: integer(),
  /** The stations that take any number of bikes. */
  takesAny: text('takes_any', { mode: 'json' }).$type<string[]>(),
  vehicleKinds: text('vehicle_kinds', { mode: 'json' }).$type<Record<string, string>>(),
});

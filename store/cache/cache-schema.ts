import { blob, foreignKey, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { dayChanges, systems } from '../schema';

/** What a day's digest was made from. */
export const digestDays = sqliteTable(
  'digest_days',
  {
    system: text().notNull(),
    day: integer().notNull(),
    revision: integer().notNull(),
    /** The format, and the settings that it depends on. */
    basis: text().notNull(),
    documents: integer().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.system, table.day] }),
    foreignKey({ columns: [table.system, table.day], foreignColumns: [dayChanges.system, dayChanges.day] }).onDelete(
      'cascade',
    ),
  ],
);

export const digestParts = sqliteTable(
  'digest_parts',
  {
    system: text().notNull(),
    day: integer().notNull(),
    kind: text().notNull(),
    packed: blob({ mode: 'buffer' }).notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.system, table.day, table.kind] }),
    foreignKey({ columns: [table.system, table.day], foreignColumns: [digestDays.system, digestDays.day] }).onDelete(
      'cascade',
    ),
  ],
);

export const answers = sqliteTable(
  'answers',
  {
    system: text()
      .notNull()
      .references(() => systems.id, { onDelete: 'cascade' }),
    question: text().notNull(),
    /** Tells the state of the observations that it was asked of. */
    stamp: text().notNull(),
    usedAt: integer('used_at').notNull(),
    bytes: integer().notNull(),
    packed: blob({ mode: 'buffer' }).notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.system, table.question] }),
    index('answers_by_use').on(table.usedAt, table.bytes),
  ],
);

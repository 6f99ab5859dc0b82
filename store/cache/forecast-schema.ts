import { blob, foreignKey, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { dayChanges } from '../schema';

export const forecastParts = sqliteTable(
  'forecast_parts',
  {
    system: text().notNull(),
    day: integer().notNull(),
    kind: text({ enum: ['tracks', 'model'] }).notNull(),
    /** Tells what it was made from. */
    source: text().notNull(),
    /** Tells what it holds. */
    print: text().notNull(),
    packed: blob({ mode: 'buffer' }).notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.system, table.kind, table.day] }),
    foreignKey({ columns: [table.system, table.day], foreignColumns: [dayChanges.system, dayChanges.day] }).onDelete(
      'cascade',
    ),
  ],
);

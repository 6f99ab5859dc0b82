import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { systems } from '../schema';

export const changePeriods = sqliteTable(
  'change_periods',
  {
    system: text()
      .notNull()
      .references(() => systems.id, { onDelete: 'cascade' }),
    first: integer().notNull(),
    last: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.system, table.first] })],
);

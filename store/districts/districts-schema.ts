import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type { GeoPoint } from '@/lib/geo/point';
import { systems } from '../schema';

export const districts = sqliteTable(
  'districts',
  {
    system: text()
      .notNull()
      .references(() => systems.id, { onDelete: 'cascade' }),
    name: text().notNull(),
    population: integer(),
    polygons: text({ mode: 'json' }).$type<GeoPoint[][][]>().notNull(),
  },
  (table) => [primaryKey({ columns: [table.system, table.name] })],
);

import { and, between, eq } from 'drizzle-orm';
import { isUnwritable } from '@/lib/errors';
import type { Database } from '@/lib/sqlite';
import { dayChanges } from '../schema';
import { forecastParts as parts } from './forecast-schema';

type Part = typeof parts.$inferSelect;

const among = (system: string, kind: Part['kind'], first: number, last: number) =>
  and(eq(parts.system, system), eq(parts.kind, kind), between(parts.day, first, last));

/** Keeps the days that forecasts have read, and the models that were learnt from them. Each goes when its day does. */
export class ForecastParts {
  constructor(private readonly database: Database) {}

  labels(system: string, kind: Part['kind'], first: number, last: number): Pick<Part, 'day' | 'source' | 'print'>[] {
    const { day, source, print } = parts;
    return this.database
      .select({ day, source, print })
      .from(parts)
      .where(among(system, kind, first, last))
      .all();
  }

  read(system: string, kind: Part['kind'], day: number): Part | undefined {
    return this.database
      .select()
      .from(parts)
      .where(among(system, kind, day, day))
      .get();
  }

  /** Has no effect if the day has been dropped meanwhile, or the disk takes no more: it can all be made again. */
  write(part: Part): void {
    const { database } = this;
    const write = () => {
      const isKept = and(eq(dayChanges.system, part.system), eq(dayChanges.day, part.day));
      if (!database.select().from(dayChanges).where(isKept).get()) return;
      database
        .delete(parts)
        .where(among(part.system, part.kind, part.day, part.day))
        .run();
      database.insert(parts).values(part).run();
    };
    try {
      database.transaction(write, { behavior: 'immediate' });
    } catch (error) {
      if (!isUnwritable(error)) throw error;
    }
  }
}

import { and, asc, between, eq, inArray, sql } from 'drizzle-orm';
import { UserError } from '@/lib/errors';
import type { Database } from '@/lib/sqlite';
import { DAY } from '@/lib/time/duration';
import { dayChanges, systems } from '../schema';
import { dayOf } from './observation';

export type DayChange = typeof dayChanges.$inferSelect;

/** From `first` to `last`, both included. */
export interface Period {
  first: number;
  last: number;
}

export const wholeDay = (day: number): Period => ({ first: day * DAY, last: (day + 1) * DAY - 1 });

/** Tells what is worked out from observations which days have changed under it. */
export class Changes {
  private readonly bump;
  private readonly touch;

  constructor(private readonly database: Database) {
    const given = (name: string) => sql`${sql.placeholder(name)}`;
    const [system, day, revision, from] = [given('system'), given('day'), given('revision'), given('from')];
    this.bump = database
      .update(systems)
      .set({ revision: sql`${systems.revision} + 1` })
      .where(sql`${systems.id} = ${system}`)
      .returning()
      .prepare();
    this.touch = database
      .insert(dayChanges)
      .values({ system, day, revision, changedFrom: from })
      .onConflictDoUpdate({
        target: [dayChanges.system, dayChanges.day],
        set: { revision, changedFrom: sql`min(coalesce(${dayChanges.changedFrom}, ${from}), ${from})` },
      })
      .prepare();
  }

  /** An observation bears on the time up to one gap limit around it, so that time changes too, across midnight if need be. */
  record(system: string, periods: Iterable<Period>): void {
    const record = () => {
      const row = this.bump.get({ system });
      if (!row) throw new UserError(`the system "${system}" has been removed`, 404);
      const { revision, gapLimit } = row;
      for (const { first, last } of periods) {
        for (let day = dayOf(first - gapLimit); day <= dayOf(last + gapLimit); day++) {
          this.touch.run({ system, day, revision, from: Math.max(first - gapLimit, day * DAY) });
        }
      }
    };
    this.database.transaction(record, { behavior: 'immediate' });
  }

  /** Every day from `first` to `last` that observations may bear on. */
  days(system: string, first: number, last: number): DayChange[] {
    const which = and(eq(dayChanges.system, system), between(dayChanges.day, first, last));
    return this.database.select().from(dayChanges).where(which).orderBy(asc(dayChanges.day)).all();
  }

  /** Has no effect if the day has changed again meanwhile. */
  markDigested({ system, day, revision }: DayChange): void {
    this.database
      .update(dayChanges)
      .set({ digestedRevision: revision, changedFrom: null })
      .where(and(eq(dayChanges.system, system), eq(dayChanges.day, day), eq(dayChanges.revision, revision)))
      .run();
  }

  forget(system: string, days: number[]): void {
    this.database
      .delete(dayChanges)
      .where(and(eq(dayChanges.system, system), inArray(dayChanges.day, days)))
      .run();
  }
}

import { and, asc, between, eq, inArray, type SQLWrapper, sql } from 'drizzle-orm';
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

const dayIs = (system: string, day: number) => and(eq(dayChanges.system, system), eq(dayChanges.day, day));

/** Null is no time at all. */
const earlierOf = (a: SQLWrapper, b: SQLWrapper) => sql`coalesce(min(${a}, ${b}), ${a}, ${b})`;

/** Tells what is worked out from observations which days have changed under it. */
export class Changes {
  private readonly bump;
  private readonly touch;

  constructor(private readonly database: Database) {
    const given = (name: string) => sql`${sql.placeholder(name)}`;
    const [system, day, revision, from] = [given('system'), given('day'), given('revision'), given('from')];
    const written = given('written');
    this.bump = database
      .update(systems)
      .set({ revision: sql`${systems.revision} + 1` })
      .where(sql`${systems.id} = ${system}`)
      .returning()
      .prepare();
    this.touch = database
      .insert(dayChanges)
      .values({ system, day, revision, changedFrom: from, unreadFrom: written, readDocuments: 0 })
      .onConflictDoUpdate({
        target: [dayChanges.system, dayChanges.day],
        set: {
          revision,
          changedFrom: earlierOf(dayChanges.changedFrom, from),
          unreadFrom: earlierOf(dayChanges.unreadFrom, written),
        },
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
          const written = day >= dayOf(first) && day <= dayOf(last) ? Math.max(first, day * DAY) : null;
          this.touch.run({ system, day, revision, written, from: Math.max(first - gapLimit, day * DAY) });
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

  /** Notes that the stations' history has read a day from `from` on. If the day has changed meanwhile, that was in vain. */
  markRead({ system, day, revision }: DayChange, from: number, documents: number): void {
    const again = earlierOf(dayChanges.unreadFrom, sql`${from}`);
    // Meanwhile `markUnread` may have asked for more of the day than was read.
    const isWhole = sql`max(coalesce(${dayChanges.unreadFrom}, ${from}), ${day * DAY}) >= ${from}`;
    const unreadFrom = sql`case when ${dayChanges.revision} = ${revision} and ${isWhole} then null else ${again} end`;
    this.database.update(dayChanges).set({ unreadFrom, readDocuments: documents }).where(dayIs(system, day)).run();
  }

  markUnread(system: string, day: number): void {
    this.database.update(dayChanges).set({ unreadFrom: 0 }).where(dayIs(system, day)).run();
  }

  forget(system: string, days: number[]): void {
    this.database
      .delete(dayChanges)
      .where(and(eq(dayChanges.system, system), inArray(dayChanges.day, days)))
      .run();
  }
}

import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { and, asc, eq, isNotNull, lte } from 'drizzle-orm';
import { at } from '@/lib/arrays';
import { codeOf } from '@/lib/errors';
import type { Database } from '@/lib/sqlite';
import { HOUR } from '@/lib/time/duration';
import { requests, schedules, systems } from '../schema';
import { feedFacts } from './feed-facts-schema';

export type Schedule = typeof schedules.$inferSelect;
export type ScheduleChange = Partial<Omit<Schedule, 'system' | 'leaseHolder' | 'leaseUntil'>>;
export type FeedFacts = Omit<typeof feedFacts.$inferSelect, 'system'>;

/** Whether the process that took a lease is known to have died, so that its lease need not be waited out. */
function hasDied(holder: string): boolean {
  const [host, pid] = holder.split(' ');
  if (host !== hostname()) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** When each system is next polled, and by which process. */
export class Schedules {
  constructor(private readonly database: Database) {}

  get(system: string): Schedule | undefined {
    return this.database.select().from(schedules).where(eq(schedules.system, system)).get();
  }

  due(now: number): string[] {
    return this.database
      .select({ id: systems.id })
      .from(schedules)
      .innerJoin(systems, eq(schedules.system, systems.id))
      .where(and(isNotNull(systems.feed), lte(schedules.dueAt, now)))
      .all()
      .map(({ id }) => id);
  }

  /** Takes the sole right to poll a system for `length`; undefined if it is taken, or `isWanted` says no. */
  lease(system: string, now: number, length: number, isWanted: (schedule: Schedule) => boolean): Schedule | undefined {
    const take = () => {
      const schedule = this.get(system);
      if (!schedule || !isWanted(schedule)) return undefined;
      if (schedule.leaseHolder && schedule.leaseUntil > now && !hasDied(schedule.leaseHolder)) return undefined;
      const lease = { leaseHolder: `${hostname()} ${process.pid} ${randomUUID()}`, leaseUntil: now + length };
      return this.database.update(schedules).set(lease).where(eq(schedules.system, system)).returning().get();
    };
    return this.database.transaction(take, { behavior: 'immediate' });
  }

  release(lease: Schedule, change: ScheduleChange): void {
    this.database
      .update(schedules)
      .set({ ...change, leaseHolder: null, leaseUntil: 0 })
      .where(and(eq(schedules.system, lease.system), eq(schedules.leaseHolder, lease.leaseHolder ?? '')))
      .run();
  }

  change(system: string, change: ScheduleChange): void {
    this.database.update(schedules).set(change).where(eq(schedules.system, system)).run();
  }

  facts(system: string): FeedFacts | undefined {
    return this.database.select().from(feedFacts).where(eq(feedFacts.system, system)).get();
  }

  /** What is left out or undefined stays as it is. Writes only if something is new, as most polls bring nothing. */
  learn(system: string, facts: Partial<FeedFacts>): void {
    const known: Record<string, unknown> = this.facts(system) ?? {};
    if (Object.entries(facts).every(([name, value]) => value === undefined || isDeepStrictEqual(value, known[name])))
      return;
    this.database
      .insert(feedFacts)
      .values({ system, ...facts })
      .onConflictDoUpdate({ target: feedFacts.system, set: facts })
      .run();
  }

  /** Counts a request against a host's hourly allowance. If that is spent, returns when it next has room. */
  spendRequest(host: string, allowance: number, now: number): number | undefined {
    const spend = () => {
      this.database
        .delete(requests)
        .where(lte(requests.at, now - HOUR))
        .run();
      const spent = this.database
        .select()
        .from(requests)
        .where(eq(requests.host, host))
        .orderBy(asc(requests.at))
        .all();
      if (spent.length >= allowance) return at(spent, spent.length - allowance).at + HOUR;
      this.database.insert(requests).values({ host, at: now }).run();
      return undefined;
    };
    return this.database.transaction(spend, { behavior: 'immediate' });
  }
}

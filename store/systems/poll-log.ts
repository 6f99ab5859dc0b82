import { and, desc, eq, lte } from 'drizzle-orm';
import type { Database } from '@/lib/sqlite';
import { polls } from '../schema';

export type Poll = Omit<typeof polls.$inferSelect, 'id' | 'system'>;

/** Entries kept for each system. */
export const POLL_LOG_LENGTH = 500;

export class PollLog {
  constructor(private readonly database: Database) {}

  append(system: string, poll: Poll): void {
    const own = eq(polls.system, system);
    this.database.transaction(
      () => {
        this.database
          .insert(polls)
          .values({ system, ...poll })
          .run();
        const surplus = this.database
          .select({ id: polls.id })
          .from(polls)
          .where(own)
          .orderBy(desc(polls.id))
          .limit(1)
          .offset(POLL_LOG_LENGTH)
          .get();
        if (surplus)
          this.database
            .delete(polls)
            .where(and(own, lte(polls.id, surplus.id)))
            .run();
      },
      { behavior: 'immediate' },
    );
  }

  /** Newest first. */
  recent(system: string, limit = POLL_LOG_LENGTH): Poll[] {
    const rows = this.database
      .select()
      .from(polls)
      .where(eq(polls.system, system))
      .orderBy(desc(polls.id))
      .limit(limit)
      .all();
    return rows.map(({ id: _id, system: _system, ...poll }) => poll);
  }
}

import { and, eq, lte, sql } from 'drizzle-orm';
import type { Database } from '@/lib/sqlite';
import { DAY } from '@/lib/time/duration';
import { answers } from './cache-schema';

const BUDGET = 64 * 2 ** 20;

/** Keeps the answers to searches that took long, so that a new process need not ask again. The least used go first. */
export class Answers {
  constructor(private readonly database: Database) {}

  find(system: string, question: string, stamp: string): { packed: Buffer; isFading: boolean } | undefined {
    const found = this.database
      .select()
      .from(answers)
      .where(and(eq(answers.system, system), eq(answers.question, question), eq(answers.stamp, stamp)))
      .get();
    return found && { packed: found.packed, isFading: found.usedAt < Date.now() - DAY };
  }

  /** Keeping an answer again, as one should when it `isFading`, counts as using it. */
  keep(system: string, question: string, stamp: string, packed: Buffer): void {
    const { database } = this;
    const answer = { stamp, usedAt: Date.now(), bytes: packed.length, packed };
    const keep = () => {
      database
        .insert(answers)
        .values({ system, question, ...answer })
        .onConflictDoUpdate({ target: [answers.system, answers.question], set: answer })
        .run();
      const lastToGo = sql`(select max(used_at) from (
        select used_at, sum(bytes) over (order by used_at desc) as newer from ${answers}) where newer > ${BUDGET})`;
      database.delete(answers).where(lte(answers.usedAt, lastToGo)).run();
    };
    database.transaction(keep, { behavior: 'immediate' });
  }
}

import { asc, eq } from 'drizzle-orm';
import type { Database } from '@/lib/sqlite';
import { changePeriods } from './change-periods-schema';
import type { Period } from './changes';

/** Periods in order, with those that are at most `gap` apart made one. */
export function joinPeriods(periods: readonly Period[], gap: number): Period[] {
  const joined: Period[] = [];
  for (const { first, last } of periods.toSorted((a, b) => a.first - b.first)) {
    const previous = joined.at(-1);
    if (previous && first - previous.last <= gap) previous.last = Math.max(previous.last, last);
    else joined.push({ first, last });
  }
  return joined;
}

/** When a system's history came as changes alone, so that its states are carried forward. */
export class ChangePeriods {
  constructor(private readonly database: Database) {}

  /** In order. */
  list(system: string): Period[] {
    const { first, last } = changePeriods;
    const rows = this.database.select({ first, last }).from(changePeriods);
    return rows.where(eq(changePeriods.system, system)).orderBy(asc(first)).all();
  }

  /** Replaces the list with what `change` makes of it, which it returns. */
  update(system: string, change: (periods: Period[]) => Period[]): Period[] {
    const update = () => {
      const periods = change(this.list(system));
      this.database.delete(changePeriods).where(eq(changePeriods.system, system)).run();
      for (const period of periods)
        this.database
          .insert(changePeriods)
          .values({ system, ...period })
          .run();
      return periods;
    };
    return this.database.transaction(update, { behavior: 'immediate' });
  }
}

import { and, asc, eq } from 'drizzle-orm';
import type { Database } from '@/lib/sqlite';
import { archiveMonths, archiveStations } from './archives-schema';
import type { System } from './systems';

export type FetchedMonth = typeof archiveMonths.$inferSelect;

/** What each system has taken from public archives. */
export class ArchiveLog {
  constructor(private readonly database: Database) {}

  /** Oldest first. */
  months(system: string): FetchedMonth[] {
    const all = this.database.select().from(archiveMonths);
    return all.where(eq(archiveMonths.system, system)).orderBy(asc(archiveMonths.month)).all();
  }

  record(fetched: FetchedMonth): void {
    const { system, network, month } = archiveMonths;
    this.database
      .insert(archiveMonths)
      .values(fetched)
      .onConflictDoUpdate({ target: [system, network, month], set: fetched })
      .run();
  }

  /** A system's own credit and licence, followed by those of the archives that its history came from. */
  terms(system: System): Pick<System, 'credit' | 'licence'> {
    const used = this.months(system.id).filter(({ rows }) => rows !== 0);
    const joined = (term: 'credit' | 'licence') => {
      const own = system[term];
      const others = [...new Set(used.map((month) => month[term]))].filter((text) => text !== own).join(' and ');
      return own && others ? `${own}; history: ${others}` : own || others || null;
    };
    return { credit: joined('credit'), licence: joined('licence') };
  }

  /** Our ids by the archive's. */
  stationIds(system: string, network: string): Map<string, string> {
    const isWanted = and(eq(archiveStations.system, system), eq(archiveStations.network, network));
    const rows = this.database.select().from(archiveStations).where(isWanted).all();
    return new Map(rows.map(({ theirs, ours }) => [theirs, ours]));
  }

  rememberIds(system: string, network: string, ids: ReadonlyMap<string, string>): void {
    this.database.transaction(
      () => {
        for (const [theirs, ours] of ids) {
          if (theirs === ours) continue;
          this.database.insert(archiveStations).values({ system, network, theirs, ours }).onConflictDoNothing().run();
        }
      },
      { behavior: 'immediate' },
    );
  }
}

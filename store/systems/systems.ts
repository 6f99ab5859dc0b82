import { asc, eq, sql } from 'drizzle-orm';
import { UserError } from '@/lib/errors';
import type { Database } from '@/lib/sqlite';
import { schedules, systems } from '../schema';

export type System = typeof systems.$inferSelect;
export type NewSystem = typeof systems.$inferInsert;

export class Systems {
  private readonly byId;

  constructor(private readonly database: Database) {
    this.byId = database
      .select()
      .from(systems)
      .where(eq(systems.id, sql.placeholder('id')))
      .prepare();
  }

  list(): System[] {
    return this.database.select().from(systems).orderBy(asc(systems.id)).all();
  }

  find(id: string): System | undefined {
    return this.byId.get({ id });
  }

  get(id: string): System {
    const system = this.find(id);
    if (system) return system;
    const known = this.list().map((each) => each.id);
    const hint = known.length > 0 ? `known systems: ${known.join(', ')}` : 'none has been added or imported yet';
    throw new UserError(`unknown system "${id}" (${hint})`, 404);
  }

  /** Creates the system, or changes what is given of it. */
  save(system: NewSystem): System {
    return this.database.transaction(
      () => {
        const saved = this.database
          .insert(systems)
          // From the clock, so that a system removed and added again never repeats a revision.
          .values({ ...system, revision: Date.now() })
          .onConflictDoUpdate({ target: systems.id, set: { ...system, revision: sql`${systems.revision} + 1` } })
          .returning()
          .get();
        this.database.insert(schedules).values({ system: system.id }).onConflictDoNothing().run();
        return saved;
      },
      { behavior: 'immediate' },
    );
  }

  /** Forgets the system with its stations, zones and poll log. Its observations are `Store.remove`'s job. */
  delete(id: string): void {
    this.database.delete(systems).where(eq(systems.id, id)).run();
  }
}

import { and, asc, eq, sql } from 'drizzle-orm';
import { UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import type { GeoPoint } from '@/lib/geo/point';
import type { Database } from '@/lib/sqlite';
import { systems } from '../schema';
import { districts } from './districts-schema';

export interface District {
  name: string;
  population: number | null;
  /** Each polygon is its outer ring, then its holes. */
  polygons: GeoPoint[][][];
}

const COLUMNS = { name: districts.name, population: districts.population, polygons: districts.polygons };

/** The areas into which a city is divided. A system has one set of them. */
export class Districts {
  constructor(private readonly database: Database) {}

  list(system: string): District[] {
    return this.database
      .select(COLUMNS)
      .from(districts)
      .where(eq(districts.system, system))
      .orderBy(asc(districts.name))
      .all();
  }

  names(system: string): string[] {
    return this.database
      .select({ name: districts.name })
      .from(districts)
      .where(eq(districts.system, system))
      .orderBy(asc(districts.name))
      .all()
      .map(({ name }) => name);
  }

  /** By its name; case and accents are forgiven where that leaves no doubt. */
  find(system: string, wanted: string): District {
    const names = this.names(system);
    const [name, rival] = names.includes(wanted) ? [wanted] : names.filter((each) => fold(each) === fold(wanted));
    const found =
      name !== undefined &&
      rival === undefined &&
      this.database
        .select(COLUMNS)
        .from(districts)
        .where(and(eq(districts.system, system), eq(districts.name, name)))
        .get();
    if (found) return found;
    const hint = names.length > 0 ? '"export districts" lists them' : 'load some with the "districts" command';
    throw new UserError(`"${system}" has no district "${wanted}"; ${hint}`, 404);
  }

  /** Puts these in the place of the system's districts, all or none. */
  replace(system: string, all: readonly District[]): void {
    const replace = () => {
      this.database.delete(districts).where(eq(districts.system, system)).run();
      for (const district of all)
        this.database
          .insert(districts)
          .values({ system, ...district })
          .run();
      this.database
        .update(systems)
        .set({ revision: sql`${systems.revision} + 1` })
        .where(eq(systems.id, system))
        .run();
    };
    this.database.transaction(replace, { behavior: 'immediate' });
  }
}

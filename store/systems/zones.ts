import { and, asc, eq } from 'drizzle-orm';
import { UserError } from '@/lib/errors';
import type { Database } from '@/lib/sqlite';
import { type Area, zones } from '../schema';

export interface Zone {
  name: string;
  area: Area;
}

/** Areas that a user has named. */
export class Zones {
  constructor(private readonly database: Database) {}

  list(system: string): Zone[] {
    const columns = { name: zones.name, area: zones.area };
    return this.database.select(columns).from(zones).where(eq(zones.system, system)).orderBy(asc(zones.name)).all();
  }

  get(system: string, name: string): Zone {
    const zone = this.list(system).find((each) => each.name === name);
    if (!zone) throw new UserError(`"${system}" has no saved zone "${name}"`, 404);
    return zone;
  }

  save(system: string, zone: Zone): void {
    this.database
      .insert(zones)
      .values({ system, ...zone })
      .onConflictDoUpdate({ target: [zones.system, zones.name], set: zone })
      .run();
  }

  delete(system: string, name: string): void {
    this.get(system, name);
    this.database
      .delete(zones)
      .where(and(eq(zones.system, system), eq(zones.name, name)))
      .run();
  }
}

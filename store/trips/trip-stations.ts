import { and, asc, eq, sql } from 'drizzle-orm';
import type { Database } from '@/lib/sqlite';
import type { Period } from '../observations/changes';
import type { TimeRange } from '../observations/observations';
import type { Station } from '../stations/stations';
import { tripStations } from './trips-schema';

/**
 * The stations that trips name. They are kept apart from those that are observed, because an operator's trips and its
 * feed often number them differently. Reports join the two, so the order of imports makes no difference.
 */
export class TripStations {
  constructor(private readonly database: Database) {}

  /** Each as it was last described within the range. What that leaves unsaid comes from other times. */
  list(system: string, { from = 0, to = Number.POSITIVE_INFINITY }: TimeRange = {}): Station[] {
    const rows = this.database
      .select()
      .from(tripStations)
      .where(eq(tripStations.system, system))
      .orderBy(asc(tripStations.last), sql`rowid`)
      .all();
    const isWithin = ({ first, last }: Period) => first < to && last >= from;
    const stations = new Map<string, Station>();
    for (const { id, name, lat, lon } of [...rows.filter((row) => !isWithin(row)), ...rows.filter(isWithin)]) {
      const earlier = stations.get(id);
      const location = lat === null || lon === null ? earlier?.location : { lat, lon };
      stations.set(id, { id, name: name ?? earlier?.name, location });
    }
    return [...stations.values()];
  }

  has(system: string, id: string): boolean {
    const which = and(eq(tripStations.system, system), eq(tripStations.id, id));
    return this.database.select({ id: tripStations.id }).from(tripStations).where(which).get() !== undefined;
  }

  remember(system: string, stations: readonly Station[], { first, last }: Period): void {
    const { system: bySystem, id: byId, version: byVersion } = tripStations;
    const widen = { first: sql`min(${tripStations.first}, ${first})`, last: sql`max(${tripStations.last}, ${last})` };
    const given = (name: string) => sql.placeholder(name);
    const described = { id: given('id'), name: given('name'), lat: given('lat'), lon: given('lon') };
    const upsert = this.database
      .insert(tripStations)
      .values({ system, version: given('version'), ...described, first, last })
      .onConflictDoUpdate({ target: [bySystem, byId, byVersion], set: widen })
      .prepare();
    const rememberAll = () => {
      for (const { id, name = null, location } of stations) {
        const version = JSON.stringify([name, location?.lat.toFixed(4), location?.lon.toFixed(4)]);
        upsert.run({ id, version, name, lat: location?.lat ?? null, lon: location?.lon ?? null });
      }
    };
    this.database.transaction(rememberAll, { behavior: 'immediate' });
  }
}

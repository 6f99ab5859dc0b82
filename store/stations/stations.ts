import { asc, eq, sql } from 'drizzle-orm';
import { at } from '@/lib/arrays';
import type { GeoPoint } from '@/lib/geo/point';
import type { Database } from '@/lib/sqlite';
import { stations } from '../schema';
import { type Station, StationSpans, stationFrom } from './spans';

export type { Station };

/** The median latitude and longitude, which no stray station can move. */
export function middleOf(all: readonly { location?: GeoPoint }[]): GeoPoint | undefined {
  const points = all.flatMap(({ location }) => location ?? []);
  if (points.length === 0) return undefined;
  const median = (values: number[]) =>
    at(
      values.sort((a, b) => a - b),
      Math.floor((values.length - 1) / 2),
    );
  return { lat: median(points.map(({ lat }) => lat)), lon: median(points.map(({ lon }) => lon)) };
}

function addsNothing({ name, location, capacity }: Station, old: Station | undefined): boolean {
  const isInPlace = !location || (location.lat === old?.location?.lat && location.lon === old.location.lon);
  return (
    old !== undefined && isInPlace && (name ?? old.name) === old.name && (capacity ?? old.capacity) === old.capacity
  );
}

/** Every station that a system has had, as it was last seen. */
export class Stations {
  readonly spans: StationSpans;
  private readonly upsert;
  private readonly bySystem;

  constructor(private readonly database: Database) {
    this.spans = new StationSpans(database);
    const given = (name: string) => sql.placeholder(name);
    const newOrOld = (name: string) => sql.raw(`coalesce(excluded.${name}, ${name})`);
    this.bySystem = database
      .select()
      .from(stations)
      .where(eq(stations.system, given('system')))
      .orderBy(asc(stations.id))
      .prepare();
    this.upsert = database
      .insert(stations)
      .values({
        system: given('system'),
        id: given('id'),
        name: given('name'),
        lat: given('lat'),
        lon: given('lon'),
        capacity: given('capacity'),
      })
      .onConflictDoUpdate({
        target: [stations.system, stations.id],
        set: { name: newOrOld('name'), lat: newOrOld('lat'), lon: newOrOld('lon'), capacity: newOrOld('capacity') },
      })
      .prepare();
  }

  list(system: string): Station[] {
    return this.bySystem.all({ system }).map((row) => stationFrom({ ...row, station: row.id }));
  }

  /** Changes the history, all or nothing, and makes the list agree with its end. */
  revise(system: string, change: () => void): void {
    const revise = () => {
      change();
      this.remember(system, this.spans.latest(system));
    };
    this.database.transaction(revise, { behavior: 'immediate' });
  }

  /** Makes stations known at once, ahead of their history. What a station does not say keeps its old value. */
  remember(system: string, seen: Iterable<Station>): void {
    const known = new Map(this.list(system).map((station) => [station.id, station]));
    const changed = [...seen].filter((station) => !addsNothing(station, known.get(station.id)));
    if (changed.length === 0) return;
    this.database.transaction(
      () => {
        for (const { id, name = null, location, capacity = null } of changed) {
          this.upsert.run({ system, id, name, capacity, lat: location?.lat ?? null, lon: location?.lon ?? null });
        }
      },
      { behavior: 'immediate' },
    );
  }
}

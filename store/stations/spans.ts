import { and, asc, eq, gte, isNotNull, lt, max, type SQL, sql } from 'drizzle-orm';
import { obtain } from '@/lib/arrays';
import type { GeoPoint } from '@/lib/geo/point';
import type { Database } from '@/lib/sqlite';
import { DAY } from '@/lib/time/duration';
import { dayOf } from '../observations/observation';
import { stationSpans as spans } from '../schema';

export interface Station {
  id: string;
  name?: string;
  location?: GeoPoint;
  capacity?: number;
}

/** A station as it was observed at `first`, at `last`, and on every UTC day between. */
export interface StationSpan extends Station {
  first: number;
  last: number;
}

interface Window {
  from?: number;
  to?: number;
}

export const isAlike = (a: Station, b: Station) =>
  a.name === b.name &&
  a.capacity === b.capacity &&
  a.location?.lat === b.location?.lat &&
  a.location?.lon === b.location?.lon;

export const stationFrom = (row: Omit<typeof spans.$inferSelect, 'system' | 'first' | 'last'>): Station => ({
  id: row.station,
  name: row.name ?? undefined,
  location: row.lat === null || row.lon === null ? undefined : { lat: row.lat, lon: row.lon },
  capacity: row.capacity ?? undefined,
});

/** Adds a span to a station's earlier ones. The two join if nothing changed and no whole UTC day lies between. */
export function extend(list: StationSpan[], span: StationSpan): void {
  const previous = list.at(-1);
  if (previous && isAlike(previous, span) && dayOf(span.first) - dayOf(previous.last) <= 1) previous.last = span.last;
  else list.push({ ...span });
}

const overlapping = (system: string, { from, to }: Window) =>
  and(
    eq(spans.system, system),
    from === undefined ? undefined : gte(spans.last, from),
    to === undefined ? undefined : lt(spans.first, to),
  );

/** The history of a system's stations. It follows from the observations alone, whatever the order in which they came. */
export class StationSpans {
  private readonly put;
  private readonly drop;

  constructor(private readonly database: Database) {
    const given = (name: string) => sql`${sql.placeholder(name)}`;
    const key = { system: given('system'), station: given('station'), first: given('first') };
    const rest = {
      last: given('last'),
      name: given('name'),
      lat: given('lat'),
      lon: given('lon'),
      capacity: given('capacity'),
    };
    this.put = database
      .insert(spans)
      .values({ ...key, ...rest })
      .onConflictDoUpdate({ target: [spans.system, spans.station, spans.first], set: rest })
      .prepare();
    this.drop = database
      .delete(spans)
      .where(and(eq(spans.system, key.system), eq(spans.station, key.station), eq(spans.first, key.first)))
      .prepare();
  }

  /** By station, each one's in order. */
  during(system: string, window: Window): Map<string, StationSpan[]> {
    const byStation = new Map<string, StationSpan[]>();
    const rows = this.database.select().from(spans).where(overlapping(system, window)).all();
    for (const row of rows.sort((a, b) => a.first - b.first))
      obtain(byStation, row.station, () => []).push({ ...stationFrom(row), first: row.first, last: row.last });
    return byStation;
  }

  /** Each station of a window, by id, with the last name, place and capacity that it was given there. */
  latest(system: string, window: Window = {}): Station[] {
    const { station, name, lat, lon, capacity } = spans;
    // Beside max(), SQLite takes the other columns from the row that has it.
    const newest = (more?: SQL) =>
      this.database
        .select({ station, name, lat, lon, capacity, first: max(spans.first), count: sql<number>`count(*)` })
        .from(spans)
        .where(and(overlapping(system, window), more))
        .groupBy(station)
        .orderBy(asc(station))
        .all();
    const rows = newest();
    const byId = new Map(rows.map((row) => [row.station, stationFrom(row)]));
    const columns = { name, location: lat, capacity };
    for (const field of ['name', 'location', 'capacity'] as const) {
      if (!rows.some((row) => row.count > 1 && byId.get(row.station)?.[field] === undefined)) continue;
      for (const row of newest(isNotNull(columns[field])))
        Object.assign(byId.get(row.station) ?? {}, { [field]: stationFrom(row)[field] });
    }
    return [...byId.values()];
  }

  /**
   * Puts `fresh` in the place of all that was known from `from` up to `to`. Where that cuts a span for good, the cut is
   * not a time at which the station was seen: returns those moments, whose days should be read again.
   */
  replace(system: string, from: number, to: number, fresh: Map<string, StationSpan[]>): number[] {
    const cuts: number[] = [];
    const near = this.during(system, { from: (dayOf(from) - 1) * DAY, to: to + DAY });
    for (const station of new Set([...near.keys(), ...fresh.keys()])) {
      const old = near.get(station) ?? [];
      const now: StationSpan[] = [];
      for (const span of old) if (span.first < from) extend(now, { ...span, last: Math.min(span.last, from - 1) });
      for (const span of fresh.get(station) ?? []) extend(now, span);
      for (const span of old) if (span.last >= to) extend(now, { ...span, first: Math.max(span.first, to) });

      for (const { first } of old)
        if (!now.some((span) => span.first === first)) this.drop.run({ system, station, first });
      for (const span of now) {
        const { first, last, name = null, location, capacity = null } = span;
        if (old.some((each) => each.first === first && each.last === last && isAlike(each, span))) continue;
        const [lat, lon] = [location?.lat ?? null, location?.lon ?? null];
        this.put.run({ system, station, first, last, name, lat, lon, capacity });
        if (last === from - 1) cuts.push(last);
        if (first === to) cuts.push(first);
      }
    }
    return cuts;
  }

  /** For days that have been dropped. */
  forgetBefore(system: string, time: number): void {
    const which = and(eq(spans.system, system), lt(spans.last, time));
    // Looked for first, as a deletion waits for the lock even when it has nothing to do.
    if (this.database.select().from(spans).where(which).limit(1).get()) this.database.delete(spans).where(which).run();
  }
}

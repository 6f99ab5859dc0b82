import { randomUUID } from 'node:crypto';
import { and, eq, inArray } from 'drizzle-orm';
import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import type { Database } from '@/lib/sqlite';
import type { Table } from '@/lib/table';
import { TimeZone } from '@/lib/time/zone';
import type { Backend, WriteResult } from '../backends/backend';
import type { Changes, Period } from '../observations/changes';
import { dayOf } from '../observations/observation';
import type { DayIndex, TimeRange } from '../observations/observations';
import type { System } from '../systems/systems';
import { parseTripsIndex, TRIP_FIELDS, TRIP_INDEX, TRIP_SORT, tripsAliasOf, tripsIndexOf, withLocalTime } from './trip';
import { bytesOf, type TripDay, tripDayOf } from './trip-day';
import { TripStations } from './trip-stations';
import { tripDays } from './trips-schema';

/** Room for about eight million trips. */
const CACHE_BYTES = 128 * 2 ** 20;
/** Enough days under way at once to keep both of the engine's readers busy. */
const READ_AHEAD = 3;

const extreme = z.object({ value: z.number() });

export const holdsTrips = ({ name }: DayIndex) => parseTripsIndex(name) !== undefined;

/** A system's daily indices of trips. */
export class Trips {
  readonly stations: TripStations;
  private readonly cache = new LRUCache<string, TripDay>({ maxSize: CACHE_BYTES, sizeCalculation: bytesOf });
  private readonly underWay = new Map<string, Promise<TripDay>>();

  constructor(
    private readonly backend: Backend,
    private readonly database: Database,
    private readonly changes: Changes,
  ) {
    this.stations = new TripStations(database);
  }

  /** Takes a table with the fields of `Trip` for each UTC day. A trip with the same time and serial is replaced. */
  async write(system: System, byDay: Map<number, Table>): Promise<WriteResult> {
    const zone = TimeZone.of(system.timezone);
    const alias = tripsAliasOf(system.id);
    const template = { ...TRIP_INDEX, aliases: { [alias]: {} } };
    const tables = new Map(
      [...byDay].map(([day, table]) => [tripsIndexOf(system.id, day), withLocalTime(table, day, zone)]),
    );
    // Before, in case the process dies after the write; and after, in case a report read the day in between.
    this.touch(system.id, [...byDay.keys()]);
    try {
      await this.backend.putTemplate(alias, { index_patterns: [`${alias}-*`], priority: 200, template });
      return await this.backend.writeTables(tables);
    } finally {
      this.touch(system.id, [...byDay.keys()]);
    }
  }

  /** Oldest first. */
  async days(system: string): Promise<DayIndex[]> {
    const indices = await this.backend.listIndices(tripsAliasOf(system));
    return indices
      .flatMap((index) => {
        const day = parseTripsIndex(index.name)?.day;
        return day === undefined ? [] : { ...index, day };
      })
      .sort((a, b) => a.day - b.day);
  }

  /** How many trips there are, the space they take, and when the first and the last began. Undefined if there are none. */
  async extent(system: string): Promise<(Period & { trips: number; bytes: number }) | undefined> {
    const days = (await this.days(system)).filter(({ documents }) => documents > 0);
    const [oldest, newest] = [days[0], days.at(-1)];
    if (!oldest || !newest) return undefined;
    const aggs = { first: { min: { field: 'timestamp' } }, last: { max: { field: 'timestamp' } } };
    const { aggregations } = await this.backend.search(`${oldest.name},${newest.name}`, { size: 0, aggs });
    const found = z.object({ first: extreme, last: extreme }).safeParse(aggregations).data;
    const total = (name: 'documents' | 'bytes') => days.reduce((sum, day) => sum + day[name], 0);
    return (
      found && { first: found.first.value, last: found.last.value, trips: total('documents'), bytes: total('bytes') }
    );
  }

  /** Every day that the range touches, whole, oldest first. */
  async *read(system: string, { from = 0, to = Number.POSITIVE_INFINITY }: TimeRange, signal?: AbortSignal) {
    const stamps = this.stamps(system);
    const days = (await this.days(system)).filter(({ day }) => day >= dayOf(from) && day <= dayOf(to - 1));
    const ahead: Promise<TripDay>[] = [];
    for (const index of days) {
      signal?.throwIfAborted();
      ahead.push(this.readDay(index, stamps.get(index.day)));
      if (ahead.length >= READ_AHEAD) yield* ahead.splice(0, 1);
    }
    yield* ahead;
  }

  /** A day as `write` takes it. */
  readTable(index: string, signal?: AbortSignal): Promise<Table> {
    return this.backend.readTable(index, { query: { match_all: {} }, fields: TRIP_FIELDS, sort: TRIP_SORT }, signal);
  }

  stamps(system: string): Map<number, string> {
    const rows = this.database.select().from(tripDays).where(eq(tripDays.system, system)).all();
    return new Map(rows.map(({ day, stamp }) => [day, stamp]));
  }

  /** Merges each day into one segment, its smallest and fastest form. */
  async compact(system: string): Promise<void> {
    for (const { name, segments } of await this.days(system)) if (segments > 1) await this.backend.compact(name);
  }

  /** Drops those of the indices that hold trips. */
  async dropDays(system: string, indices: DayIndex[]): Promise<void> {
    const days = indices.filter(holdsTrips);
    if (days.length === 0) return;
    await this.backend.deleteIndices(days.map(({ name }) => name));
    const numbers = days.map(({ day }) => day);
    this.database
      .delete(tripDays)
      .where(and(eq(tripDays.system, system), inArray(tripDays.day, numbers)))
      .run();
    this.changes.record(system, []);
  }

  /** For a system that is being removed, and may be gone already. */
  async drop(system: string): Promise<void> {
    await this.backend.deleteIndices((await this.days(system)).map(({ name }) => name));
  }

  private touch(system: string, days: number[]): void {
    this.changes.record(system, []);
    const stamp = randomUUID();
    if (days.length === 0) return;
    this.database
      .insert(tripDays)
      .values(days.map((day) => ({ system, day, stamp })))
      .onConflictDoUpdate({ target: [tripDays.system, tripDays.day], set: { stamp } })
      .run();
  }

  /** A page asks for several reports at once, and they share the reading. */
  private readDay({ name, day, documents, bytes }: DayIndex, stamp: string | undefined): Promise<TripDay> {
    // The sizes show a write that did not come through here.
    const key = [name, stamp, documents, bytes].join();
    const held = this.cache.get(key) ?? this.underWay.get(key);
    if (held) return Promise.resolve(held);
    // Only a cluster needs an order, to turn its pages by.
    const [fields, sort] = this.backend.isRemote
      ? [TRIP_FIELDS, TRIP_SORT]
      : [TRIP_FIELDS.filter((field) => field !== 'serial'), []];
    const reading = this.backend
      .readTable(name, { query: { match_all: {} }, fields, sort })
      .then((table) => {
        const trips = tripDayOf(day, table);
        this.cache.set(key, trips);
        return trips;
      })
      .finally(() => this.underWay.delete(key));
    // Whoever waits for it hears of a failure; a day that was read ahead may have nobody waiting.
    reading.catch(() => {});
    this.underWay.set(key, reading);
    return reading;
  }
}

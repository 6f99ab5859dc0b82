import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { isUnwritable, UserError } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { DEFAULT_RADIUS, type Region, regionClause, regionContains } from '@/lib/geo/region';
import type { JsonObject } from '@/lib/json';
import { SECOND } from '@/lib/time/duration';
import { dateOrTime, readRange } from '@/lib/time/range';
import { TimeZone } from '@/lib/time/zone';
import { latLon, oneOf } from '@/lib/values';
import { explain } from '@/store/explain';
import type { Period } from '@/store/observations/changes';
import { localIso } from '@/store/observations/observation';
import { type DayIndex, type TimeRange, timeFilter } from '@/store/observations/observations';
import type { Area } from '@/store/schema';
import { catchUpStations } from '@/store/stations/catch-up';
import { middleOf, type Station } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { halfRezonedError, isHalfRezoned } from '@/store/upkeep/reindex/rezone';
import { extentOf } from './extent';
import { metres, polygon } from './parameters';
import { waitFor } from './waits';

/** What every report takes. */
export const scopeParameters = z.object({
  from: dateOrTime.optional().describe('where the report starts; local unless it has an offset'),
  to: dateOrTime.optional().describe('where it ends: a date is included whole, a time is not included'),
  days: oneOf('all', 'weekdays', 'weekends').default('all').describe('all, weekdays or weekends'),
  centre: latLon.optional().describe("LAT,LON in place of the system's centre"),
  radius: metres.optional().describe(`metres from the centre that count as inside (${DEFAULT_RADIUS})`),
  polygon: polygon.optional().describe('LAT,LON;LAT,LON;… in place of the circle'),
  zone: z.string().optional().describe('a saved zone in place of the circle'),
  district: z.string().optional().describe('a district in place of the circle'),
  only: oneOf('inside', 'outside').optional().describe('only the stations inside, or outside'),
  station: z.string().optional().describe('only the station with this id'),
});

export type ScopeParameters = z.infer<typeof scopeParameters>;
export type Side = 'inside' | 'outside';

const WEEKDAYS = { all: [1, 2, 3, 4, 5, 6, 7], weekdays: [1, 2, 3, 4, 5], weekends: [6, 7] };

export const LOCATED = { exists: { field: 'location' } };

/** Which system, which time and which stations a report is about, in the two forms that reports need: clauses and tests. */
export class Scope {
  readonly timeZone: TimeZone;
  readonly range: TimeRange;
  readonly weekdays: number[];
  /** Those that were observed in the range, as they were at its end; all that are known if it has none. */
  readonly stations: Map<string, Station>;
  /** Undefined if no station has a location. */
  readonly centre: GeoPoint | undefined;
  /** The circle or polygon that is drawn, whether or not a district takes its place. */
  readonly area: Area | undefined;
  /** What counts as inside. */
  readonly region: Region | undefined;
  /** What the reader should know about the answer. */
  readonly notes: string[] = [];
  readonly searches: JsonObject[] = [];
  private readonly known: Map<string, Station>;
  private readonly sides = new Map<string, Side | null>();
  private listing: Promise<DayIndex[]> | undefined;
  private wholeExtent: Promise<Period | undefined> | undefined;

  /** The way to make one for a report: it first brings the history of the stations up to date. */
  static async open(store: Store, system: System, parameters: ScopeParameters, signal?: AbortSignal): Promise<Scope> {
    const days = await store.observations.days(system.id);
    if (isHalfRezoned(system, days)) throw halfRezonedError(system);
    const failure = await waitFor(store, system.id, "Reading the stations' history", (onProgress) =>
      catchUpStations(store, system, { days, onProgress, signal }),
    ).catch((error: unknown) => {
      if (!isUnwritable(error)) throw error;
      return explain(error);
    });
    const scope = new Scope(store, system, parameters, signal);
    scope.listing = Promise.resolve(days);
    if (failure) scope.note(`Stations' names and places may be out of date, as they could not be saved: ${failure}`);
    return scope;
  }

  constructor(
    readonly store: Store,
    readonly system: System,
    readonly parameters: ScopeParameters,
    readonly signal?: AbortSignal,
  ) {
    const { centre, radius, polygon, zone, district, station } = parameters;
    if ([radius, polygon, zone, district].filter((each) => each !== undefined).length > 1)
      throw new UserError('give only one of radius, polygon, zone and district');
    this.timeZone = TimeZone.of(system.timezone);
    this.range = readRange(parameters, this.timeZone);
    this.weekdays = WEEKDAYS[parameters.days];
    const [known, seen] = [store.stations.list(system.id), store.stations.spans.latest(system.id, this.range)];
    const stations = seen.length > 0 ? seen : known;
    this.known = new Map(known.map((each) => [each.id, each]));
    this.stations = new Map(stations.map((each) => [each.id, each]));
    if (station !== undefined && !this.station(station) && !store.trips.stations.has(system.id, station))
      throw new UserError(`"${system.id}" has no station "${station}"`, 404);

    const drawn = zone === undefined ? polygon && { polygon } : store.zones.get(system.id, zone).area;
    const middle = () => middleOf(stations) ?? middleOf(store.trips.stations.list(system.id, this.range));
    this.centre = drawn && 'centre' in drawn ? drawn.centre : (centre ?? system.centre ?? middle());
    this.area = drawn ?? (this.centre && { centre: this.centre, radius: radius ?? DEFAULT_RADIUS });
    this.region = district === undefined ? this.area : { polygons: store.districts.find(system.id, district).polygons };
  }

  get inside(): JsonObject {
    return this.region ? regionClause('location', this.region) : { match_none: {} };
  }

  /** The clauses for the days and the one station, but not for the zone. */
  get filtersButZone(): JsonObject[] {
    const { days, station } = this.parameters;
    return [
      ...(days === 'all' ? [] : [{ terms: { weekday: this.weekdays } }]),
      ...(station === undefined ? [] : [{ term: { station } }]),
    ];
  }

  /** Every clause but the range of time. The zone takes each observation by where its station then stood. */
  get filters(): JsonObject[] {
    const { only } = this.parameters;
    const outside = { bool: { filter: LOCATED, must_not: this.inside } };
    return [...this.filtersButZone, ...(only === undefined ? [] : [only === 'inside' ? this.inside : outside])];
  }

  query(more: JsonObject[] = [], range = this.range): JsonObject {
    return { bool: { filter: [...timeFilter(range), ...this.filters, ...more] } };
  }

  /** As it was at the end of the range; or, if it was not observed in the range, as it was last seen. */
  station(id: string): Station | undefined {
    return this.stations.get(id) ?? this.known.get(id);
  }

  sideAt(point: GeoPoint | undefined): Side | null {
    if (!this.region || !point) return null;
    return regionContains(this.region, point) ? 'inside' : 'outside';
  }

  /** By the station's last place in the range. Null if that is not known. */
  sideOf(id: string): Side | null {
    return obtain(this.sides, id, () => this.sideAt(this.station(id)?.location));
  }

  includes(id: string): boolean {
    const { only, station } = this.parameters;
    return (station === undefined || station === id) && (only === undefined || only === this.sideOf(id));
  }

  /** The cells with which a station's row begins. */
  identify(station: string) {
    return { station, name: this.station(station)?.name ?? null };
  }

  /** The cells that put a station on the map. */
  place(station: string) {
    const location = this.station(station)?.location;
    return { zone: this.sideOf(station), lat: location?.lat ?? null, lon: location?.lon ?? null };
  }

  /** Says it once, however often it comes up. */
  note(text: string): void {
    if (!this.notes.includes(text)) this.notes.push(text);
  }

  iso(instant: number): string {
    return localIso(instant, this.timeZone);
  }

  /** The system's days, as they were when the report began. */
  days(): Promise<DayIndex[]> {
    this.listing ??= this.store.observations.days(this.system.id);
    return this.listing;
  }

  /** The times of the system's first and last observation, in a range or in all. */
  async extent(range?: TimeRange): Promise<Period | undefined> {
    const days = await this.days();
    if (range?.from !== undefined || range?.to !== undefined)
      return extentOf(this.store.backend, days, range, this.signal);
    this.wholeExtent ??= extentOf(this.store.backend, days, {}, this.signal);
    return this.wholeExtent;
  }

  /** The range, with each open end closed where the data ends; undefined if it is then empty. */
  async closedRange(): Promise<Required<TimeRange> | undefined> {
    const extent = await this.extent();
    if (!extent) return undefined;
    const { from = extent.first, to = extent.last + SECOND } = this.range;
    return from < to ? { from, to } : undefined;
  }

  /** As `closedRange`, but never reaching past the data. */
  async observedRange(): Promise<Required<TimeRange> | undefined> {
    const extent = await this.extent();
    if (!extent) return undefined;
    const from = Math.max(this.range.from ?? extent.first, extent.first);
    const to = Math.min(this.range.to ?? extent.last + SECOND, extent.last + SECOND);
    return from < to ? { from, to } : undefined;
  }
}

import * as z from 'zod';
import { UserError } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { DEFAULT_RADIUS, type Region, regionClause, regionContains } from '@/lib/geo/region';
import type { JsonObject } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import { SECOND } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { TimeZone } from '@/lib/time/zone';
import { latLon, oneOf } from '@/lib/values';
import { localIso } from '@/store/observations/observation';
import { type TimeRange, timeFilter } from '@/store/observations/observations';
import type { Area } from '@/store/schema';
import { middleOf, type Station } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { dateOrTime, metres, polygon } from './parameters';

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

function readRange({ from, to }: ScopeParameters, zone: TimeZone): TimeRange {
  const read = (text: string) => Math.ceil(DateFormat.DEFAULT.parse(text, { zone }) / SECOND) * SECOND;
  const range = {
    from: from === undefined ? undefined : read(from),
    to: to === undefined ? undefined : to.includes('T') ? read(to) : calendarRounding('day', zone).next(read(to)),
  };
  if (range.from !== undefined && range.to !== undefined && range.from >= range.to)
    throw new UserError(`from (${from}) must come before to (${to})`);
  return range;
}

/** Which system, which time and which stations a report is about, in the two forms that reports need: clauses and tests. */
export class Scope {
  readonly timeZone: TimeZone;
  readonly range: TimeRange;
  readonly weekdays: number[];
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

  /** The way to make one for a report: it first brings the history of the stations up to date. */
  static async open(store: Store, system: System, parameters: ScopeParameters, signal?: AbortSignal): Promise<Scope> {
    return new Scope(store, system, parameters, signal);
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
    const stations = store.stations.list(system.id);
    this.stations = new Map(stations.map((each) => [each.id, each]));
    if (station !== undefined && !this.stations.has(station))
      throw new UserError(`"${system.id}" has no station "${station}"`, 404);

    const drawn = zone === undefined ? polygon && { polygon } : store.zones.get(system.id, zone).area;
    this.centre = drawn && 'centre' in drawn ? drawn.centre : (centre ?? system.centre ?? middleOf(stations));
    this.area = drawn ?? (this.centre && { centre: this.centre, radius: radius ?? DEFAULT_RADIUS });
    this.region = district === undefined ? this.area : { polygons: store.districts.find(system.id, district).polygons };
  }

  get inside(): JsonObject {
    return this.region ? regionClause('location', this.region) : { match_none: {} };
  }

  /** Every clause but the range of time. */
  get filters(): JsonObject[] {
    const { days, only, station } = this.parameters;
    return [
      ...(days === 'all' ? [] : [{ terms: { weekday: this.weekdays } }]),
      ...(station === undefined ? [] : [{ term: { station } }]),
      ...(only === 'inside'
        ? [this.inside]
        : only === 'outside'
          ? [{ bool: { filter: LOCATED, must_not: this.inside } }]
          : []),
    ];
  }

  query(more: JsonObject[] = [], range = this.range): JsonObject {
    return { bool: { filter: [...timeFilter(range), ...this.filters, ...more] } };
  }

  /** Where the station stands now. Null if that is not known. */
  sideOf(station: string): Side | null {
    const location = this.stations.get(station)?.location;
    if (!this.region || !location) return null;
    return regionContains(this.region, location) ? 'inside' : 'outside';
  }

  includes(id: string): boolean {
    const { only, station } = this.parameters;
    return (station === undefined || station === id) && (only === undefined || only === this.sideOf(id));
  }

  /** The cells with which a station's row begins. */
  identify(station: string) {
    return { station, name: this.stations.get(station)?.name ?? null };
  }

  /** The cells that put a station on the map. */
  place(station: string) {
    const location = this.stations.get(station)?.location;
    return { zone: this.sideOf(station), lat: location?.lat ?? null, lon: location?.lon ?? null };
  }

  iso(instant: number): string {
    return localIso(instant, this.timeZone);
  }

  /** The range, with each open end closed where the data ends; undefined if it is then empty. */
  async closedRange(): Promise<Required<TimeRange> | undefined> {
    const extent = await this.store.observations.extent(this.system.id);
    if (!extent) return undefined;
    const { from = extent.first, to = extent.last + SECOND } = this.range;
    return from < to ? { from, to } : undefined;
  }

  /** As `closedRange`, but never reaching past the data. */
  async observedRange(): Promise<Required<TimeRange> | undefined> {
    const extent = await this.store.observations.extent(this.system.id);
    if (!extent) return undefined;
    const from = Math.max(this.range.from ?? extent.first, extent.first);
    const to = Math.min(this.range.to ?? extent.last + SECOND, extent.last + SECOND);
    return from < to ? { from, to } : undefined;
  }
}

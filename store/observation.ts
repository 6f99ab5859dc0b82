import type { GeoPoint } from '@/engine/geo/point';
import { isObject, type JsonObject } from '@/engine/json';
import { DAY, HOUR, SECOND } from '@/engine/time/duration';
import { formatOffset, isoWeekday } from '@/engine/time/wall-time';
import type { TimeZone } from '@/engine/time/zone';

/** One station at one moment. What is unknown is undefined. docs/metrics.md gives the meanings. */
export interface Observation {
  /** Epoch milliseconds. */
  timestamp: number;
  station: string;
  name?: string;
  location?: GeoPoint;
  bicycles: number;
  locks?: number;
  ebikes?: number;
  capacity?: number;
  disabledBicycles?: number;
  disabledLocks?: number;
  installed: boolean;
  renting: boolean;
  returning: boolean;
}

const fieldsOf = (type: string, ...names: string[]) => Object.fromEntries(names.map((name) => [name, { type }]));

export const OBSERVATION_MAPPINGS = {
  dynamic: 'strict',
  properties: {
    ...fieldsOf('date', 'timestamp'),
    ...fieldsOf('keyword', 'station', 'name'),
    ...fieldsOf('geo_point', 'location'),
    ...fieldsOf('short', 'bicycles', 'locks', 'ebikes', 'capacity', 'disabledBicycles', 'disabledLocks'),
    ...fieldsOf('byte', 'weekday', 'hourOfDay'),
    ...fieldsOf('boolean', 'installed', 'renting', 'returning'),
  },
};

export const OBSERVATION_SETTINGS = { number_of_shards: 1, 'sort.field': ['station', 'timestamp'] };

/** A day is the number of whole UTC days since the epoch. */
export const dayOf = (instant: number) => Math.floor(instant / DAY);
export const dayText = (day: number) => new Date(day * DAY).toISOString().slice(0, 10);

export const aliasOf = (system: string) => `bikes-${system}`;
export const indexOf = (system: string, day: number) => `${aliasOf(system)}-${dayText(day).replaceAll('-', '.')}`;

export function dayOfIndex(index: string): number | undefined {
  const date = /^bikes-\w+-(\d{4}\.\d\d\.\d\d)(-|$)/.exec(index)?.[1];
  return date === undefined ? undefined : dayOf(Date.parse(date.replaceAll('.', '-')));
}

/** ISO 8601 to the second, with the zone's offset. */
export function localIso(instant: number, zone: TimeZone): string {
  return new Date(zone.wallTime(instant)).toISOString().slice(0, 19) + formatOffset(zone.offsetAt(instant));
}

export function localHour(instant: number, zone: TimeZone): { weekday: number; hourOfDay: number } {
  const wall = zone.wallTime(instant);
  return { weekday: isoWeekday(wall), hourOfDay: Math.floor(wall / HOUR) % 24 };
}

/** What all the observations of one moment share, worked out once. */
export function momentOf(system: string, timestamp: number, zone: TimeZone) {
  const instant = Math.floor(timestamp / SECOND) * SECOND;
  return {
    index: indexOf(system, dayOf(instant)),
    // The index-sort values joined by "@": the embedded engine then needs no space for the id.
    idSuffix: `@${instant}`,
    timestamp: `${new Date(instant).toISOString().slice(0, 19)}Z`,
    ...localHour(instant, zone),
  };
}

export function toDocument(observation: Observation, moment: ReturnType<typeof momentOf>): JsonObject {
  return {
    timestamp: moment.timestamp,
    station: observation.station,
    name: observation.name,
    location: observation.location,
    bicycles: observation.bicycles,
    locks: observation.locks,
    ebikes: observation.ebikes,
    capacity: observation.capacity,
    disabledBicycles: observation.disabledBicycles,
    disabledLocks: observation.disabledLocks,
    weekday: moment.weekday,
    hourOfDay: moment.hourOfDay,
    installed: observation.installed,
    renting: observation.renting,
    returning: observation.returning,
  };
}

const numberOr = (value: unknown) => (typeof value === 'number' ? value : undefined);

/** Written out by hand, not as a schema, because exports pass millions of documents through it. */
export function fromDocument(source: JsonObject): Observation {
  const { location } = source;
  return {
    timestamp: typeof source.timestamp === 'number' ? source.timestamp : Date.parse(String(source.timestamp)),
    station: String(source.station),
    name: typeof source.name === 'string' ? source.name : undefined,
    location: isObject(location) ? { lat: Number(location.lat), lon: Number(location.lon) } : undefined,
    bicycles: Number(source.bicycles),
    locks: numberOr(source.locks),
    ebikes: numberOr(source.ebikes),
    capacity: numberOr(source.capacity),
    disabledBicycles: numberOr(source.disabledBicycles),
    disabledLocks: numberOr(source.disabledLocks),
    installed: source.installed !== false,
    renting: source.renting !== false,
    returning: source.returning !== false,
  };
}

import { LRUCache } from 'lru-cache';
import type { GeoPoint } from '@/lib/geo/point';
import { type JsonObject, mergeDeep } from '@/lib/json';
import { DAY, HOUR, SECOND } from '@/lib/time/duration';
import { formatOffset, isoWeekday } from '@/lib/time/wall-time';
import type { TimeZone } from '@/lib/time/zone';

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
  /** True if no source has this row: it repeats the station's last change, in history that has only changes. */
  carried?: boolean;
}

/** Every field of a document and its type, in the order of its source. All other lists of them follow from this. */
const FIELD_TYPES = {
  timestamp: 'date',
  station: 'keyword',
  name: 'keyword',
  location: 'geo_point',
  bicycles: 'short',
  locks: 'short',
  ebikes: 'short',
  capacity: 'short',
  disabledBicycles: 'short',
  disabledLocks: 'short',
  weekday: 'byte',
  hourOfDay: 'byte',
  installed: 'boolean',
  renting: 'boolean',
  returning: 'boolean',
  carried: 'boolean',
} as const satisfies Record<keyof Observation | keyof ReturnType<typeof localHour>, string>;

export type DocumentField = keyof typeof FIELD_TYPES;
/** What an observation says of its station, apart from when and whether it was carried. */
export type StateField = Exclude<keyof Observation, 'timestamp' | 'carried'>;

export const OBSERVATION_FIELDS = Object.keys(FIELD_TYPES).filter((name): name is DocumentField => name in FIELD_TYPES);

export const isStateField = (field: DocumentField): field is StateField =>
  FIELD_TYPES[field] !== 'date' && FIELD_TYPES[field] !== 'byte' && field !== 'carried';
export const STATE_FIELDS = OBSERVATION_FIELDS.filter(isStateField);
export const isFlag = (field: StateField) => FIELD_TYPES[field] === 'boolean';
export const isCount = (field: StateField) => FIELD_TYPES[field] === 'short';

/** The mappings of some fields, by their names. */
export const propertiesOf = (fields: readonly DocumentField[]) =>
  Object.fromEntries(fields.map((field) => [field, { type: FIELD_TYPES[field] }]));

const OBSERVATION_MAPPINGS = { dynamic: 'strict', properties: propertiesOf(OBSERVATION_FIELDS) };

/** Matches the rows that a source really has. */
export const NOT_CARRIED = { bool: { must_not: { term: { carried: true } } } };

export const mappingsOf = (system: { mappings: JsonObject | null }) =>
  mergeDeep(OBSERVATION_MAPPINGS, system.mappings ?? {});

export const OBSERVATION_SETTINGS = { number_of_shards: 1, 'sort.field': ['station', 'timestamp'] };

/** A day is the number of whole UTC days since the epoch. */
export const dayOf = (instant: number) => Math.floor(instant / DAY);
export const toSecond = (instant: number) => Math.floor(instant / SECOND) * SECOND;
export const dayText = (day: number) => new Date(day * DAY).toISOString().slice(0, 10);

export const aliasOf = (system: string) => `bikes-${system}`;
export const indexOf = (system: string, day: number) => `${aliasOf(system)}-${dayText(day).replaceAll('-', '.')}`;

/** Outside the template's pattern, so that a copy joins the alias only when it is swapped in. */
export const rebuiltIndexOf = (system: string, day: number, stamp: number) =>
  `rebuilt-${indexOf(system, day)}-${stamp}`;
export const rebuiltPattern = (system: string) => `rebuilt-${aliasOf(system)}-*`;

/** Undefined for an index that is not a day of observations. */
export function parseIndexName(index: string): { system: string; day: number } | undefined {
  const [, system, date] = /^(?:rebuilt-)?bikes-(\w+)-(\d{4}\.\d\d\.\d\d)(?:-|$)/.exec(index) ?? [];
  return system && date ? { system, day: dayOf(Date.parse(date.replaceAll('.', '-'))) } : undefined;
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, n) => String(n).padStart(2, '0'));

/** A report's times fall on few days, and `toISOString` is slow. */
const dayTexts = new LRUCache<number, string>({ max: 4000, memoMethod: dayText });
const offsetTexts = new LRUCache<number, string>({ max: 100, memoMethod: (offset) => formatOffset(offset) });

/** ISO 8601 to the second, with the zone's offset. */
export function localIso(instant: number, zone: TimeZone): string {
  const offset = zone.offsetAt(instant);
  const day = dayOf(instant + offset);
  const second = Math.floor((instant + offset - day * DAY) / SECOND);
  const clock = `${TWO_DIGITS[Math.floor(second / 3600)]}:${TWO_DIGITS[Math.floor(second / 60) % 60]}:${TWO_DIGITS[second % 60]}`;
  return `${dayTexts.get(day) ?? dayTexts.memo(day)}T${clock}${offsetTexts.get(offset) ?? offsetTexts.memo(offset)}`;
}

export function localHour(instant: number, zone: TimeZone): { weekday: number; hourOfDay: number } {
  const wall = zone.wallTime(instant);
  return { weekday: isoWeekday(wall), hourOfDay: Math.floor(wall / HOUR) % 24 };
}

import type { GeoPoint } from '@/lib/geo/point';
import { mapColumn, type Table, type TableColumn } from '@/lib/table';
import { DAY, MINUTE } from '@/lib/time/duration';
import type { TimeZone } from '@/lib/time/zone';
import { dayOf, dayText, localHour } from '../observations/observation';

/** One rental. What is unknown is undefined. docs/trips.md gives the meanings. */
export interface Trip {
  /** When it began, in epoch milliseconds, to the second. */
  timestamp: number;
  /** Tells it from the other trips of that second. The two together are its id. */
  serial: number;
  station?: string;
  endStation?: string;
  /** Only for an end that is in the street. A station's place is kept with the station. */
  place?: GeoPoint;
  endPlace?: GeoPoint;
  seconds?: number;
  rider?: string;
  bike?: string;
}

export type TripColumns = { [Field in keyof Trip]: TableColumn<NonNullable<Trip[Field]>> };

const TYPES = {
  timestamp: 'date',
  serial: 'integer',
  station: 'keyword',
  endStation: 'keyword',
  place: 'geo_point',
  endPlace: 'geo_point',
  seconds: 'integer',
  rider: 'keyword',
  bike: 'keyword',
} satisfies Record<keyof Trip, string>;

export const TRIP_FIELDS = Object.keys(TYPES);
export const TRIP_SORT = ['timestamp', 'serial'];

/** For a cluster, which does not make ids from the sort by itself. */
export const TRIP_ID_FIELDS = TRIP_SORT.map((path) => ({ path, parse: Number }));

export const TRIP_INDEX = {
  settings: { number_of_shards: 1, 'sort.field': TRIP_SORT },
  mappings: {
    dynamic: 'strict',
    properties: Object.fromEntries(
      Object.entries({ ...TYPES, weekday: 'byte', hourOfDay: 'byte' }).map(([name, type]) => [name, { type }]),
    ),
  },
};

export const tripsAliasOf = (system: string) => `trips-${system}`;
export const tripsIndexOf = (system: string, day: number) =>
  `${tripsAliasOf(system)}-${dayText(day).replaceAll('-', '.')}`;

/** Undefined for an index that is not a day of trips. */
export function parseTripsIndex(index: string): { system: string; day: number } | undefined {
  const [, system, date] = /^(?:rebuilt-)?trips-(\w+)-(\d{4}\.\d\d\.\d\d)(?:-|$)/.exec(index) ?? [];
  return system && date ? { system, day: dayOf(Date.parse(date.replaceAll('.', '-'))) } : undefined;
}

/** Every zone's hours begin on a quarter of a UTC hour, so all of one quarter has the same local date and hour. */
export const QUARTER = 15 * MINUTE;
export const quartersOf = (day: number) => Array.from({ length: DAY / QUARTER }, (_, i) => day * DAY + i * QUARTER);

/** A date as it was written: Rackwatch writes numbers, and another client may write text. */
export const instantOf = (value: unknown) => (typeof value === 'string' ? Date.parse(value) : Number(value));

/** The documents of one day's trips: their own columns, and the local weekday and hour. */
export function withLocalTime({ rowCount, columns }: Table, day: number, zone: TimeZone): Table {
  const written = columns.get('timestamp');
  if (!written) throw new Error('trips need their times');
  const times = mapColumn(written, (value) => (value === undefined ? undefined : instantOf(value)));
  const hours = quartersOf(day).map((start) => localHour(start, zone));
  const codes = new Int32Array(rowCount);
  for (let row = 0; row < rowCount; row++)
    codes[row] = 1 + Math.floor(((times.values[times.codes[row] ?? 0] ?? 0) - day * DAY) / QUARTER);
  const local = (part: 'weekday' | 'hourOfDay') => ({ values: [undefined, ...hours.map((each) => each[part])], codes });
  return {
    rowCount,
    columns: new Map<string, TableColumn>([
      ...[...columns].filter(([, { values }]) => values.some((value) => value !== undefined)),
      ['timestamp', times],
      ['weekday', local('weekday')],
      ['hourOfDay', local('hourOfDay')],
    ]),
  };
}

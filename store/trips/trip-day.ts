import type { GeoPoint } from '@/lib/geo/point';
import { isObject } from '@/lib/json';
import { combineColumns, mapColumn, type Table, type TableColumn } from '@/lib/table';
import { DAY, SECOND } from '@/lib/time/duration';
import { instantOf } from './trip';

/** A `TableColumn` whose codes are as narrow as its values allow. */
export interface NarrowColumn<T> {
  values: (T | undefined)[];
  codes: Uint16Array | Int32Array;
}

/** Where a trip began or ended: a station's id, or a point in the street. */
export type TripEnd = string | GeoPoint;

/** One UTC day's trips, in no order, in the form that reports go through. */
export interface TripDay {
  day: number;
  count: number;
  /** Seconds from the start of the day. */
  starts: Int32Array;
  /** -1 where it is not known. */
  seconds: Int32Array;
  from: NarrowColumn<TripEnd>;
  to: NarrowColumn<TripEnd>;
  rider: NarrowColumn<string>;
  bike: NarrowColumn<string>;
}

/** Generous, as a point is an object and a dictionary holds many. */
const BYTES_PER_VALUE = 60;

export const bytesOf = ({ starts, seconds, from, to, rider, bike }: TripDay) =>
  [from, to, rider, bike].reduce(
    (sum, { values, codes }) => sum + codes.byteLength + values.length * BYTES_PER_VALUE,
    starts.byteLength + seconds.byteLength,
  );

const narrow = <T>({ values, codes }: TableColumn<T>): NarrowColumn<T> => ({
  values,
  codes: values.length <= 2 ** 16 ? new Uint16Array(codes) : codes,
});

function spell({ values, codes }: TableColumn, convert: (value: unknown) => number): Int32Array {
  const numbers = new Int32Array(values.length);
  for (let code = 0; code < values.length; code++) numbers[code] = convert(values[code]);
  const spelled = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) spelled[row] = numbers[codes[row] ?? 0] ?? 0;
  return spelled;
}

export function tripDayOf(day: number, { rowCount, columns }: Table): TripDay {
  const column = (name: string) => columns.get(name) ?? { values: [undefined], codes: new Int32Array(rowCount) };
  const texts = (name: string) => mapColumn(column(name), (value) => (typeof value === 'string' ? value : undefined));
  const ends = (station: string, place: string): TableColumn<TripEnd> => {
    const points = mapColumn(column(place), (value) =>
      isObject(value) ? { lat: Number(value.lat), lon: Number(value.lon) } : undefined,
    );
    if (points.values.length === 1) return texts(station);
    return combineColumns<string, GeoPoint, TripEnd>(texts(station), points, (id, point) => id ?? point);
  };
  return {
    day,
    count: rowCount,
    starts: spell(column('timestamp'), (value) => (instantOf(value) - day * DAY) / SECOND),
    seconds: spell(column('seconds'), (value) => (typeof value === 'number' ? value : -1)),
    from: narrow(ends('station', 'place')),
    to: narrow(ends('endStation', 'endPlace')),
    rider: narrow(texts('rider')),
    bike: narrow(texts('bike')),
  };
}

import type { GeoPoint } from '@/lib/geo/point';
import { isObject } from '@/lib/json';
import { codeColumn, type Table, type TableColumn } from '@/lib/table';
import { SECOND } from '@/lib/time/duration';
import type { TimeZone } from '@/lib/time/zone';
import { localHour, OBSERVATION_FIELDS, type Observation } from './observation';

const toSecond = (instant: number) => Math.floor(instant / SECOND) * SECOND;

/** The id of an observation's document: its index-sort values joined by "@", which the embedded engine need not store. */
export const ID_FIELDS = [
  { path: 'station', parse: String },
  { path: 'timestamp', parse: (value: unknown) => Date.parse(String(value)) },
];

/** The documents of these observations. */
export function toTable(rows: readonly Observation[], zone: TimeZone): Table {
  const column = (valueAt: (row: number) => unknown) => codeColumn(rows.length, valueAt);
  const times = column((row) => rows[row]?.timestamp);
  const fromTime = (compute: (instant: number) => unknown): TableColumn => ({
    codes: times.codes,
    values: times.values.map((instant, code) => (code === 0 ? undefined : compute(toSecond(Number(instant))))),
  });
  const columns = {
    timestamp: fromTime((instant) => `${new Date(instant).toISOString().slice(0, 19)}Z`),
    station: column((row) => rows[row]?.station),
    name: column((row) => rows[row]?.name),
    location: column(sharedLocation(rows)),
    bicycles: column((row) => rows[row]?.bicycles),
    locks: column((row) => rows[row]?.locks),
    ebikes: column((row) => rows[row]?.ebikes),
    capacity: column((row) => rows[row]?.capacity),
    disabledBicycles: column((row) => rows[row]?.disabledBicycles),
    disabledLocks: column((row) => rows[row]?.disabledLocks),
    weekday: fromTime((instant) => localHour(instant, zone).weekday),
    hourOfDay: fromTime((instant) => localHour(instant, zone).hourOfDay),
    installed: column((row) => rows[row]?.installed),
    renting: column((row) => rows[row]?.renting),
    returning: column((row) => rows[row]?.returning),
  };
  return { rowCount: rows.length, columns: new Map(Object.entries(columns)) };
}

/** One object for a station's place for as long as it stays there, so that the column has few values. */
function sharedLocation(rows: readonly Observation[]) {
  const places = new Map<string | undefined, GeoPoint>();
  return (row: number) => {
    const location = rows[row]?.location;
    if (!location) return undefined;
    const known = places.get(rows[row]?.station);
    if (known?.lat === location.lat && known.lon === location.lon) return known;
    places.set(rows[row]?.station, location);
    return location;
  };
}

/** A function that gives each row of a table as an observation. A field that the table lacks is unknown. */
export function observationReader({ columns, rowCount }: Table): (row: number) => Observation {
  const none = new Int32Array(rowCount);
  const field = <T>(name: keyof Observation, convert: (value: unknown) => T) => {
    const { values = [undefined], codes = none } = columns.get(name) ?? {};
    return { codes, values: values.map(convert) };
  };
  const count = (name: keyof Observation) => field(name, (value) => (typeof value === 'number' ? value : undefined));
  const flag = (name: keyof Observation) => field(name, (value) => value !== false);
  const timestamp = field('timestamp', (value) => (typeof value === 'number' ? value : Date.parse(String(value))));
  const station = field('station', String);
  const name = field('name', (value) => (typeof value === 'string' ? value : undefined));
  const location = field('location', (value) =>
    isObject(value) ? { lat: Number(value.lat), lon: Number(value.lon) } : undefined,
  );
  const [bicycles, locks, ebikes, capacity] = [count('bicycles'), count('locks'), count('ebikes'), count('capacity')];
  const [disabledBicycles, disabledLocks] = [count('disabledBicycles'), count('disabledLocks')];
  const [installed, renting, returning] = [flag('installed'), flag('renting'), flag('returning')];
  const pick = <T>({ values, codes }: { values: T[]; codes: Int32Array }, row: number) => values[codes[row] ?? 0];
  return (row) => ({
    timestamp: pick(timestamp, row) ?? 0,
    station: pick(station, row) ?? '',
    name: pick(name, row),
    location: pick(location, row),
    bicycles: pick(bicycles, row) ?? 0,
    locks: pick(locks, row),
    ebikes: pick(ebikes, row),
    capacity: pick(capacity, row),
    disabledBicycles: pick(disabledBicycles, row),
    disabledLocks: pick(disabledLocks, row),
    installed: pick(installed, row) ?? true,
    renting: pick(renting, row) ?? true,
    returning: pick(returning, row) ?? true,
  });
}

/** Observations from the sources of hits. */
export function fromDocuments(documents: readonly Record<string, unknown>[]): Observation[] {
  const read = observationReader(tableOf(documents, OBSERVATION_FIELDS));
  return documents.map((_, row) => read(row));
}

export const tableOf = (documents: readonly Record<string, unknown>[], fields: readonly string[]): Table => ({
  rowCount: documents.length,
  columns: new Map(fields.map((name) => [name, codeColumn(documents.length, (row) => documents[row]?.[name])])),
});

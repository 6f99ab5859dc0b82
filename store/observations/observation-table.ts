import type { GeoPoint } from '@/lib/geo/point';
import { isObject } from '@/lib/json';
import { codeColumn, mapColumn, type Table, type TableColumn, valueAt } from '@/lib/table';
import type { TimeZone } from '@/lib/time/zone';
import {
  type DocumentField,
  isStateField,
  localHour,
  OBSERVATION_FIELDS,
  type Observation,
  toSecond,
} from './observation';

/** The id of an observation's document: its index-sort values joined by "@", which the embedded engine need not store. */
export const ID_FIELDS = [
  { path: 'station', parse: String },
  { path: 'timestamp', parse: (value: unknown) => Date.parse(String(value)) },
];

/** The values of the fields that follow from the time, for each of these times. */
export function timeFields(instants: readonly (number | undefined)[], zone: TimeZone) {
  const hours = instants.map((instant) => (instant === undefined ? undefined : localHour(instant, zone)));
  return new Map<DocumentField, unknown[]>([
    ['timestamp', instants.map((instant) => (instant === undefined ? undefined : utcText(instant)))],
    ['weekday', hours.map((hour) => hour?.weekday)],
    ['hourOfDay', hours.map((hour) => hour?.hourOfDay)],
  ]);
}

const utcText = (instant: number) => `${new Date(instant).toISOString().slice(0, 19)}Z`;

/** One field of these observations. */
export function columnOf(rows: readonly Observation[], field: keyof Observation): TableColumn {
  return codeColumn<unknown>(rows.length, field === 'location' ? sharedLocation(rows) : (row) => rows[row]?.[field]);
}

/** The documents of these observations. */
export function toTable(rows: readonly Observation[], zone: TimeZone): Table {
  const times = codeColumn(rows.length, (row) => rows[row]?.timestamp);
  const fromTime = timeFields(
    times.values.map((instant) => instant && toSecond(instant)),
    zone,
  );
  const columns = OBSERVATION_FIELDS.map((field) => {
    const isGiven = field === 'carried' || isStateField(field);
    return [
      field,
      isGiven ? columnOf(rows, field) : { values: fromTime.get(field) ?? [], codes: times.codes },
    ] as const;
  });
  // An index from before a field was added refuses even its name.
  return { rowCount: rows.length, columns: new Map(columns.filter(([, { values }]) => values.length > 1)) };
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
  const none = { values: [undefined], codes: new Int32Array(rowCount) };
  const field = <T>(name: keyof Observation, convert: (value: unknown) => T | undefined) =>
    mapColumn(columns.get(name) ?? none, (value) => (value === undefined ? undefined : convert(value)));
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
  const carried = field('carried', (value) => value === true || undefined);
  return (row) =>
    ({
      timestamp: valueAt(timestamp, row) ?? lacks('timestamp'),
      station: valueAt(station, row) ?? lacks('station'),
      name: valueAt(name, row),
      location: valueAt(location, row),
      bicycles: valueAt(bicycles, row) ?? lacks('bicycles'),
      locks: valueAt(locks, row),
      ebikes: valueAt(ebikes, row),
      capacity: valueAt(capacity, row),
      disabledBicycles: valueAt(disabledBicycles, row),
      disabledLocks: valueAt(disabledLocks, row),
      installed: valueAt(installed, row) ?? true,
      renting: valueAt(renting, row) ?? true,
      returning: valueAt(returning, row) ?? true,
      carried: valueAt(carried, row),
    }) satisfies Record<keyof Observation, unknown>;
}

/** Only a write through the engine's port or straight to a cluster can leave such a document. */
export function lacks(field: keyof Observation): never {
  throw new Error(
    `a stored observation has no ${field}; find it with a query for must_not exists ${field}, and delete it`,
  );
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

import { combineColumns, mapColumn, type TableColumn } from '@/lib/table';
import {
  bikeCount,
  dockCount,
  Fault,
  flagOr,
  freeDocks,
  isBlank,
  isClosed,
  type ListedStation,
  locationOf,
  looseFlag,
  looseNumber,
  optionalCount,
  stationId,
  stationName,
} from '../../common/reading';
import type { ObservationBatch } from '../observation-batch';
import { type Cells, holds, orElse } from './cells';

/** What turning a batch's cells into observations takes. */
export interface Converters {
  findStation(key: string): ListedStation | undefined;
  readTimes(stations: TableColumn<string>): TableColumn<number | Fault>;
  onBadCoordinates(line: number): void;
}

const IN_STREET = new Fault('a bike in the street, not a station');
const isUnknown = (value: unknown) => value === undefined;

/** Applies the checks of `toReading` and `observe` to columns: once for each distinct value, and in the same order. */
export function convertCells({ fields, rowCount, lineOf }: Cells, converters: Converters): ObservationBatch {
  const faults = new Map<number, Fault>();
  function sift<T>(column: TableColumn<T | Fault>): TableColumn<T> {
    const { values, codes } = column;
    if (holds(column, (value) => value instanceof Fault)) {
      const isFault = Uint8Array.from(values, (value) => Number(value instanceof Fault));
      for (let row = 0; row < rowCount; row++) {
        const fault = isFault[codes[row] ?? 0] ? values[codes[row] ?? 0] : undefined;
        if (fault instanceof Fault && !faults.has(row)) faults.set(row, fault);
      }
    }
    return mapColumn(column, (value) => (value instanceof Fault ? undefined : value));
  }
  const optional = <T>(column: TableColumn | undefined, convert: (value: unknown) => T | undefined) =>
    column && mapColumn(column, convert);

  if (fields.inStreet) sift(mapColumn(fields.inStreet, (value) => (looseFlag(value, false) ? IN_STREET : undefined)));
  const keys = sift<string>(mapColumn(fields.station, stationId));
  const listed = mapColumn(keys, (key) =>
    key === undefined ? undefined : (converters.findStation(key) ?? { id: key }),
  );
  const completed = <T>(own: TableColumn<T> | undefined, pick: (station: ListedStation) => T | undefined) =>
    orElse(
      own,
      mapColumn(listed, (station) => station && pick(station)),
      isUnknown,
    );
  const station = mapColumn(listed, (each) => each?.id);
  const bicycles = sift<number>(mapColumn(fields.bicycles, bikeCount));
  const capacity = completed(optional(fields.capacity, optionalCount), (each) => each.capacity);

  let locks = fields.locks && sift<number>(mapColumn(fields.locks, dockCount));
  const takesAny = completed(
    optional(fields.virtual, (value) => looseFlag(value, false) || undefined),
    (each) => (each.takesAny && !each.room) || undefined,
  );
  if (locks && takesAny.values.includes(true))
    locks = combineColumns(locks, takesAny, (free, any) => freeDocks(free, undefined, any));
  if (locks && capacity.values.includes(0))
    locks = combineColumns(locks, capacity, (free, all) => freeDocks(free, all, false));

  const shut = [
    optional(fields.status, isClosed),
    optional(fields.open, (value) => looseFlag(value, true) === false),
    optional(fields.closed, (value) => looseFlag(value, false) === true),
  ].flatMap((each) => (each?.values.includes(true) ? each : []));
  const isOpen =
    shut.length === 0
      ? undefined
      : mapColumn(
          shut.reduce((a, b) => combineColumns(a, b, (x, y) => x || y)),
          (each) => !each,
        );
  function flag(own: TableColumn | undefined, fallback: TableColumn<boolean> | undefined) {
    if (!own) return fallback;
    const hasGaps = fallback && holds(own, isBlank);
    return sift<boolean>(
      hasGaps
        ? combineColumns(own, fallback, (value, open) => flagOr(value, open ?? true))
        : mapColumn(own, (value) => flagOr(value, true)),
    );
  }

  let badLatitude: unknown;
  const { lat, lon } = fields;
  const place =
    lat &&
    lon &&
    combineColumns(lat, lon, (a, b) => {
      const location = locationOf({ lat: a, lon: b });
      if (!location && !isBlank(a) && looseNumber(a) !== 0) badLatitude ??= a;
      return location;
    });
  if (lat && badLatitude !== undefined)
    converters.onBadCoordinates(lineOf(Math.max(0, lat.codes.indexOf(lat.values.indexOf(badLatitude)))));

  const columns = {
    station,
    name: completed(optional(fields.name, stationName), (each) => each.name),
    location: completed(place, (each) => each.location),
    bicycles,
    locks,
    ebikes: optional(fields.ebikes, optionalCount),
    capacity,
    disabledBicycles: optional(fields.disabledBicycles, optionalCount),
    disabledLocks: optional(fields.disabledLocks, optionalCount),
    installed: flag(fields.installed, undefined),
    renting: flag(fields.renting, isOpen),
    returning: flag(fields.returning, isOpen),
    timestamp: sift<number>(converters.readTimes(station)),
  };
  return { rowCount, columns, faults, lineOf };
}

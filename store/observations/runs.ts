import { at } from '@/lib/arrays';
import type { JsonObject } from '@/lib/json';
import { type RunColumn, RunCursor, type RunTable } from '@/lib/runs';
import { DAY } from '@/lib/time/duration';
import type { Backend } from '../backends/backend';
import { indexOf } from './observation';
import { type TimeRange, timeFilter } from './observations';

/** A count that the source lacks. */
export const UNKNOWN = -1;
export const INSTALLED = 1;
export const RENTING = 2;
export const RETURNING = 4;

/**
 * One UTC day of a system, station by station and in order of time. A run is a station's observations at consecutive
 * `moments` with the same counts and flags. Two runs in a row may still be alike, as when the station missed a poll.
 */
export interface DayRuns {
  /** Every time at which some station was observed, ascending, in epoch milliseconds. */
  moments: Float64Array;
  stations: string[];
  /** The runs of `stations[s]` go from `firstRun[s]` up to `firstRun[s + 1]`. */
  firstRun: Int32Array;
  /** Run `r` is the observations at `moments[start[r]]` up to, but not including, `moments[end[r]]`. */
  start: Int32Array;
  end: Int32Array;
  bicycles: Int32Array;
  /** These two may be `UNKNOWN`. */
  locks: Int32Array;
  capacity: Int32Array;
  /** `INSTALLED`, `RENTING` and `RETURNING`. */
  flags: Uint8Array;
}

export interface DaySelection extends TimeRange {
  filters?: JsonObject[];
  signal?: AbortSignal;
}

/** Some fields of a day's observations, with station and time, by which they are sorted. */
export async function readDayColumns(
  backend: Backend,
  system: string,
  day: number,
  fields: string[],
  { from, to, filters = [], signal }: DaySelection = {},
): Promise<RunTable> {
  const range = {
    from: from !== undefined && from > day * DAY ? from : undefined,
    to: to !== undefined && to < (day + 1) * DAY ? to : undefined,
  };
  const sort = ['station', 'timestamp'];
  const request = {
    query: { bool: { filter: [...timeFilter(range), ...filters] } },
    sort,
    fields: [...sort, ...fields],
  };
  return backend.readRuns(indexOf(system, day), request, signal);
}

export function cursorOf({ columns, rowCount }: RunTable, field: string): RunCursor {
  const missing: RunColumn = { values: [undefined], ends: Int32Array.of(rowCount), cells: Int32Array.of(0), step: 0 };
  return new RunCursor(columns.get(field) ?? missing);
}

/** The embedded engine gives a time as a number, and a cluster as text. */
export const instantOf = (value: unknown) => (typeof value === 'number' ? value : Date.parse(String(value)));

/** The distinct times in order, and each cell's place among them. */
function momentsOf({ values }: RunColumn) {
  const instants = Float64Array.from(values, instantOf);
  const known = instants.subarray(1);
  if (known.every((instant, i) => instant > (known[i - 1] ?? Number.NEGATIVE_INFINITY)))
    return { moments: known, places: Int32Array.from(instants, (_, cell) => cell - 1), isInOrder: true };
  const moments = Float64Array.from(new Set(instants.filter((instant) => !Number.isNaN(instant)))).sort();
  const placeOf = new Map(Array.from(moments, (instant, place) => [instant, place]));
  return { moments, places: Int32Array.from(instants, (instant) => placeOf.get(instant) ?? -1), isInOrder: false };
}

function toRuns(table: RunTable): DayRuns {
  const { rowCount } = table;
  const cursor = (field: string) => cursorOf(table, field);
  const counts = ({ column }: RunCursor) =>
    Int32Array.from(column.values, (value) => (value === undefined || value === null ? UNKNOWN : Number(value)));
  const [station, time, bicycles, locks] = [
    cursor('station'),
    cursor('timestamp'),
    cursor('bicycles'),
    cursor('locks'),
  ];
  const [capacity, installed] = [cursor('capacity'), cursor('installed')];
  const [renting, returning] = [cursor('renting'), cursor('returning')];
  const [bicyclesOf, locksOf, capacityOf] = [counts(bicycles), counts(locks), counts(capacity)];
  const flag = ({ column, cell }: RunCursor, bit: number) => (column.values[cell] === false ? 0 : bit);
  const { moments, places, isInOrder } = momentsOf(time.column);
  const risesInRuns = isInOrder && time.column.step === 1;

  const cutsOf = ({ column }: RunCursor) => (column.step === 0 ? column.ends.length : rowCount);
  const cuts = [station, bicycles, locks, capacity, installed, renting, returning].map(cutsOf);
  const timeCuts = risesInRuns ? time.column.ends.length : rowCount;
  const most = Math.min(
    rowCount,
    cuts.reduce((sum, each) => sum + each, timeCuts),
  );
  const numbers = () => new Int32Array(most);
  const [starts, ends, bikes, docks, capacities] = [numbers(), numbers(), numbers(), numbers(), numbers()];
  const flags = new Uint8Array(most);
  const stations: string[] = [];
  const firstRun: number[] = [];
  let count = 0;
  let stationCell = -1;
  // Station, capacity and flags seldom change, so the counts are walked within each stretch of those.
  for (let row = 0; row < rowCount; ) {
    const steadyEnd = Math.min(
      station.seekLevel(row),
      capacity.seekLevel(row),
      installed.seekLevel(row),
      renting.seekLevel(row),
      returning.seekLevel(row),
    );
    if (station.cell !== stationCell) {
      stationCell = station.cell;
      stations.push(String(at(station.column.values, stationCell)));
      firstRun.push(count);
    }
    const bits = flag(installed, INSTALLED) | flag(renting, RENTING) | flag(returning, RETURNING);
    const listed = capacityOf[capacity.cell] ?? UNKNOWN;
    for (const first = count; row < steadyEnd; ) {
      const timeEnd = time.seek(row);
      const next = Math.min(steadyEnd, risesInRuns ? timeEnd : row + 1, bicycles.seekLevel(row), locks.seekLevel(row));
      const start = places[time.cell] ?? 0;
      const held = bicyclesOf[bicycles.cell] ?? 0;
      const free = locksOf[locks.cell] ?? UNKNOWN;
      const last = count - 1;
      if (count === first || ends[last] !== start || bikes[last] !== held || docks[last] !== free) {
        starts[count] = start;
        bikes[count] = held;
        docks[count] = free;
        capacities[count] = listed;
        flags[count++] = bits;
      }
      ends[count - 1] = start + next - row;
      row = next;
    }
  }
  return {
    moments,
    stations,
    firstRun: Int32Array.from([...firstRun, count]),
    start: starts.subarray(0, count),
    end: ends.subarray(0, count),
    bicycles: bikes.subarray(0, count),
    locks: docks.subarray(0, count),
    capacity: capacities.subarray(0, count),
    flags: flags.subarray(0, count),
  };
}

const FIELDS = ['bicycles', 'locks', 'capacity', 'installed', 'renting', 'returning'];

/** A day with no observations has no stations. */
export const readDayRuns = async (backend: Backend, system: string, day: number, selection?: DaySelection) =>
  toRuns(await readDayColumns(backend, system, day, FIELDS, selection));

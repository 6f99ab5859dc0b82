import { scratch } from '@/lib/table';

// The only work of an import, past its format, that is done for every row. Each loop is a small function of its own,
// which V8 compiles soon and once.

/** The slot of rows that are to be passed over. No other is next to it. */
export const NO_SLOT = -0.5;

export interface Rows {
  /** By row: a code for its time, and one for its station. */
  times: Int32Array;
  stations: Int32Array;
  /** By time code. A moment that follows another has the next slot. */
  slotAt: Float64Array;
  /** By station code: a number below `stationCount`. */
  stationOf: Int32Array;
  stationCount: number;
  /** The codes of the columns that can differ between a station's rows. */
  varying: Iterable<Int32Array>;
}

const [beforeFor, changedFor, firstRowsFor, lengthsFor] = [scratch(), scratch(), scratch(), scratch()];

/** For each row, the one before it with the same station; or itself. */
function findBefore(stations: Int32Array, stationOf: Int32Array, last: Int32Array, before: Int32Array): void {
  for (let row = 0; row < before.length; row++) {
    const station = stationOf[stations[row] ?? 0] ?? 0;
    const earlier = last[station] ?? -1;
    before[row] = earlier < 0 ? row : earlier;
    last[station] = row;
  }
}

function markChanges(codes: Int32Array, before: Int32Array, changed: Int32Array): void {
  for (let row = 0; row < codes.length; row++) if (codes[row] !== codes[before[row] ?? 0]) changed[row] = 1;
}

/** Returns the number of runs. Each row's entry in `before` becomes its run. */
function gather(
  times: Int32Array,
  slotAt: Float64Array,
  before: Int32Array,
  changed: Int32Array,
  firstRows: Int32Array,
  lengths: Int32Array,
): number {
  let count = 0;
  for (let row = 0; row < before.length; row++) {
    const slot = slotAt[times[row] ?? 0] ?? 0;
    if (slot < 0) continue;
    const earlier = before[row] ?? 0;
    const goesOn = changed[row] === 0 && slotAt[times[earlier] ?? 0] === slot - 1;
    const run = goesOn ? (before[earlier] ?? 0) : count++;
    if (!goesOn) firstRows[run] = row;
    lengths[run] = (lengths[run] ?? 0) + 1;
    before[row] = run;
  }
  return count;
}

/** Each run is one station's rows in one state, at slots in a row. They are overwritten by the next call. */
export function findRuns({ times, slotAt, stations, stationOf, stationCount, varying }: Rows) {
  const rowCount = times.length;
  const [before, changed] = [beforeFor(rowCount), changedFor(rowCount)];
  const [firstRows, lengths] = [firstRowsFor(rowCount), lengthsFor(rowCount)];
  findBefore(stations, stationOf, new Int32Array(stationCount).fill(-1), before);
  for (const codes of varying) markChanges(codes, before, changed);
  const count = gather(times, slotAt, before, changed, firstRows, lengths);
  return { firstRows: firstRows.subarray(0, count), lengths: lengths.subarray(0, count) };
}

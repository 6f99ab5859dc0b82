import { at } from '@/lib/arrays';
import { oncePer } from '@/lib/once-per';
import type { RunColumn, RunTable } from '@/lib/runs';
import { rowNumbers, scratch, type TableColumn, valueAt } from '@/lib/table';
import type { TimeZone } from '@/lib/time/zone';
import type { Period } from './changes';
import { isFlag, isStateField, OBSERVATION_FIELDS, type StateField } from './observation';
import { lacks, timeFields } from './observation-table';

/**
 * Some of one UTC day's observations. A stretch is one station, in one state, at moments in a row. Few rows differ from
 * their station's last, so there are far fewer stretches than rows. A station's are together, and in order of time.
 */
export interface Stretches {
  /** Whole seconds in epoch milliseconds, ascending. */
  moments: Float64Array;
  /** Stretch `i` is at `lengths[i]` moments from `moments[starts[i]]` on, and is row `states[i]` of the columns. */
  starts: Int32Array;
  lengths: Int32Array;
  states: Int32Array;
  /** 1 for each stretch that is carried; undefined if none is. */
  carried?: Uint8Array;
  /** A field with no column, or no value, is unknown; a flag is then true. */
  columns: Map<StateField, TableColumn>;
}

export function rowCountOf({ lengths }: Stretches): number {
  let sum = 0;
  for (let i = 0; i < lengths.length; i++) sum += lengths[i] ?? 0;
  return sum;
}

export const periodOf = ({ moments }: Stretches): Period => ({
  first: at(moments, 0),
  last: at(moments, moments.length - 1),
});

/** Each station's stretches, which go from `from` up to `to`. */
export const stationsOf = oncePer(
  ({ states, columns }: Stretches): ReadonlyMap<string, { from: number; to: number }> => {
    const column = columns.get('station') ?? lacks('station');
    const stations = new Map<string, { from: number; to: number }>();
    for (let from = 0, to = 0; from < states.length; from = to) {
      const id = valueAt(column, states[from] ?? 0) ?? lacks('station');
      to = endOfValue(column, states, from);
      stations.set(String(id), { from, to });
    }
    return stations;
  },
);

/** The first stretch after `from` with another value in this column. */
function endOfValue({ values, codes }: TableColumn, states: Int32Array, from: number): number {
  const first = codes[states[from] ?? 0] ?? 0;
  let to = from + 1;
  for (; to < states.length; to++) {
    const code = codes[states[to] ?? 0] ?? 0;
    if (code !== first && values[code] !== values[first]) break;
  }
  return to;
}

/** Gathers stretches, and joins one to the last if it only goes on with it. */
export class StretchList {
  private starts: Int32Array = new Int32Array(256);
  private lengths: Int32Array = new Int32Array(256);
  /** Twice the state, plus 1 if carried. */
  private kinds: Int32Array = new Int32Array(256);
  private count = 0;

  add(start: number, length: number, state: number, carried = 0): void {
    const last = this.count - 1;
    const kind = 2 * state + carried;
    if (last >= 0 && this.kinds[last] === kind && (this.starts[last] ?? 0) + (this.lengths[last] ?? 0) === start) {
      this.lengths[last] = (this.lengths[last] ?? 0) + length;
      return;
    }
    if (this.count === this.starts.length)
      [this.starts, this.lengths, this.kinds] = [doubled(this.starts), doubled(this.lengths), doubled(this.kinds)];
    this.starts[this.count] = start;
    this.lengths[this.count] = length;
    this.kinds[this.count++] = kind;
  }

  build(moments: Float64Array, columns: Stretches['columns']): Stretches {
    const { count, kinds } = this;
    const [states, carried] = [new Int32Array(count), new Uint8Array(count)];
    for (let i = 0; i < count; i++) {
      states[i] = (kinds[i] ?? 0) >> 1;
      carried[i] = (kinds[i] ?? 0) & 1;
    }
    const [starts, lengths] = [this.starts.subarray(0, count), this.lengths.subarray(0, count)];
    return { moments, starts, lengths, states, carried: carried.includes(1) ? carried : undefined, columns };
  }
}

export function doubled(numbers: Int32Array): Int32Array {
  const grown = new Int32Array(2 * numbers.length);
  grown.set(numbers);
  return grown;
}

/** In parts of about this many rows. */
export function splitStretches(whole: Stretches, rowCount: number): Stretches[] {
  const parts: Stretches[] = [];
  for (let from = 0, to = 0; from < whole.starts.length; from = to) {
    for (let rows = 0; rows < rowCount && to < whole.starts.length; ) rows += at(whole.lengths, to++);
    const cut = (numbers: Int32Array) => numbers.subarray(from, to);
    const { starts, lengths, states, carried } = whole;
    parts.push({
      ...whole,
      starts: cut(starts),
      lengths: cut(lengths),
      states: cut(states),
      carried: carried?.subarray(from, to),
    });
  }
  return parts;
}

/** The id of each row's document. */
export function idsOf(stretches: Stretches): string[] {
  const { moments, starts, lengths } = stretches;
  const ids: string[] = [];
  for (const [station, { from, to }] of stationsOf(stretches))
    for (let i = from; i < to; i++)
      for (const moment of moments.subarray(at(starts, i), at(starts, i) + at(lengths, i)))
        ids.push(`${station}@${moment}`);
  return ids;
}

const [endsFor, cellsFor] = [scratch(), scratch()];

/** Joins stretches into runs, and returns how many. Stretch `i` begins with the cell `codes[keys[i]]`. */
function joinRuns(
  lengths: Int32Array,
  codes: Int32Array,
  keys: Int32Array,
  step: number,
  ends: Int32Array,
  cells: Int32Array,
) {
  let count = 0;
  for (let i = 0, row = 0, expected = -1; i < lengths.length; i++) {
    const cell = codes[keys[i] ?? 0] ?? 0;
    const length = lengths[i] ?? 0;
    if (cell !== expected) cells[count++] = cell;
    row += length;
    ends[count - 1] = row;
    expected = cell + step * length;
  }
  return count;
}

/** The documents of these observations. Fields that none of them has are left out. */
export function toRunTable(stretches: Stretches, zone: TimeZone): RunTable {
  const { moments, starts, lengths, states, carried, columns } = stretches;
  const rowCount = rowCountOf(stretches);
  const [ends, cells] = [endsFor(starts.length), cellsFor(starts.length)];
  function runsOf(codes: Int32Array, keys: Int32Array, step: 0 | 1) {
    const count = joinRuns(lengths, codes, keys, step, ends, cells);
    return { ends: ends.slice(0, count), cells: cells.slice(0, count), step };
  }

  const byTime = runsOf(rowNumbers(moments.length + 1).subarray(1), starts, 1);
  const fromTime = timeFields([undefined, ...moments], zone);
  const table = new Map<string, RunColumn>();
  for (const field of OBSERVATION_FIELDS) {
    const column = isStateField(field) ? columns.get(field) : undefined;
    const values = fromTime.get(field);
    if (values) {
      table.set(field, { values, ...byTime });
    } else if (isStateField(field) && isFlag(field)) {
      const always = { values: FLAG_VALUES, ends: Int32Array.of(rowCount), cells: Int32Array.of(2), step: 0 } as const;
      const runs = column?.values.includes(false) ? runsOf(column.codes, states, 0) : undefined;
      const cells = runs?.cells.map((code) => (column?.values[code] === false ? 1 : 2));
      table.set(field, runs && cells ? { ...always, ends: runs.ends, cells } : always);
    } else if (column?.values.some((value) => value !== undefined)) {
      table.set(field, { values: column.values, ...runsOf(column.codes, states, 0) });
    } else if (field === 'carried' && carried) {
      table.set(field, { values: FLAG_VALUES, ...runsOf(Int32Array.of(1, 2), new Int32Array(carried), 0) });
    }
  }
  return { rowCount, columns: table };
}

const FLAG_VALUES = [undefined, false, true];

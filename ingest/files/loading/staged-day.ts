import { at, obtain } from '@/lib/arrays';
import { rowNumbers, type TableColumn } from '@/lib/table';
import { STATE_FIELDS, type StateField } from '@/store/observations/observation';
import { lacks } from '@/store/observations/observation-table';
import { type Stretches, StretchList } from '@/store/observations/stretches';
import { keyOf } from './compare';

// A record is a stretch as it arrived: these two numbers, and then the code of each of `STATE_FIELDS`.
export const START = 0;
export const LENGTH = 1;
export const FIELDS = 2;
export const RECORD_SIZE = FIELDS + STATE_FIELDS.length;

const offsetOf = (field: StateField) => FIELDS + STATE_FIELDS.indexOf(field);
const [BICYCLES, LOCKS] = [offsetOf('bicycles'), offsetOf('locks')];

/** The distinct values of one field, over many batches. */
export class Values {
  readonly list: unknown[] = [undefined];
  private readonly codes = new Map<unknown, number>();

  constructor(readonly field: StateField) {}

  codeOf(value: unknown): number {
    if (value === undefined) return 0;
    const key = keyOf(this.field, value);
    return this.codes.get(key) ?? obtain(this.codes, key, () => this.list.push(value) - 1);
  }

  codesOf(values: readonly unknown[]): Int32Array {
    const codes = new Int32Array(values.length);
    for (let i = 0; i < values.length; i++) codes[i] = this.codeOf(values[i]);
    return codes;
  }
}

/** A day's rows in order, and what became of those that shared a station and a second. */
export interface SortedDay {
  stretches: Stretches;
  /** Rows that a later one replaced. */
  repeated: number;
  /** Those of them whose counts differed. */
  contradicted: number;
}

/** One day's rows, as they arrive. Its moments are numbered in that order too. */
export class StagedDay {
  records = new Int32Array(32 * RECORD_SIZE);
  count = 0;
  /** The number of the last batch that added to it. */
  touched = 0;
  private readonly numbers = new Map<number, number>();

  constructor(readonly day: number) {}

  get momentCount(): number {
    return this.numbers.size;
  }

  numberOf(instant: number): number {
    const number = this.numbers.get(instant) ?? this.numbers.size;
    this.numbers.set(instant, number);
    return number;
  }

  /** Makes room for a record, and returns where it lies. */
  append(): number {
    const offset = RECORD_SIZE * this.count++;
    if (offset === this.records.length) {
      const grown = new Int32Array(Math.ceil(1.5 * this.count) * RECORD_SIZE);
      grown.set(this.records);
      this.records = grown;
    }
    return offset;
  }

  /** `values` has what the codes of each of `STATE_FIELDS` stand for. */
  sort(values: readonly unknown[][]): SortedDay {
    const records = this.records.subarray(0, RECORD_SIZE * this.count);
    const moments = Float64Array.from(this.numbers.keys()).sort();
    const places = new Int32Array(moments.length);
    for (let place = 0; place < moments.length; place++) places[this.numbers.get(moments[place] ?? 0) ?? -1] = place;
    const columns = new Map<StateField, TableColumn>();
    for (const [i, field] of STATE_FIELDS.entries())
      if (at(values, i).length > 1) columns.set(field, columnOf(records, FIELDS + i, at(values, i)));

    const { order, ends } = byStation(columns.get('station') ?? lacks('station'));
    const [starts, lengths] = [numbersAt(records, START, order), numbersAt(records, LENGTH, order)];
    if (places.every((place, number) => place === number) && areInTurn(starts, lengths, ends))
      return { stretches: { moments, starts, lengths, states: order, columns }, repeated: 0, contradicted: 0 };
    const { list, ...outcome } = untangle(records, places, order, ends);
    return { stretches: list.build(moments, columns), ...outcome };
  }
}

/** The column of one of the records' codes, with only the values that they hold. */
function columnOf(records: Int32Array, offset: number, values: readonly unknown[]): TableColumn {
  const used: unknown[] = [undefined];
  const codes = new Int32Array(records.length / RECORD_SIZE);
  const renumbered = new Int32Array(values.length);
  for (let record = 0, i = offset; record < codes.length; record++, i += RECORD_SIZE) {
    const code = records[i] ?? 0;
    if (renumbered[code] === 0 && code !== 0) renumbered[code] = used.push(values[code]) - 1;
    codes[record] = renumbered[code] ?? 0;
  }
  return { values: used, codes };
}

function numbersAt(records: Int32Array, offset: number, order: Int32Array): Int32Array {
  const numbers = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) numbers[i] = records[RECORD_SIZE * (order[i] ?? 0) + offset] ?? 0;
  return numbers;
}

/** Each station's records in order of arrival, the stations in order of their ids; and where each station's end. */
function byStation({ values: ids, codes }: TableColumn): { order: Int32Array; ends: Int32Array } {
  const next = countsOf(codes, ids.length);
  const stations = rowNumbers(ids.length).subarray(1);
  let total = 0;
  const ends = stations
    .sort((a, b) => (String(ids[a]) < String(ids[b]) ? -1 : 1))
    .map((station) => {
      [next[station], total] = [total, total + at(next, station)];
      return total;
    });
  return { order: dealOut(codes, next), ends };
}

function countsOf(codes: Int32Array, codeCount: number): Int32Array {
  const counts = new Int32Array(codeCount);
  for (let i = 0; i < codes.length; i++) counts[codes[i] ?? 0] = (counts[codes[i] ?? 0] ?? 0) + 1;
  return counts;
}

/** Puts each row at the next place for its code. */
function dealOut(codes: Int32Array, next: Int32Array): Int32Array {
  const order = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    const place = next[codes[row] ?? 0] ?? 0;
    order[place] = row;
    next[codes[row] ?? 0] = place + 1;
  }
  return order;
}

/** Whether each of a station's records begins after the one before it has ended. */
function areInTurn(starts: Int32Array, lengths: Int32Array, ends: Int32Array): boolean {
  for (let station = 0, i = 0; station < ends.length; station++) {
    for (let free = 0, end = ends[station] ?? 0; i < end; i++) {
      if ((starts[i] ?? 0) < free) return false;
      free = (starts[i] ?? 0) + (lengths[i] ?? 0);
    }
  }
  return true;
}

/** Orders records that overlap or came out of turn, a row at a time. Of two rows at one moment the later wins. */
function untangle(records: Int32Array, places: Int32Array, order: Int32Array, ends: Int32Array) {
  const owners = new Int32Array(places.length).fill(-1);
  const taken = new Int32Array(places.length);
  const outcome = { list: new StretchList(), repeated: 0, contradicted: 0 };
  for (let station = 0, i = 0; station < ends.length; station++) {
    let count = 0;
    for (; i < (ends[station] ?? 0); i++) {
      const record = order[i] ?? 0;
      const offset = RECORD_SIZE * record;
      const start = records[offset + START] ?? 0;
      for (let number = start, end = start + (records[offset + LENGTH] ?? 0); number < end; number++) {
        const place = places[number] ?? 0;
        const earlier = RECORD_SIZE * (owners[place] ?? -1);
        owners[place] = record;
        if (earlier < 0) {
          taken[count++] = place;
          continue;
        }
        outcome.repeated++;
        if (
          records[earlier + BICYCLES] !== records[offset + BICYCLES] ||
          records[earlier + LOCKS] !== records[offset + LOCKS]
        )
          outcome.contradicted++;
      }
    }
    for (const place of taken.subarray(0, count).sort()) {
      outcome.list.add(place, 1, owners[place] ?? 0);
      owners[place] = -1;
    }
  }
  return outcome;
}

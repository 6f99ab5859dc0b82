import { at, obtain } from '@/lib/arrays';
import { pickRows, rowNumbers, type TableColumn } from '@/lib/table';
import { STATE_FIELDS, type StateField } from '@/store/observations/observation';
import { type Stretches, StretchList } from '@/store/observations/stretches';
import { keyOf } from './compare';

// A record is a stretch as it arrived: these two numbers, and then the code of each of `STATE_FIELDS`.
export const START = 0;
export const LENGTH = 1;
export const FIELDS = 2;
export const RECORD_SIZE = FIELDS + STATE_FIELDS.length;

const offsetOf = (field: StateField) => FIELDS + STATE_FIELDS.indexOf(field);
const [STATION, BICYCLES, LOCKS] = [offsetOf('station'), offsetOf('bicycles'), offsetOf('locks')];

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
    const { records } = this;
    const moments = Float64Array.from(this.numbers.keys()).sort();
    const places = new Int32Array(moments.length);
    for (const [place, instant] of moments.entries()) places[this.numbers.get(instant) ?? -1] = place;
    const isInOrder = places.every((place, number) => place === number);
    const owners = new Int32Array(moments.length).fill(-1);
    const taken = new Int32Array(moments.length);
    const list = new StretchList();
    let [repeated, contradicted] = [0, 0];

    const follows = (record: number, i: number, own: Int32Array) => {
      const before = RECORD_SIZE * (own[i - 1] ?? 0);
      return (
        i === 0 || (records[RECORD_SIZE * record] ?? 0) >= (records[before] ?? 0) + (records[before + LENGTH] ?? 0)
      );
    };
    for (const own of this.byStation(at(values, STATION - FIELDS))) {
      if (isInOrder && own.every(follows)) {
        for (const record of own)
          list.add(records[RECORD_SIZE * record] ?? 0, records[RECORD_SIZE * record + LENGTH] ?? 0, record);
        continue;
      }
      let count = 0;
      for (const record of own) {
        const offset = RECORD_SIZE * record;
        for (
          let number = records[offset] ?? 0, end = number + (records[offset + LENGTH] ?? 0);
          number < end;
          number++
        ) {
          const place = places[number] ?? 0;
          const earlier = RECORD_SIZE * (owners[place] ?? -1);
          owners[place] = record;
          if (earlier < 0) {
            taken[count++] = place;
            continue;
          }
          repeated++;
          if (
            records[earlier + BICYCLES] !== records[offset + BICYCLES] ||
            records[earlier + LOCKS] !== records[offset + LOCKS]
          )
            contradicted++;
        }
      }
      for (const place of taken.subarray(0, count).sort()) {
        list.add(place, 1, owners[place] ?? 0);
        owners[place] = -1;
      }
    }
    return { stretches: list.build(moments, this.columns(values)), repeated, contradicted };
  }

  /** Each station's records in order of arrival, the stations in order of their ids. */
  private byStation(ids: readonly unknown[]): Int32Array[] {
    const { records, count } = this;
    const ends = new Int32Array(ids.length);
    const present: number[] = [];
    for (let record = 0; record < count; record++) {
      const station = records[RECORD_SIZE * record + STATION] ?? 0;
      if (ends[station] === 0) present.push(station);
      ends[station] = (ends[station] ?? 0) + 1;
    }
    const sorted = new Int32Array(count);
    let next = 0;
    const groups = present
      .sort((a, b) => (String(ids[a]) < String(ids[b]) ? -1 : 1))
      .map((station) => {
        const [start, end] = [next, next + at(ends, station)];
        [ends[station], next] = [start, end];
        return sorted.subarray(start, end);
      });
    for (let record = 0; record < count; record++) {
      const station = records[RECORD_SIZE * record + STATION] ?? 0;
      sorted[ends[station] ?? 0] = record;
      ends[station] = (ends[station] ?? 0) + 1;
    }
    return groups;
  }

  private columns(values: readonly unknown[][]): Map<StateField, TableColumn> {
    const { records, count } = this;
    const [codes, all] = [new Int32Array(count), rowNumbers(count)];
    const columns = new Map<StateField, TableColumn>();
    for (const [i, field] of STATE_FIELDS.entries()) {
      if (at(values, i).length === 1) continue;
      for (let record = 0; record < count; record++) codes[record] = records[RECORD_SIZE * record + FIELDS + i] ?? 0;
      columns.set(field, pickRows({ values: at(values, i), codes }, all));
    }
    return columns;
  }
}

import { at, obtain } from '@/lib/arrays';
import { codeInOrder } from '@/lib/code-in-order';
import type { Table, TableColumn } from '@/lib/table';
import { DAY, SECOND } from '@/lib/time/duration';
import type { TripColumns } from '@/store/trips/trip';
import type { TripPlace } from './stations';

/** The numbers that a waiting trip is kept as. `seconds` is one too many, and 0 if unknown; the last four index places and labels. */
const FIELD = { second: 0, serial: 1, seconds: 2, from: 3, to: 4, rider: 5, bike: 6 };
const WIDTH = 7;
/** Trips come in blocks of this many, so that a day can grow without being copied. */
const BLOCK = 4096;

/** About 170 MB: a month of the largest system. A file in no order fills every day at once, and a day that is written in pieces must be merged. */
const MOST_WAITING = 6_000_000;
/** A day is taken to be complete when this many trips of other days have come since its last. */
const QUIET = 50_000;

export class DayBuffer {
  count = 0;
  /** How many trips the import had taken when this day last got one. */
  lastUsed = 0;
  private readonly blocks: Int32Array[] = [];
  private block = new Int32Array(0);

  /** `seconds` is -1 if it is unknown. */
  push(second: number, serial: number, seconds: number, from: number, to: number, rider: number, bike: number): void {
    const first = (this.count++ % BLOCK) * WIDTH;
    if (first === 0) {
      this.block = new Int32Array(BLOCK * WIDTH);
      this.blocks.push(this.block);
    }
    const { block } = this;
    block[first + FIELD.second] = second;
    block[first + FIELD.serial] = serial;
    block[first + FIELD.seconds] = seconds + 1;
    block[first + FIELD.from] = from;
    block[first + FIELD.to] = to;
    block[first + FIELD.rider] = rider;
    block[first + FIELD.bike] = bike;
  }

  toTable(day: number, places: TripPlace[], labels: (string | undefined)[]): Table {
    const ends = (field: number) => {
      const { values, codes } = this.column(field, (number) => at(places, number));
      const part = <T>(of: (place: TripPlace) => T | undefined) => ({
        values: values.map((each) => each && of(each)),
        codes,
      });
      return { station: part(({ station }) => station), place: part(({ point }) => point) };
    };
    const to = ends(FIELD.to);
    const columns: TripColumns = {
      timestamp: this.column(FIELD.second, (second) => day * DAY + second * SECOND),
      serial: this.column(FIELD.serial, (serial) => serial),
      ...ends(FIELD.from),
      endStation: to.station,
      endPlace: to.place,
      seconds: this.column(FIELD.seconds, (seconds) => (seconds === 0 ? undefined : seconds - 1)),
      rider: this.column(FIELD.rider, (label) => labels[label]),
      bike: this.column(FIELD.bike, (label) => labels[label]),
    };
    return { rowCount: this.count, columns: new Map(Object.entries(columns)) };
  }

  /** With its values in the order of their numbers, which the engine takes fastest. */
  private column<T>(field: number, valueFor: (number: number) => T | undefined): TableColumn<T> {
    const numbers = new Int32Array(this.count);
    let row = 0;
    for (const block of this.blocks)
      for (let i = field; i < block.length && row < numbers.length; i += WIDTH) numbers[row++] = block[i] ?? 0;
    const { distinct, codes } = codeInOrder(numbers);
    const values: (T | undefined)[] = [undefined];
    for (const number of distinct) values.push(valueFor(number));
    return { values, codes };
  }
}

/** Trips that wait to be written, by UTC day. */
export class DayBuffers {
  private readonly days = new Map<number, DayBuffer>();
  private taken = 0;

  /** For one more trip. */
  bufferFor(day: number): DayBuffer {
    const buffer = this.days.get(day) ?? obtain(this.days, day, () => new DayBuffer());
    buffer.lastUsed = ++this.taken;
    return buffer;
  }

  /** Hands over the days that seem complete, and the largest if too many trips wait; or all of them. */
  *take(isLast: boolean): Generator<[day: number, buffer: DayBuffer]> {
    const largestFirst = [...this.days].sort(([, a], [, b]) => b.count - a.count);
    let waiting = largestFirst.reduce((sum, [, { count }]) => sum + Math.max(count, BLOCK), 0);
    for (const [day, buffer] of largestFirst) {
      if (!isLast && waiting <= MOST_WAITING && this.taken - buffer.lastUsed < QUIET) continue;
      waiting -= Math.max(buffer.count, BLOCK);
      this.days.delete(day);
      yield [day, buffer];
    }
  }
}

import { at, obtain } from '@/lib/arrays';
import type { TableColumn } from '@/lib/table';
import { dayOf, STATE_FIELDS, toSecond } from '@/store/observations/observation';
import { lacks } from '@/store/observations/observation-table';
import type { TimeRange } from '@/store/observations/observations';
import type { ObservationBatch } from '../observation-batch';
import { findRuns, NO_SLOT } from './find-runs';
import { FIELDS, LENGTH, type SortedDay, START, StagedDay, Values } from './staged-day';

/** Records, moments and values that are held at most: some 60 MB. */
const BUDGET = 800_000;
const MAX_VALUES = 200_000;
/** More than a day has moments, so that one day's slots never run into the next's. */
const SLOTS_A_DAY = 2 ** 17;

function inOrderOfUse(codes: Int32Array, codeCount: number): Int32Array {
  const [isUsed, used] = [new Uint8Array(codeCount), new Int32Array(codeCount)];
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row] ?? 0;
    if (isUsed[code] === 1) continue;
    isUsed[code] = 1;
    used[count++] = code;
  }
  return used.subarray(0, count);
}

/**
 * Holds an import's rows by day until a day can be written in one piece. A row that only repeats its station's last,
 * at the next moment, lengthens a stretch and takes no room.
 */
export class Staging {
  private readonly days = new Map<number, StagedDay>();
  private values = STATE_FIELDS.map((field) => new Values(field));
  private batches = 0;
  private readonly released = new Set<number>();
  /** Whether rows have come for a day that had been let go, as in a file that is sorted by station. */
  private isOutOfOrder = false;

  constructor(
    private readonly range: TimeRange,
    private readonly budget = BUDGET,
  ) {}

  /** Returns how many of its rows lie outside the range. */
  add({ rowCount, columns, faults }: ObservationBatch): number {
    const { timestamp, station } = columns;
    if (rowCount === faults.size) return 0;
    if (!timestamp || !station) throw new Error('a batch of observations has no times or no stations');
    this.batches++;
    const fields = this.values.flatMap((values, i) => {
      const column = columns[values.field];
      const codeOf = column && values.codesOf(column.values);
      return column && codeOf?.some(Boolean) ? { offset: FIELDS + i, codes: column.codes, codeOf } : [];
    });
    const stationOf = at(fields, 0).codeOf;
    const varying = new Set(fields.map((field) => field.codes));
    // What follows from the station's code cannot change, unless two codes are one station.
    if (new Set(stationOf).size === stationOf.length) varying.delete(station.codes);

    // A row with a fault gets a time code of its own, which has no slot.
    const times = faults.size > 0 ? timestamp.codes.slice() : timestamp.codes;
    for (const row of faults.keys()) times[row] = timestamp.values.length;
    const { dayAt, slotAt } = this.place({ values: timestamp.values, codes: times });
    const stationCount = at(this.values, 0).list.length;
    const runs = findRuns({ times, slotAt, stations: station.codes, stationOf, stationCount, varying });

    let kept = 0;
    for (let run = 0; run < runs.firstRows.length; run++) {
      const row = runs.firstRows[run] ?? 0;
      const time = times[row] ?? 0;
      const day = at(dayAt, time);
      const offset = day.append();
      const { records } = day;
      records[offset + START] = (slotAt[time] ?? 0) - day.day * SLOTS_A_DAY;
      records[offset + LENGTH] = runs.lengths[run] ?? 0;
      kept += runs.lengths[run] ?? 0;
      for (const field of fields) records[offset + field.offset] = field.codeOf[field.codes[row] ?? 0] ?? 0;
    }
    return rowCount - faults.size - kept;
  }

  /** The days that should be written now: those that the rows have left behind, and any that there is no room for. */
  *takeReady(): Generator<SortedDay> {
    if (this.values.some(({ list }) => list.length > MAX_VALUES)) return yield* this.takeAll();
    const sizeOf = ({ count, momentCount }: StagedDay) => count + momentCount;
    let size = [...this.days.values()].reduce((sum, day) => sum + sizeOf(day), 0);
    const goal = size > this.budget ? this.budget / 2 : this.budget;
    if (this.isOutOfOrder && size <= goal) return;
    for (const day of [...this.days.values()].sort((a, b) => a.touched - b.touched || a.day - b.day)) {
      if (size <= goal && (this.isOutOfOrder || day.touched === this.batches)) return;
      size -= sizeOf(day);
      yield this.take(day);
    }
  }

  *takeAll(): Generator<SortedDay> {
    for (const day of [...this.days.values()].sort((a, b) => a.day - b.day)) yield this.take(day);
    this.values = STATE_FIELDS.map((field) => new Values(field));
  }

  /** By time code, for those in the range that some row has: its day, and its slot, which is its number in that day. */
  private place({ values, codes }: TableColumn<number>) {
    const { from = Number.NEGATIVE_INFINITY, to = Number.POSITIVE_INFINITY } = this.range;
    const dayAt = new Array<StagedDay>(values.length);
    const slotAt = new Float64Array(values.length + 1).fill(NO_SLOT);
    for (const time of inOrderOfUse(codes, slotAt.length)) {
      const instant = time < values.length ? toSecond(values[time] ?? lacks('timestamp')) : Number.NaN;
      if (!(instant >= from && instant < to)) continue;
      const day = this.dayFor(instant);
      dayAt[time] = day;
      slotAt[time] = day.day * SLOTS_A_DAY + day.numberOf(instant);
    }
    return { dayAt, slotAt };
  }

  private take(day: StagedDay): SortedDay {
    this.days.delete(day.day);
    this.released.add(day.day);
    return day.sort(this.values.map(({ list }) => list));
  }

  private dayFor(instant: number): StagedDay {
    const day = obtain(this.days, dayOf(instant), () => new StagedDay(dayOf(instant)));
    this.isOutOfOrder ||= day.count === 0 && this.released.has(day.day);
    day.touched = this.batches;
    return day;
  }
}

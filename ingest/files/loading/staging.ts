import { at, obtain } from '@/lib/arrays';
import { scratch } from '@/lib/table';
import { dayOf, STATE_FIELDS, toSecond } from '@/store/observations/observation';
import type { TimeRange } from '@/store/observations/observations';
import type { ObservationBatch } from '../observation-batch';
import { FIELDS, LENGTH, type SortedDay, START, StagedDay, Values } from './staged-day';

/** Records, moments and values that are held at most: some 60 MB. */
const BUDGET = 800_000;
const MAX_VALUES = 200_000;

const [beforeFor, changedFor] = [scratch(), scratch()];

/** For each row, the one before it with the same station; or itself. */
function rowsBefore(stationCodes: Int32Array, stationOf: Int32Array, stationCount: number): Int32Array {
  const last = new Int32Array(stationCount).fill(-1);
  const before = beforeFor(stationCodes.length);
  for (let row = 0; row < before.length; row++) {
    const station = stationOf[stationCodes[row] ?? 0] ?? 0;
    const earlier = last[station] ?? -1;
    before[row] = earlier < 0 ? row : earlier;
    last[station] = row;
  }
  return before;
}

function markChanges(codes: Int32Array, before: Int32Array, changed: Int32Array): void {
  for (let row = 0; row < codes.length; row++)
    changed[row] = (changed[row] ?? 0) | ((codes[row] ?? 0) ^ (codes[before[row] ?? 0] ?? 0));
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
      const codeOf = column && Int32Array.from<unknown>(column.values, (value) => values.codeOf(value));
      return column && codeOf?.some(Boolean) ? { offset: FIELDS + i, codes: column.codes, codeOf } : [];
    });
    const stationOf = at(fields, 0).codeOf;
    const stationCount = at(this.values, 0).list.length;
    const before = rowsBefore(station.codes, stationOf, stationCount);
    const changed = changedFor(rowCount);
    const varying = new Set(fields.map((field) => field.codes));
    // What follows from the station's code cannot change, unless two codes are one station.
    if (new Set(stationOf).size === stationOf.length) varying.delete(station.codes);
    for (const codes of varying) markChanges(codes, before, changed);

    // A row with a fault gets the time code -1, which is passed over.
    const times = faults.size > 0 ? timestamp.codes.slice() : timestamp.codes;
    for (const row of faults.keys()) times[row] = -1;
    const { from = Number.NEGATIVE_INFINITY, to = Number.POSITIVE_INFINITY } = this.range;
    /** By time code, once a row has it: its day, or null outside the range; and its number in that day. */
    const dayAt = new Array<StagedDay | null | undefined>(timestamp.values.length).fill(undefined);
    const numberAt = new Int32Array(dayAt.length);
    /** By station: the day and the moment's number that would go on with its last record, and where that lies. */
    const [nextDay, nextNumber, open] = [
      new Int32Array(stationCount),
      new Int32Array(stationCount),
      new Int32Array(stationCount),
    ];
    let outside = 0;

    for (let row = 0; row < rowCount; row++) {
      const time = times[row] ?? 0;
      const code = stationOf[station.codes[row] ?? 0] ?? 0;
      let day = time < 0 ? null : dayAt[time];
      if (day === undefined) {
        const instant = toSecond(timestamp.values[time] ?? Number.NaN);
        day = instant >= from && instant < to ? this.dayFor(instant) : null;
        dayAt[time] = day;
        numberAt[time] = day?.numberOf(instant) ?? 0;
      }
      if (day === null) {
        if (time >= 0) outside++;
        nextDay[code] = 0;
        continue;
      }
      const number = numberAt[time] ?? 0;
      if (changed[row] === 0 && nextNumber[code] === number && nextDay[code] === day.day) {
        const length = (open[code] ?? 0) + LENGTH;
        day.records[length] = (day.records[length] ?? 0) + 1;
      } else {
        const offset = day.append();
        const { records } = day;
        records[offset + START] = number;
        records[offset + LENGTH] = 1;
        for (const field of fields) records[offset + field.offset] = field.codeOf[field.codes[row] ?? 0] ?? 0;
        open[code] = offset;
        nextDay[code] = day.day;
      }
      nextNumber[code] = number + 1;
    }
    return outside;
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

import { obtain } from '@/lib/arrays';
import type { TableColumn } from '@/lib/table';
import { DAY, HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import type { TimeZone } from '@/lib/time/zone';
import { looseNumber } from '../common/reading';
import { type DateOrder, parseTime, type WrittenTime } from '../common/times';
import type { Profile } from '../files/roles/profile';
import type { Cells } from './cells';
import { millisecondsOf, readRawTimes, type WrittenTimes } from './raw';

/** Where one end's time is: in one column, or in a date and a time of day, which may be an hour and a minute. */
export interface TimeColumns {
  date: Profile;
  clock?: Profile;
  minute?: Profile;
}

/** The day that spreadsheets, databases and pandas put before a time that has none. */
export const NO_DAY = /^(1899-12-3[01]|190[04]-01-01|1970-01-01)[ T]/;

const PLAIN_CLOCK = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/;
const SOME_DAY = Date.UTC(2001, 0, 1);

/** A time of day, or a bare hour, as a time on the first day of the epoch. */
function parseClock(value: unknown): WrittenTime | undefined {
  const plain = typeof value === 'string' ? PLAIN_CLOCK.exec(value) : null;
  if (plain) return { wall: Number(plain[1]) * HOUR + Number(plain[2]) * MINUTE + Number(plain[3] ?? 0) * SECOND };
  const hour = looseNumber(value);
  if (Number.isInteger(hour)) return hour >= 0 && hour < 24 ? { wall: hour * HOUR } : undefined;
  const time =
    typeof value === 'string' && value.trim() ? parseTime(`2001-01-01 ${value.trim().replace(NO_DAY, '')}`) : undefined;
  return time && ('wall' in time ? { wall: time.wall - SOME_DAY } : { instant: time.instant - SOME_DAY });
}

function spell({ values, codes }: TableColumn, parse: (value: unknown) => WrittenTime | undefined): WrittenTimes {
  const byCode = { times: new Float64Array(values.length), isInstant: new Uint8Array(values.length) };
  for (let code = 0; code < values.length; code++) {
    const time = parse(values[code]);
    byCode.times[code] = millisecondsOf(time);
    byCode.isInstant[code] = time && 'instant' in time ? 1 : 0;
  }
  const times = new Float64Array(codes.length);
  const isInstant = new Uint8Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row] ?? 0;
    times[row] = byCode.times[code] ?? Number.NaN;
    isInstant[row] = byCode.isInstant[code] ?? 0;
  }
  return { times, isInstant };
}

export function readTimes({ date, clock, minute }: TimeColumns, cells: Cells, order: DateOrder): WrittenTimes {
  const raw = cells.raw(date);
  const dates = raw
    ? readRawTimes(raw, date.position, cells.rowCount, order)
    : spell(cells.coded(date), (value) => parseTime(value, order));
  if (!clock) return dates;
  const { times, isInstant } = spell(cells.coded(clock), parseClock);
  const minutes = minute && spell(cells.coded(minute), (value) => ({ wall: looseNumber(value) * MINUTE })).times;
  const dayAt = (row: number) => Math.floor((dates.times[row] ?? Number.NaN) / DAY) * DAY;
  return {
    times: times.map((time, row) => dayAt(row) + time + (minutes?.[row] ?? 0)),
    isInstant,
  };
}

/** Both ends' times. An end with only a time of day, which is earlier than the start's, is on the next day. */
export function readBothTimes(start: TimeColumns, end: TimeColumns | undefined, cells: Cells, order: DateOrder) {
  const starts = readTimes(start, cells, order);
  const ends = end && readTimes(end, cells, order);
  if (ends && end.date === start.date)
    ends.times = ends.times.map((time, row) => (time < (starts.times[row] ?? 0) ? time + DAY : time));
  return { starts, ends };
}

/** Turns the times of trips into moments and lengths. No trip is lost to a change of the clocks. */
export class TripClock {
  /** Whether a trip began at a time that the clocks skip, which suggests that the zone is wrong. */
  hasSkipped = false;
  /** By day; NaN around a change of the clocks. */
  private readonly offsets = new Map<number, number>();

  constructor(private readonly zone: TimeZone) {}

  /** `stated` is each trip's length in seconds by the file, or NaN; where it is NaN the times fill it in. */
  resolve(starts: WrittenTimes, ends: WrittenTimes | undefined, stated: Float64Array): Float64Array {
    const instants = new Float64Array(stated.length);
    for (let row = 0; row < instants.length; row++) {
      const length = stated[row] ?? Number.NaN;
      let start = this.plainInstant(starts, row);
      let end = ends ? this.plainInstant(ends, row) : Number.NaN;
      if (Number.isNaN(start) || (ends && Number.isNaN(end))) [start, end] = this.likeliest(starts, ends, row, length);
      instants[row] = start;
      if (!(length >= 0)) stated[row] = end >= start ? (end - start) / SECOND : Number.NaN;
    }
    return instants;
  }

  private plainInstant({ times, isInstant }: WrittenTimes, row: number): number {
    const time = times[row] ?? Number.NaN;
    if (isInstant[row] === 1 || Number.isNaN(time)) return time;
    const day = Math.floor(time / DAY);
    return time - (this.offsets.get(day) ?? obtain(this.offsets, day, () => this.steadyOffset(day)));
  }

  private steadyOffset(day: number): number {
    const offset = this.zone.offsetAt((day - 1) * DAY);
    return offset === this.zone.offsetAt((day + 2) * DAY) ? offset : Number.NaN;
  }

  /** In the hour that comes twice, the readings that best fit the stated length, or else make the shortest trip. */
  private likeliest(
    starts: WrittenTimes,
    ends: WrittenTimes | undefined,
    row: number,
    length: number,
  ): [number, number] {
    const readings = (written: WrittenTimes | undefined) => {
      const time = written?.times[row] ?? Number.NaN;
      if (Number.isNaN(time) || written?.isInstant[row] === 1) return [time];
      const instants = this.zone.instantsAt(time);
      this.hasSkipped ||= instants.length === 0 && written === starts;
      return instants.length > 0 ? instants : [this.zone.instantAt(time)];
    };
    const misfit = ([start, end]: [number, number]) =>
      end >= start ? Math.abs(end - start - (length >= 0 ? length * SECOND : 0)) : Number.MAX_VALUE;
    return readings(starts)
      .flatMap((start) => readings(ends).map((end): [number, number] => [start, end]))
      .reduce((best, each) => (misfit(each) < misfit(best) ? each : best));
  }
}

import { DAY, HOUR } from '@/lib/time/duration';
import type { DateOrder } from '../common/times';
import { isMostly, type Profile } from '../files/roles/profile';
import { firstCells } from './cells';
import { type End, endOf, speaksOf } from './headers';
import { type Placed, placedOr } from './overrides';
import { readBothTimes, readTimes, type TimeColumns } from './times';

export function medianOf(numbers: ArrayLike<number>): number {
  const sorted = Float64Array.from(numbers)
    .filter((each) => !Number.isNaN(each))
    .sort();
  return sorted[sorted.length >> 1] ?? Number.NaN;
}

/** From start to end in the first rows, in milliseconds. The order of dates is not known yet: it is the one that reads most. */
export function lengthsOf(start: TimeColumns, end: TimeColumns): Float64Array {
  const readIn = (order: DateOrder) => {
    const { starts, ends } = readBothTimes(start, end, firstCells(start.date), order);
    return starts.times.map((time, row) => (ends?.times[row] ?? Number.NaN) - time);
  };
  const shortOnes = (lengths: Float64Array) => lengths.filter((length) => Math.abs(length) < DAY).length;
  const [dayFirst, monthFirst] = [readIn('dmy'), readIn('mdy')];
  return shortOnes(monthFirst) > shortOnes(dayFirst) ? monthFirst : dayFirst;
}

/** Whether every time in the first rows is a whole multiple of `unit`. */
export const isCutTo = (columns: TimeColumns, unit: number) =>
  (['dmy', 'mdy'] as const).every((order) =>
    readTimes(columns, firstCells(columns.date), order).times.every((time) => Number.isNaN(time) || time % unit === 0),
  );

export interface TripTimes {
  start?: TimeColumns;
  end?: TimeColumns;
  /** A date for which no time of day was found. */
  bareDate?: Profile;
}

/** Finds when trips began and ended: by the headers where they tell, and by which time is the later. */
export function findTimes(profiles: Profile[], placed: Placed): TripTimes {
  const timed = profiles.filter((each) => isMostly(each, 'moment', 'date'));
  const isDate = (each: Profile) =>
    isMostly(each, 'date') || (profiles.some((other) => isMostly(other, 'clock')) && isCutTo({ date: each }, DAY));
  const dates = timed.filter(isDate);
  const moments = timed.filter((each) => !dates.includes(each));
  const ofDay = profiles.filter(({ header }) => !speaksOf(header, 'duration'));
  const exact = ofDay.filter((each) => isMostly(each, 'clock'));
  const isHour = (each: Profile) => speaksOf(each.header, 'hour') && isMostly(each, 'count') && each.max < 24;
  const clocks = exact.length > 0 ? exact : ofDay.filter(isHour);
  const about = (list: Profile[], end: End | undefined) => list.filter(({ header }) => endOf(header) === end);

  const named = (end: End, otherDate?: Profile): TimeColumns | undefined => {
    const time = placedOr(placed, `${end}Time`, about(moments, end)[0] ?? about(clocks, end)[0]);
    if (!time) return undefined;
    if (isMostly(time, 'moment')) return { date: time };
    const date = placedOr(placed, `${end}Date`, about(dates, end)[0] ?? otherDate ?? about(dates, undefined)[0]);
    return date && { date, clock: time };
  };
  const spareDates = about(dates, undefined).length > 0 ? about(dates, undefined) : dates;
  const unnamed = [
    ...about(moments, undefined).map((date): TimeColumns => ({ date })),
    ...about(clocks, undefined).flatMap((clock, i) => {
      const date = spareDates[i] ?? spareDates[0];
      return date ? { date, clock } : [];
    }),
  ];

  const namedStart = named('start');
  const start = namedStart ?? unnamed.shift();
  if (!start) return { bareDate: dates[0] };
  const spare = namedStart || placed.has('endTime') ? undefined : unnamed[0];
  const end = named('end', start.clock && start.date) ?? spare;
  if (!end) return { start };
  const fits = (first: TimeColumns, second: TimeColumns) => {
    const length = medianOf(lengthsOf(first, second));
    return length >= 0 && length < 12 * HOUR;
  };
  if (fits(start, end)) return { start, end };
  if (end === spare) return fits(end, start) ? { start: end, end: start } : { start };
  return { start, end };
}

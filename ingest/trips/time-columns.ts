import { DAY, HOUR } from '@/lib/time/duration';
import type { DateOrder } from '../common/times';
import { isMostly, type Profile } from '../files/roles/profile';
import { firstCells } from './cells';
import { type End, endOf, isPersonal, speaksOf } from './headers';
import { type Placed, placedOr } from './overrides';
import { NO_DAY, readBothTimes, readTimes, type TimeColumns } from './times';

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

export const isClock = (each: Profile) => isMostly(each, 'clock') || NO_DAY.test(String(each.column.values[1]));

export interface TripTimes {
  start?: TimeColumns;
  end?: TimeColumns;
  /** A date for which no time of day was found. */
  bareDate?: Profile;
}

/** Of several starts, such as a booking's and the ride's, the one that comes last before the end. */
function lastStart(starts: Profile[], [end]: Profile[]): Profile | undefined {
  if (starts.length < 2 || !end) return starts[0];
  const [last] = starts
    .map((start) => ({ start, length: medianOf(lengthsOf({ date: start }, { date: end })) }))
    .filter(({ length }) => length >= 0)
    .sort((a, b) => a.length - b.length);
  return last?.start ?? starts[0];
}

/** Finds when trips began and ended: by the headers where they tell, and by which time is the later. */
export function findTimes(profiles: Profile[], placed: Placed): TripTimes {
  const timed = profiles.filter((each) => isMostly(each, 'moment', 'date') && !isPersonal(each.header));
  // A few trips may all begin at midnight.
  const isDate = (each: Profile) =>
    isMostly(each, 'date') || ((each.filled >= 20 || profiles.some(isClock)) && isCutTo({ date: each }, DAY));
  const dates = timed.filter(isDate);
  const isRounded = (each: Profile) => Number(each.filled >= 20 && isCutTo({ date: each }, HOUR));
  const moments = timed.filter((each) => !dates.includes(each)).sort((a, b) => isRounded(a) - isRounded(b));
  const ofDay = profiles.filter(({ header }) => !speaksOf(header, 'duration'));
  const exact = ofDay.filter(isClock);
  const isHour = (each: Profile) => speaksOf(each.header, 'hour') && isMostly(each, 'count') && each.max < 24;
  const clocks = exact.length > 0 ? exact : ofDay.filter(isHour);
  const about = (list: Profile[], end: End | undefined) => list.filter(({ header }) => endOf(header) === end);
  const isMinute = (each: Profile) => speaksOf(each.header, 'minute') && isMostly(each, 'count') && each.max < 60;
  const minuteBeside = (clock: Profile) =>
    isHour(clock)
      ? about(profiles, endOf(clock.header)).find((each) => each.position === clock.position + 1 && isMinute(each))
      : undefined;

  const momentOf = { start: lastStart(about(moments, 'start'), about(moments, 'end')), end: about(moments, 'end')[0] };
  const named = (end: End, otherDate?: Profile): TimeColumns | undefined => {
    const time = placedOr(placed, `${end}Time`, momentOf[end] ?? about(clocks, end)[0]);
    if (!time) return undefined;
    if (isMostly(time, 'moment')) return { date: time };
    const date = placedOr(placed, `${end}Date`, about(dates, end)[0] ?? otherDate ?? about(dates, undefined)[0]);
    return date && { date, clock: time, minute: minuteBeside(time) };
  };
  const spareDates = about(dates, undefined).length > 0 ? about(dates, undefined) : dates;
  const unnamed = [
    ...about(moments, undefined).map((date): TimeColumns => ({ date })),
    ...about(clocks, undefined).flatMap((clock, i) => {
      const date = spareDates[i] ?? spareDates[0];
      return date ? { date, clock, minute: minuteBeside(clock) } : [];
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

import { valueAt } from '@/lib/table';
import { DAY, HOUR } from '@/lib/time/duration';
import { parseTime } from '../../common/times';
import { stemOf, timeInName } from '../file-names';
import { BY_WORDS, type ColumnField } from './column-names';
import { type Draft, fieldOf, rankOf } from './draft';
import { wordsOf } from './header-words';
import { isMostly, type Profile } from './profile';
import { clashShare, countDistinct, keyOf, median, quantile, type Steps, stepsWithin } from './relations';
import { type ClockUnit, TIME_FIELDS } from './time-cells';

/** One way to read a row's time: a `timestamp`, or a date and a time of day in any number of parts. */
export type TimeOption = Map<ColumnField, Profile>;

const isTimeField = (field: ColumnField | undefined) => TIME_FIELDS.some((each) => each === field);
const isWithin = (profile: Profile, low: number, high: number) =>
  isMostly(profile, 'whole') && profile.min >= low && profile.max <= high;

const isMidnight = (value: unknown) =>
  value instanceof Date ? value.getTime() % 86_400_000 === 0 : /[T ]0?0:00(:00(\.0+)?)?Z?$/.test(String(value));

function isDate(profile: Profile): boolean {
  if (isMostly(profile, 'date')) return true;
  if (isTimeField(fieldOf(profile)) && isWithin(profile, 36_526, 80_000)) return true;
  return isMostly(profile, 'moment', 'date') && profile.column.values.slice(1).every(isMidnight);
}

const isMoment = (profile: Profile) => profile.share.moment > 0 && profile.share.moment + profile.share.date >= 0.5;

export function clockUnitOf(profile: Profile): ClockUnit {
  const numbers = [...profile.numbers].filter(Number.isFinite);
  const hasMinutes = (part: (number: number) => number) => numbers.every((number) => part(number) % 100 < 60);
  if (profile.max > 2400) return 'hhmmss';
  if (profile.max > 24) return fieldOf(profile) !== 'minute' && hasMinutes((number) => number) ? 'hhmm' : 'minutes';
  if (numbers.every(Number.isInteger)) return 'hours';
  if (profile.max < 1) return 'days';
  const isHalves = numbers.every((number) => Number.isInteger(number * 2));
  return !isHalves && hasMinutes((number) => Math.round(number * 100)) ? 'hours' : 'decimal hours';
}

function isClock(profile: Profile): boolean {
  if (isMostly(profile, 'clock')) return true;
  if (!isMostly(profile, 'number') || profile.min < 0) return false;
  const field = fieldOf(profile);
  if (field === 'minute') return profile.max >= 60 && profile.max <= 1440;
  const isSixty = (number: number) => !(number % 100 >= 60 || (number > 2400 && number % 1e4 >= 6000));
  return (field === 'hour' || field === 'timestamp') && profile.max <= 240_000 && profile.numbers.every(isSixty);
}

/** The date and the time of day, where they are in columns of their own. */
function splitOption(draft: Draft, pool: Profile[]): TimeOption {
  const option: TimeOption = new Map();
  const take = (field: ColumnField, test: (profile: Profile) => boolean) => {
    const taken = new Set(option.values());
    const profile =
      draft.get(field) ?? (draft.wants(field) ? pool.find((each) => !taken.has(each) && test(each)) : undefined);
    if (profile) option.set(field, profile);
    return profile;
  };
  const part = (field: ColumnField, low: number, high: number) =>
    take(field, (each) => fieldOf(each) === field && isWithin(each, low, high));
  if (!take('date', isDate) && !(part('year', 0, 2100) && part('month', 1, 12) && part('day', 1, 31))) option.clear();
  const hour = take('hour', (each) => isMostly(each, 'clock')) ?? take('hour', isClock);
  if (hour && isMostly(hour, 'whole') && clockUnitOf(hour) === 'hours' && part('minute', 0, 59)) part('second', 0, 59);
  const isHalf = ({ column }: Profile) =>
    column.values.length > 1 && column.values.slice(1, 4).every((value) => /^[ap]\.?m\.?$/i.test(String(value)));
  if (hour) take('pm', (each) => fieldOf(each) === 'pm' || isHalf(each));
  return option;
}

/** The ways in which a table's time could be read. Their columns are set aside, so that none is taken for a count. */
export function findTimeOptions(draft: Draft, hasFileDate: boolean): TimeOption[] {
  const given = draft.get('timestamp');
  // "--column timestamp" may name half of the time, and "--column date" the whole.
  if (given && (isDate(given) || (!isMoment(given) && (isMostly(given, 'clock') || isWithin(given, 0, 24))))) {
    draft.roles.delete('timestamp');
    draft.give(isDate(given) && !draft.roles.has('date') ? 'date' : 'hour', given);
  }
  const givenDate = draft.get('date');
  if (givenDate && !draft.roles.has('hour') && isMoment(givenDate) && !isDate(givenDate)) {
    draft.roles.delete('date');
    draft.offer('timestamp', givenDate);
  }
  // A long id can pass for a count of nanoseconds.
  const pool = draft.unused
    .filter((each) => fieldOf(each) === undefined || isTimeField(fieldOf(each)) || !isMostly(each, 'number'))
    .sort((a, b) => Math.min(rankOf(a), BY_WORDS * 2) - Math.min(rankOf(b), BY_WORDS * 2));
  const split = splitOption(draft, pool);
  const hasDate = split.has('date') || split.has('year');
  const moments = pool.filter((each) => isMoment(each) && !isDate(each));
  for (const each of draft.unused) {
    if (isTimeField(fieldOf(each)) || [...split.values(), ...moments].includes(each) || isDate(each))
      draft.spare.add(each);
  }

  const whole = (profile: Profile): TimeOption => new Map([['timestamp', profile]]);
  const chosen = draft.get('timestamp');
  if (chosen) return [whole(chosen)];
  const isSplit = hasDate ? split.has('hour') : split.has('hour') && hasFileDate && moments.length === 0;
  const isGiven = TIME_FIELDS.some((field) => draft.roles.has(field));
  if (isSplit && isGiven) return [split];
  const options = [...(draft.wants('timestamp') ? moments.map(whole) : []), ...(isSplit ? [split] : [])];
  if (options.length > 0) return options;
  if (hasDate) return [split];
  // Its rows are then rejected one by one, which shows what they hold.
  const unreadable = pool.find((each) => fieldOf(each) === 'timestamp' && rankOf(each) < BY_WORDS && each.filled > 0);
  return unreadable && !split.has('hour') ? [whole(unreadable)] : [];
}

/** Whether a time is when the station last reported, which may be long before it was asked. */
export function isReportTime({ header }: Profile): boolean {
  const words = wordsOf(header);
  return words.has('report') && !words.has('poll');
}

/** A time as a number, whatever its zone; NaN if it is none. */
const roughly = (value: unknown): number => Object.values(parseTime(value) ?? {})[0] ?? Number.NaN;

/** Whether a table is one poll, whose time is in its path: its rows have only the stations' last reports, which may be old. */
export function hasOnlyReportTimes(draft: Draft, station: Profile[], path: string): boolean {
  const [time, named] = [draft.get('timestamp'), timeInName(path).time];
  if (!time || !named || draft.isGiven('timestamp') || !isReportTime(time)) return false;
  if (station.length === 0 || clashShare(station, draft.rowCount) >= 0.02) return false;
  const age = roughly(named) - quantile(time.column.values.map(roughly).filter(Number.isFinite), 0.9);
  // A folder's time may be that of a backup, and one time in every row is the poll's own.
  const isOwnName = timeInName(stemOf(path)).time !== undefined;
  return isOwnName ? time.distinct >= 3 || age > 360 * DAY : time.distinct >= 3 && Math.abs(age) < 15 * HOUR;
}

/** Lower is better: a poll's time comes before a plain one, and that before a station's own. */
function standing(option: TimeOption): number {
  const whole = option.get('timestamp');
  const hour = option.get('hour');
  if (!whole) return hour && isMostly(hour, 'clock') ? 1.5 : 4;
  if (/(^|[_ ])(to|end|until)($|[_ ])/i.test(whole.header)) return 3;
  if (wordsOf(whole.header).has('poll')) return 0;
  if (isReportTime(whole)) return 2;
  return fieldOf(whole) === 'timestamp' && rankOf(whole) < BY_WORDS ? 1 : 2;
}

/** How long a station usually goes from one row to the next, by a whole time. */
function usualStep(time: Profile | undefined, steps: Steps): number {
  if (!time) return Number.NaN;
  const numberOf = (row: number) => roughly(valueAt(time.column, row));
  const gaps = steps.slice(0, 300).map(([before, row]) => Math.abs(numberOf(row) - numberOf(before)));
  return median(gaps.filter(Number.isFinite));
}

/** An hour under a header that is not known: it takes most values from 0 to 23, and tells a day's rows apart. */
function findHour(draft: Draft, others: Profile[]): Profile | undefined {
  return draft.unnamed.find(
    (each) =>
      isWithin(each, 0, 24) &&
      each.max >= 23 &&
      each.distinct >= 18 &&
      clashShare([...others, each], draft.rowCount) < 0.02,
  );
}

/** Gives the time's roles to the option that best tells a station's rows apart. Returns another time of each row, if there is one. */
export function chooseTime(draft: Draft, options: TimeOption[], station: Profile[]): Profile | undefined {
  const { rowCount } = draft;
  const steps = options.length > 1 ? stepsWithin(keyOf(station, rowCount)) : [];
  const weighed = options.map((option) => {
    const parts = [...option.values()];
    const blank = 1 - Math.min(...parts.map(({ filled }) => filled)) / (rowCount || 1);
    const isOnly = options.length === 1;
    return {
      option,
      loss: isOnly ? 0 : Math.max(blank, clashShare([...station, ...parts], rowCount)),
      step: usualStep(option.get('timestamp'), steps),
      distinct: isOnly ? 0 : countDistinct(keyOf(parts, rowCount)),
    };
  });
  const least = Math.min(...weighed.map(({ loss }) => loss));
  const hasOffset = (option: TimeOption) =>
    Number('instant' in (parseTime(option.get('timestamp')?.column.values[1]) ?? {}));
  const [best] = weighed
    .filter(({ loss }) => loss <= least + 0.25)
    // Rows that were loaded into a database afterwards follow one another far faster than they were polled.
    .filter(({ step }) => steps.length < 20 || !weighed.some((each) => each.loss < 0.05 && each.step > step * 5))
    .sort(
      (a, b) =>
        standing(a.option) - standing(b.option) ||
        // A poll's time is shared by its stations.
        (Math.abs(Math.log2(a.distinct / b.distinct)) > 1.5 ? a.distinct - b.distinct : 0) ||
        (Math.abs(a.loss - b.loss) > 0.02 ? a.loss - b.loss : 0) ||
        hasOffset(b.option) - hasOffset(a.option),
    );
  if (!best) return undefined;
  for (const field of TIME_FIELDS) draft.roles.delete(field);
  for (const [field, profile] of best.option) draft.give(field, profile);
  const parts = [...station, ...best.option.values()];
  if (!draft.roles.has('timestamp') && clashShare(parts, rowCount) > 0.5) draft.offer('hour', findHour(draft, parts));
  const others = [...draft.spare].filter((each) => isMoment(each) && !isDate(each) && each !== draft.get('timestamp'));
  return others.find(isReportTime) ?? others[0];
}

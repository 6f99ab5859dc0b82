import { combineColumns, mapColumn, type TableColumn } from '@/lib/table';
import { DAY, HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { isBlank, looseFlag, looseNumber } from '../../common/reading';
import { parseTime } from '../../common/times';
import type { ColumnField } from './column-names';

export const TIME_FIELDS = ['timestamp', 'date', 'year', 'month', 'day', 'hour', 'minute', 'second', 'pm'] as const;

/** How a time of day is written, where it is a number: 8 or 8.30, 8.5, 830, 83000, 510, or 0.354 as in a spreadsheet. */
export type ClockUnit = 'hours' | 'decimal hours' | 'hhmm' | 'hhmmss' | 'minutes' | 'days';

const LENGTHS: Partial<Record<ClockUnit, number>> = { 'decimal hours': HOUR, minutes: MINUTE, days: DAY };

const pad = (value: unknown) => String(looseNumber(value)).padStart(2, '0');

function dateText(date: unknown): string {
  if (date instanceof Date) return Number.isNaN(date.getTime()) ? '' : date.toISOString().slice(0, 10);
  const time = Number.isNaN(looseNumber(date)) ? undefined : parseTime(date);
  if (time) return dateText(new Date('wall' in time ? time.wall : time.instant));
  return String(date ?? '')
    .trim()
    .replace(/[T ]0?0:00(:00(\.0+)?)?Z?$/, '');
}

function clockText(clock: unknown, unit: ClockUnit): string {
  if (clock instanceof Date) return Number.isNaN(clock.getTime()) ? '' : clock.toISOString().slice(11, 19);
  const number = looseNumber(clock);
  const sinceMidnight = Math.round((number * (LENGTHS[unit] ?? Number.NaN)) / SECOND) * SECOND;
  if (sinceMidnight >= 0 && sinceMidnight < DAY) return clockText(new Date(sinceMidnight), unit);
  if (Number.isNaN(number)) return String(clock).trim();
  if (!Number.isInteger(number)) return number.toFixed(2);
  if (unit === 'hhmmss')
    return `${Math.floor(number / 1e4)}:${pad(Math.floor(number / 100) % 100)}:${pad(number % 100)}`;
  return unit === 'hhmm' ? `${Math.floor(number / 100)}:${pad(number % 100)}` : `${number}:00`;
}

function halfOfDay(value: unknown): string {
  const isPm = looseFlag(value, false);
  return isPm === undefined ? String(value).trim() : isPm ? 'pm' : 'am';
}

/**
 * Each row's time as one value, however many columns it is written in. A date that is not in the table is `fileDate`.
 * Undefined if no column gives a time.
 */
export function joinTime(
  column: (field: ColumnField) => TableColumn | undefined,
  unit: ClockUnit,
  fileDate: string | undefined,
): TableColumn | undefined {
  const append = (start: TableColumn<string>, field: ColumnField, join: (start: string, part: unknown) => string) => {
    const parts = column(field);
    return parts
      ? combineColumns(start, parts, (a, b) => (a === undefined || isBlank(b) ? undefined : join(a, b)))
      : start;
  };
  const [timestamp, hour, year, written] = [column('timestamp'), column('hour'), column('year'), column('date')];
  if (timestamp) return timestamp;

  let date = written && mapColumn(written, (value) => (isBlank(value) ? undefined : dateText(value)));
  if (!date && year) {
    date = mapColumn(year, (value) => (isBlank(value) ? undefined : String(2000 + (looseNumber(value) % 2000))));
    date = append(date, 'month', (start, month) => `${start}-${pad(month)}`);
    date = append(date, 'day', (start, day) => `${start}-${pad(day)}`);
  }
  if (!hour) return date;

  let clock = mapColumn(hour, (value) => (isBlank(value) ? undefined : clockText(value, unit)));
  clock = append(clock, 'minute', (start, minute) => start.replace(/:00$/, `:${pad(minute)}`));
  clock = append(clock, 'second', (start, second) => `${start}:${pad(second)}`);
  // Some writers count the hours to 23 and mark the afternoon as well.
  clock = append(clock, 'pm', (start, half) =>
    Number.parseInt(start, 10) > 12 ? start : `${start} ${halfOfDay(half)}`,
  );
  const join = (day: string | undefined, time: string | undefined) => time && `${day ?? ''} ${time}`;
  return date ? combineColumns(date, clock, join) : mapColumn(clock, (time) => join(fileDate, time));
}

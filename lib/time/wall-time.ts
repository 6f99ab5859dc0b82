import { HOUR, MINUTE, SECOND } from './duration';

export interface DateParts {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  millisecond: number;
}

/** The wall time of a calendar date and a time of day; undefined if there is no such date or time. */
export function wallTimeOf({ year, month, day, hour, minute, second, millisecond }: DateParts): number | undefined {
  const date = new Date(0);
  const midnight = date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  return midnight + hour * HOUR + minute * MINUTE + second * SECOND + millisecond;
}

export function partsOf(wall: number): DateParts {
  const date = new Date(wall);
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    millisecond: date.getUTCMilliseconds(),
  };
}

/** 1 for Monday to 7 for Sunday. */
export const isoWeekday = (wall: number) => new Date(wall).getUTCDay() || 7;

export function formatOffset(offset: number, separator = ':'): string {
  const minutes = Math.round(Math.abs(offset) / MINUTE);
  const pad = (value: number) => String(value).padStart(2, '0');
  return `${offset < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}${separator}${pad(minutes % 60)}`;
}

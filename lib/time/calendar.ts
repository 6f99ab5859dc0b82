import { DAY } from './duration';
import { isoWeekday } from './wall-time';

export const DAY_NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');

export const startOfYear = (year: number) => new Date(0).setUTCFullYear(year, 0, 1);

export const dayOfYear = (wall: number) => Math.floor((wall - startOfYear(new Date(wall).getUTCFullYear())) / DAY) + 1;

/** A week runs from Monday, and belongs to the year that its Thursday is in. */
export function isoWeek(wall: number): { weekYear: number; week: number } {
  const thursday = wall + (4 - isoWeekday(wall)) * DAY;
  return { weekYear: new Date(thursday).getUTCFullYear(), week: Math.ceil(dayOfYear(thursday) / 7) };
}

/** The midnight that begins a day of an ISO week. */
export function startOfWeekday(weekYear: number, week: number, weekday: number): number {
  const fourth = startOfYear(weekYear) + 3 * DAY;
  return fourth + ((week - 1) * 7 + weekday - isoWeekday(fourth)) * DAY;
}

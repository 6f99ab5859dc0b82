import { UserError } from '../errors';
import { typed } from '../values';
import { DateFormat } from './date-format';
import { SECOND } from './duration';
import { calendarRounding } from './rounding';
import type { TimeZone } from './zone';

/** A date, or a date and a time, with or without an offset. What it means depends on the system's zone. */
export const dateOrTime = typed('a date or a time, such as 2024-09-02 or 2024-09-02T08:30', (text) => {
  // A "+" that was not escaped in an address arrives as a space.
  const iso = text.replace(/^(\d{4}-\d\d-\d\d) /, '$1T').replace(/ (\d\d:?\d\d)$/, '+$1');
  return /^\d{4}-\d\d-\d\d/.test(iso) && DateFormat.DEFAULT.tryParse(iso) !== undefined ? iso : undefined;
});

/** The moments that `from` and `to` stand for. A date in `to` is included whole, and a time is not included. */
export function readRange(
  { from, to }: { from?: string; to?: string },
  zone: TimeZone,
): { from?: number; to?: number } {
  const read = (text: string) => Math.ceil(DateFormat.DEFAULT.parse(text, { zone }) / SECOND) * SECOND;
  const range = {
    from: from === undefined ? undefined : read(from),
    to: to === undefined ? undefined : to.includes('T') ? read(to) : calendarRounding('day', zone).next(read(to)),
  };
  if (range.from !== undefined && range.to !== undefined && range.from >= range.to)
    throw new UserError(`from (${from}) must come before to (${to})`);
  return range;
}

import { illegalArgument } from '../errors';
import { type DateFormat, type DateReading, MAX_INSTANT } from './date-format';
import { DAY, HOUR, MINUTE, SECOND } from './duration';
import { type CalendarUnit, calendarRounding } from './rounding';
import { TimeZone } from './zone';

interface Unit {
  name: CalendarUnit;
  add(instant: number, amount: number, zone: TimeZone): number;
}

const exact = (name: CalendarUnit, size: number): Unit => ({ name, add: (instant, amount) => instant + amount * size });

/** Days and longer keep the time on the clock, and the offset too where the new time is a repeated one. */
const onTheClock = (name: CalendarUnit, move: (wall: number, amount: number) => number): Unit => ({
  name,
  add(instant, amount, zone) {
    const wall = move(zone.wallTime(instant), amount);
    if (!(Math.abs(wall) <= MAX_INSTANT)) return Number.NaN;
    const sameOffset = wall - zone.offsetAt(instant);
    return zone.instantsAt(wall).includes(sameOffset) ? sameOffset : zone.instantAt(wall);
  },
});

function addMonths(wall: number, months: number): number {
  const date = new Date(wall);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  return date.setUTCDate(Math.min(day, date.getUTCDate()));
}

const UNITS = new Map(
  Object.entries({
    y: onTheClock('year', (wall, years) => addMonths(wall, years * 12)),
    M: onTheClock('month', addMonths),
    w: onTheClock('week', (wall, weeks) => wall + weeks * 7 * DAY),
    d: onTheClock('day', (wall, days) => wall + days * DAY),
    h: exact('hour', HOUR),
    H: exact('hour', HOUR),
    m: exact('minute', MINUTE),
    s: exact('second', SECOND),
  }),
);

export function applyMath(start: number, math: string, { zone = TimeZone.UTC, roundUp }: DateReading): number {
  let instant = start;
  for (const step of math.split(/(?=[-+/])/).filter(Boolean)) {
    const [, operation = '', letter = ''] = /^(\/|[+-]\d*)(\w)$/.exec(step) ?? [];
    const unit = UNITS.get(letter);
    if (!unit) throw illegalArgument(`failed to parse date math [${math}] at [${step}]`);
    if (operation === '/') {
      const rounding = calendarRounding(unit.name, zone);
      instant = roundUp ? rounding.next(rounding.floor(instant)) - 1 : rounding.floor(instant);
    } else {
      instant = unit.add(instant, Number(operation.length === 1 ? `${operation}1` : operation), zone);
    }
    if (!(Math.abs(instant) <= MAX_INSTANT)) throw illegalArgument(`date math [${math}] is out of range`);
  }
  return instant;
}

/** Reads a date, `now-1d/d` or `2024-09-02||+1w`. */
export function parseDateMath(value: unknown, format: DateFormat, now: () => number, reading: DateReading = {}) {
  if (typeof value !== 'string') return format.parse(value, reading);
  if (value.startsWith('now')) return applyMath(now(), value.slice('now'.length), reading);
  const split = value.indexOf('||');
  if (split < 0) return format.parse(value, reading);
  return applyMath(format.parse(value.slice(0, split), { zone: reading.zone }), value.slice(split + 2), reading);
}

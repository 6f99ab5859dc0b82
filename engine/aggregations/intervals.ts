import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { parseDuration } from '@/lib/time/duration';
import { type CalendarUnit, calendarRounding, fixedRounding, type Rounding, shifted } from '@/lib/time/rounding';
import { TimeZone } from '@/lib/time/zone';
import { numeric } from '../common/clause';
import type { Values } from './values';

export const numberIntervalOptions = { interval: numeric.pipe(z.number().positive()), offset: numeric.default(0) };

export function numberRounding({ interval, offset }: { interval: number; offset: number }): Rounding {
  const start = (step: number) => step * interval + offset;
  return {
    floor: (value) => start(Math.floor((value - offset) / interval)),
    // From the step's number: adding the interval again and again would drift off the keys that `floor` gives.
    next: (key) => start(Math.round((key - offset) / interval) + 1),
  };
}

export const dateIntervalOptions = {
  calendar_interval: z.string().optional(),
  fixed_interval: z.string().optional(),
  interval: z.string().optional(),
  time_zone: z.string().optional(),
  offset: z.union([z.string(), z.number().int()]).default(0),
};

const CALENDAR_UNITS: [CalendarUnit, short: string][] = [
  ['second', '1s'],
  ['minute', '1m'],
  ['hour', '1h'],
  ['day', '1d'],
  ['week', '1w'],
  ['month', '1M'],
  ['quarter', '1q'],
  ['year', '1y'],
];

/** A century: a longer interval would only make finding the next bucket slow. */
const MAX_FIXED_INTERVAL = parseDuration('', '36525d');

export const offsetOf = ({ offset }: { offset: string | number }) =>
  typeof offset === 'string' ? parseDuration('offset', offset) : offset;

export function dateRounding(options: z.infer<z.ZodObject<typeof dateIntervalOptions>>): Rounding {
  const { calendar_interval, fixed_interval, interval, offset } = options;
  const [text, ...more] = [calendar_interval, fixed_interval, interval].filter((each) => each !== undefined);
  if (text === undefined || more.length > 0) {
    throw illegalArgument('[date_histogram] requires one of [calendar_interval, fixed_interval]');
  }
  const zone = TimeZone.of(options.time_zone ?? 'UTC');
  const shift = offsetOf(options);
  if (Math.abs(shift) > MAX_FIXED_INTERVAL) throw illegalArgument(`[offset] of [${offset}] is too long`);
  const unit = fixed_interval === undefined && CALENDAR_UNITS.find((names) => names.includes(text))?.[0];
  if (unit) return shifted(calendarRounding(unit, zone), shift);
  if (calendar_interval !== undefined) {
    throw illegalArgument(`The supplied interval [${text}] could not be parsed as a calendar interval.`);
  }
  const length = parseDuration('fixed_interval', text);
  if (length <= 0 || length > MAX_FIXED_INTERVAL)
    throw illegalArgument(`[fixed_interval] of [${text}] is out of range`);
  return shifted(fixedRounding(length, zone), shift);
}

export function roundedValues(values: Values, rounding: Rounding): Values {
  // A dictionary comes in order, so most times fall in the bucket of the one before, and rounding a time is slow.
  let [start, end] = [0, 0];
  const floorTime = (instant: number) => {
    if (instant < start || instant >= end) {
      start = rounding.floor(instant);
      end = rounding.next(start);
    }
    return start;
  };
  const floor = values.about.format ? floorTime : rounding.floor;
  return values.derive((terms) => {
    const keys: number[] = [];
    for (const term of terms) if (Number.isFinite(term)) keys.push(floor(Number(term)) + 0);
    return keys;
  });
}

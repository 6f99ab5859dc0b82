import { illegalArgument } from '../errors';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS = new Map(Object.entries({ ms: 1, s: SECOND, m: MINUTE, h: HOUR, d: DAY }));

/** Milliseconds in a time value such as `30s` or `-6h`. */
export function parseDuration(setting: string, text: string): number {
  const [, amount, unit = ''] = /^([+-]?\d{1,12})([a-z]+)$/.exec(text.trim()) ?? [];
  const size = UNITS.get(unit);
  if (size === undefined) {
    throw illegalArgument(`failed to parse [${setting}] with value [${text}] as a time value: use ms, s, m, h or d`);
  }
  return Number(amount) * size;
}

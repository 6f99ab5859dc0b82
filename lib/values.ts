import * as z from 'zod';
import { UserError } from './errors';
import type { GeoPoint } from './geo/point';
import { show, toNumber } from './json';
import { DAY, HOUR, MINUTE, SECOND } from './time/duration';

// What a user types for a setting or a parameter, read the same way on the command line and over HTTP.

/** A schema for text that `parse` reads, or refuses by returning undefined. */
export const typed = <T>(expected: string, parse: (text: string) => T | undefined) =>
  z.union([z.string(), z.number()], `expected ${expected}`).transform((input, context) => {
    const value = parse(String(input).trim());
    if (value !== undefined) return value;
    context.addIssue(`"${show(input)}" is not ${expected}`);
    return z.NEVER;
  });

export const numberBetween = (expected: string, min: number, max: number) =>
  typed(expected, (text) => (toNumber(text) >= min && toNumber(text) <= max ? toNumber(text) : undefined));

export const oneOf = <const Choice extends string>(...choices: Choice[]) =>
  typed(`one of ${choices.join(', ')}`, (text) => choices.find((choice) => choice === text));

export const systemId = typed('a system id: use up to 64 of a-z, 0-9 and _', (text) =>
  /^[a-z0-9_]{1,64}$/.test(text) ? text : undefined,
);

export function canonicalZone(text: string): string | undefined {
  try {
    const resolved = new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone;
    // Intl may answer with an older name, such as Asia/Calcutta; take only its letter case.
    return resolved.toLowerCase() === text.toLowerCase() ? resolved : text;
  } catch {
    return undefined;
  }
}

export const timeZone = typed('a time zone such as Europe/Oslo', canonicalZone);

export function parseLatLon(text: string): GeoPoint | undefined {
  const [lat = Number.NaN, lon = Number.NaN, ...more] = text.split(',').map(toNumber);
  return more.length === 0 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}

export const latLon = typed('a point such as 59.91,10.74 (latitude, longitude)', parseLatLon);

const UNITS = new Map(Object.entries({ y: 365 * DAY, w: 7 * DAY, d: DAY, h: HOUR, m: MINUTE, s: SECOND }));

export function parseSpan(text: string, min: number, max: number): number | undefined {
  const [, amount, unit = ''] = /^(\d+)\s*([a-z])$/.exec(text) ?? [];
  const span = Number(amount) * (UNITS.get(unit) ?? Number.NaN);
  return span >= min && span <= max ? span : undefined;
}

/** The inverse of `parseSpan`, in days at most. */
export function formatSpan(span: number): string {
  const [unit, size] = [...UNITS].find(([, each]) => each <= DAY && span % each === 0) ?? ['s', SECOND];
  return `${span / size}${unit}`;
}

/** Checks named values. The error names the first that is wrong. */
export function readValues<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue?.code === 'unrecognized_keys') throw new UserError(`unknown parameter "${issue.keys.join('", "')}"`);
  throw new UserError([issue?.path.join('.'), issue?.message].filter(Boolean).join(': '));
}

export const plural = (count: number, noun: string) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

import * as z from 'zod';
import { numberBetween, oneOf, typed } from '@/lib/values';
import { wholeBetween } from '../parameters';

export const PRESETS = {
  'new-york': {
    hours: '00-24',
    grace: 120,
    'peak-hours': '08-20',
    'peak-days': 'weekdays',
    'peak-grace': 60,
    neighbours: 1,
    'neighbour-radius': 0,
    rate: 50,
  },
  'bay-area': {
    hours: '06-22',
    grace: 10,
    'peak-hours': 'none',
    'peak-days': 'weekdays',
    'peak-grace': 10,
    neighbours: 3,
    'neighbour-radius': 536,
    rate: 60,
  },
} as const;

/** Reads `06-22` or `06:30-22:00` as hours from midnight. */
export function parseHours(text: string): { from: number; to: number } | undefined {
  const [, ...parts] = /^(\d\d?)(?::([0-5]\d))?-(\d\d?)(?::([0-5]\d))?$/.exec(text) ?? [];
  const [from = Number.NaN, to = Number.NaN] = [0, 2].map((i) => Number(parts[i]) + Number(parts[i + 1] ?? 0) / 60);
  return from < 24 && to <= 24 && from !== to ? { from, to } : undefined;
}

const hours = (...others: string[]) =>
  typed(['hours such as 06-22', ...others].join(', or '), (text) =>
    parseHours(text) || others.includes(text) ? text : undefined,
  );
const minutes = numberBetween('a number of minutes up to 10080', 0, 10_080);

export const ruleParameters = z.object({
  preset: oneOf('new-york', 'bay-area')
    .default('new-york')
    .describe('new-york or bay-area: where the numbers below start from'),
  hours: hours().optional().describe('the local hours in which an outage counts, such as 06-22'),
  grace: minutes.optional().describe('minutes that an outage may last, off peak'),
  'peak-hours': hours('none').optional().describe('the local hours of the peak, or none'),
  'peak-days': oneOf('weekdays', 'all').optional().describe('the days that have a peak: weekdays or all'),
  'peak-grace': minutes.optional().describe('minutes that an outage may last in the peak'),
  neighbours: wholeBetween(0, 50).optional().describe('at least this many of the nearest stations must be out too'),
  'neighbour-radius': numberBetween('metres up to 10000', 0, 10_000)
    .optional()
    .describe('and all stations within this many metres'),
  rate: numberBetween('an amount from 0 up', 0, 1e9).optional().describe('the cost of an hour in breach'),
});

/** The preset, with what the user has changed. */
export function rulesFrom(given: z.infer<typeof ruleParameters>) {
  const preset = PRESETS[given.preset];
  return {
    hours: given.hours ?? preset.hours,
    grace: given.grace ?? preset.grace,
    'peak-hours': given['peak-hours'] ?? preset['peak-hours'],
    'peak-days': given['peak-days'] ?? preset['peak-days'],
    'peak-grace': given['peak-grace'] ?? preset['peak-grace'],
    neighbours: given.neighbours ?? preset.neighbours,
    'neighbour-radius': given['neighbour-radius'] ?? preset['neighbour-radius'],
    rate: given.rate ?? preset.rate,
  };
}

export type Rules = ReturnType<typeof rulesFrom>;

export const outageKinds = oneOf('both', 'empty', 'full')
  .default('both')
  .transform((kind) => (kind === 'both' ? (['empty', 'full'] as const) : [kind]))
  .describe('empty, full or both');

import * as z from 'zod';
import type { Backend } from '@/store/backends/backend';
import type { Period } from '@/store/observations/changes';
import { dayOf } from '@/store/observations/observation';
import { type DayIndex, type TimeRange, timeFilter } from '@/store/observations/observations';

/** Those of a system's days that have observations, and that a range touches. */
export const daysIn = (days: DayIndex[], { from, to }: TimeRange) =>
  days.filter(
    ({ day, documents }) =>
      documents > 0 && (from === undefined || day >= dayOf(from)) && (to === undefined || day <= dayOf(to - 1)),
  );

const extreme = z.object({ value: z.number() }).transform(({ value }) => value);

/** The times of the first and the last observation in a range. */
export async function extentOf(backend: Backend, days: DayIndex[], range: TimeRange, signal?: AbortSignal) {
  const touched = daysIn(days, range);
  // Two at each end, as the range may cut off all that the outer one has.
  const ends = new Set([...touched.slice(0, 2), ...touched.slice(-2)].map(({ name }) => name));
  if (ends.size === 0) return undefined;
  const aggs = { first: { min: { field: 'timestamp' } }, last: { max: { field: 'timestamp' } } };
  const body = { size: 0, query: { bool: { filter: timeFilter(range) } }, aggs };
  const { aggregations } = await backend.search([...ends].join(), body, signal);
  return z.object({ first: extreme, last: extreme }).safeParse(aggregations).data satisfies Period | undefined;
}

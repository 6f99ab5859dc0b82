import * as z from 'zod';
import type { JsonObject } from '@/lib/json';
import { usable } from './definitions';
import type { Scope } from './scope';

// The clauses, aggregations and reply shapes that reports share.

export const USABLE = usable.clause;

export const has = (field: string) => ({ exists: { field } });

export const metric = z.object({ value: z.number().nullable() }).transform(({ value }) => value);
export const bucketsOf = <T>(bucket: z.ZodType<T>) =>
  z.object({ buckets: z.array(bucket) }).transform(({ buckets }) => buckets);

/** Under the limit of 65,535 buckets in one reply, with a few inside each. */
export const GROUPS_PER_PAGE = 10_000;

export const compositeOf = (by: JsonObject, after?: unknown) => ({
  composite: {
    size: GROUPS_PER_PAGE,
    sources: Object.entries(by).map(([name, source]) => ({ [name]: source })),
    after,
  },
});

interface Grouping<T> {
  query: JsonObject;
  /** Composite sources by name. */
  by: JsonObject;
  aggs?: JsonObject;
  bucket: z.ZodType<T>;
}

/** Every group in some indices, page after page. For a few days only: `sumGroups` takes any number. */
export async function groupsIn<T>(scope: Scope, indices: string, { query, by, aggs, bucket }: Grouping<T>) {
  const reply = z.object({ groups: z.object({ after_key: z.unknown().optional(), buckets: z.array(bucket) }) });
  const pages: T[][] = [];
  for (let after: unknown; ; ) {
    const body = { size: 0, query, aggs: { groups: { ...compositeOf(by, after), aggs } } };
    const { aggregations } = await scope.store.backend.search(indices, body, scope.signal);
    // A cluster leaves them out when there is no index at all.
    const page = aggregations === undefined ? undefined : reply.parse(aggregations).groups;
    if (page) pages.push(page.buckets);
    if (!page || page.buckets.length < GROUPS_PER_PAGE) return pages.flat();
    after = page.after_key;
  }
}

export const byField = (field: string) => ({ terms: { field } });
export const BY_STATION = { station: byField('station') };
export const BY_HOUR_OF_WEEK = { weekday: byField('weekday'), hour: byField('hourOfDay') };

export const byCalendar = (scope: Scope, unit: string) => ({
  date_histogram: { field: 'timestamp', calendar_interval: unit, time_zone: scope.system.timezone },
});

export const stationKey = z.object({ station: z.string() });
export const timeKey = z.object({ time: z.number() });

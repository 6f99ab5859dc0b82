import * as z from 'zod';
import type { JsonObject } from '@/lib/json';
import { plural } from '@/lib/values';
import { aliasOf } from '@/store/observations/observation';
import { countsDocks, fillScript, usable } from './definitions';
import type { Scope } from './scope';

// The clauses, aggregations and reply shapes that reports share.

export const USABLE = usable.clause;

export const has = (field: string) => ({ exists: { field } });

export const MEAN_FILL = { filter: countsDocks.clause, aggs: { fill: { avg: { script: fillScript() } } } };

export const metric = z.object({ value: z.number().nullable() }).transform(({ value }) => value);
export const meanFill = z.object({ doc_count: z.number(), fill: metric });
export const bucketsOf = <T>(bucket: z.ZodType<T>) =>
  z.object({ buckets: z.array(bucket) }).transform(({ buckets }) => buckets);

export async function aggregate<T>(
  scope: Scope,
  query: JsonObject,
  aggs: JsonObject,
  reply: z.ZodType<T>,
): Promise<T | undefined> {
  const body = { size: 0, query, aggs };
  scope.searches.push(body);
  const { aggregations } = await scope.store.backend.search(aliasOf(scope.system.id), body, scope.signal);
  // A cluster leaves them out when there is no index at all.
  return aggregations === undefined ? undefined : reply.parse(aggregations);
}

/** Under the limit of 65,535 buckets in one reply. */
const BUCKETS_PER_PAGE = 50_000;

interface Grouping<T> {
  query: JsonObject;
  /** Composite sources by name. */
  by: JsonObject;
  aggs?: JsonObject;
  /** The most buckets that `aggs` can make inside one group. */
  bucketsEach?: number;
  bucket: z.ZodType<T>;
}

/** Every group, a page at a time, so that no limit ever cuts an answer short. */
export async function* groupPages<T>(
  scope: Scope,
  { query, by, aggs, bucketsEach = 0, bucket }: Grouping<T>,
): AsyncGenerator<T[]> {
  const size = Math.max(1, Math.min(10_000, Math.floor(BUCKETS_PER_PAGE / (1 + bucketsEach))));
  const sources = Object.entries(by).map(([name, source]) => ({ [name]: source }));
  const reply = z.object({ groups: z.object({ after_key: z.unknown().optional(), buckets: z.array(bucket) }) });
  for (let after: unknown; ; ) {
    const page = (await aggregate(scope, query, { groups: { composite: { size, sources, after }, aggs } }, reply))
      ?.groups;
    if (page) yield page.buckets;
    if (!page || page.buckets.length < size) return;
    after = page.after_key;
  }
}

export async function groups<T>(scope: Scope, grouping: Grouping<T>): Promise<T[]> {
  const pages: T[][] = [];
  for await (const page of groupPages(scope, grouping)) pages.push(page);
  return pages.flat();
}

export const byField = (field: string) => ({ terms: { field } });
export const BY_STATION = { station: byField('station') };
export const BY_HOUR_OF_WEEK = { weekday: byField('weekday'), hour: byField('hourOfDay') };

export const byCalendar = (scope: Scope, unit: string) => ({
  date_histogram: { field: 'timestamp', calendar_interval: unit, time_zone: scope.system.timezone },
});

export const stationKey = z.object({ station: z.string() });
export const timeKey = z.object({ time: z.number() });

/** Notes how many stations a report by place has had to leave out, and returns that number. */
export async function noteUnlocated(scope: Scope): Promise<number> {
  const query = scope.query([{ bool: { must_not: has('location') } }]);
  const { length } = await groups(scope, { query, by: BY_STATION, bucket: z.unknown() });
  if (length > 0) scope.notes.push(`Left out: ${plural(length, 'station')} with no location.`);
  return length;
}

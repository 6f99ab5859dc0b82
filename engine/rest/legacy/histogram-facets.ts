import * as z from 'zod';
import { count, read } from '../../common/clause';
import { parsingError } from '../../common/errors';
import { compareTerms } from '../../common/term';
import {
  bucketsReply,
  EVERY_BUCKET,
  type FacetParser,
  figuresOf,
  NO_STATS,
  type Stats,
  scriptOptions,
  valuesOf,
} from './facet';

const text = z.string().optional();
const shared = z.strictObject({
  ...scriptOptions,
  field: text,
  key_field: text,
  value_field: text,
  value_script: text,
  order: z.enum(['key', 'time', 'count', 'total']).default('key'),
});

interface Entry {
  key: number;
  count: number;
  stats: Stats;
}

function statsOf(options: z.infer<typeof shared>) {
  const { value_field, value_script } = options;
  return (value_field ?? value_script) === undefined
    ? undefined
    : { stats: { stats: valuesOf(value_field, value_script, options) } };
}

function inOrder(entries: Entry[], order: string): Entry[] {
  const measure = ({ key, count, stats }: Entry) => (order === 'count' ? count : order === 'total' ? stats.sum : key);
  return entries.sort((a, b) => compareTerms(measure(a), measure(b)) || a.key - b.key);
}

const histogramSchema = shared.extend({ key_script: text, interval: count.pipe(z.number().min(1)).optional() });

/** Its keys round toward zero, where the `histogram` aggregation rounds down, so it is built on `terms`. */
export const histogram: FacetParser = (json) => {
  const options = read('histogram', histogramSchema, json);
  const { field, key_field = field, key_script, value_script, value_field, interval = 1 } = options;
  if (
    key_script === undefined ? key_field === undefined || options.interval === undefined : value_script === undefined
  ) {
    throw parsingError('a [histogram] facet needs [key_field] with [interval], or [key_script] with [value_script]');
  }
  const keys =
    key_script === undefined
      ? {
          field: key_field,
          script: { source: '(long) _value / params.interval * params.interval', params: { interval } },
        }
      : { ...valuesOf(undefined, key_script, options), value_type: 'long' };
  const aggs = statsOf(options);
  return {
    needs: [key_field, value_field],
    aggs: { entries: { terms: { ...keys, size: EVERY_BUCKET }, aggs } },
    reply(bucket) {
      const entries = new Map<number, Entry>();
      for (const { key: exact, doc_count, stats } of bucketsReply.parse(bucket.entries).buckets) {
        const key = Math.trunc(Number(exact) / interval) * interval + 0;
        const { count, stats: old } = entries.get(key) ?? { count: 0, stats: NO_STATS };
        const merged = {
          count: old.count + stats.count,
          sum: old.sum + stats.sum,
          min: Math.min(old.min, stats.min),
          max: Math.max(old.max, stats.max),
        };
        entries.set(key, { key, count: count + doc_count, stats: merged });
      }
      const shown = inOrder([...entries.values()], options.order);
      return {
        entries: shown.map(({ key, count, stats }) => ({ key, count, ...(aggs && figuresOf(stats, Number.NaN)) })),
      };
    },
  };
};

const dateSchema = shared.extend({ interval: z.string(), time_zone: text, pre_zone: text });

export const dateHistogram: FacetParser = (json) => {
  const options = read('date_histogram', dateSchema, json);
  const { field, key_field = field, value_field, interval, pre_zone, time_zone = pre_zone } = options;
  const aggs = statsOf(options);
  // The facet gives a bucket's time on the local clock, as if that were UTC: the bucket's own text without its offset.
  const format = "yyyy-MM-dd'T'HH:mm:ss.SSS";
  return {
    needs: [key_field, value_field],
    aggs: { entries: { date_histogram: { field: key_field, interval, time_zone, format, min_doc_count: 1 }, aggs } },
    reply(bucket) {
      const entries = bucketsReply.parse(bucket.entries).buckets.map(({ key_as_string, doc_count, stats }) => ({
        key: Date.parse(`${key_as_string}Z`),
        count: doc_count,
        stats,
      }));
      return {
        entries: inOrder(entries, options.order).map(({ key, count, stats }) => ({
          time: key,
          count,
          ...(aggs && figuresOf(stats)),
        })),
      };
    },
  };
};

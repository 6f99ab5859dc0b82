import * as z from 'zod';
import { count, read, scalar } from '../../common/clause';
import { bucketsReply, EVERY_BUCKET, type FacetParser, figuresOf, scriptOptions, valuesOf } from './facet';

/** As the order of a `terms` aggregation. Equal counts go by term, descending. */
const ORDERS = {
  count: [{ _count: 'desc' }, { _key: 'desc' }],
  reverse_count: [{ _count: 'asc' }, { _key: 'asc' }],
  term: { _key: 'asc' },
  reverse_term: { _key: 'desc' },
  total: { 'stats.sum': 'desc' },
  reverse_total: { 'stats.sum': 'asc' },
  min: { 'stats.min': 'asc' },
  reverse_min: { 'stats.min': 'desc' },
  max: { 'stats.max': 'desc' },
  reverse_max: { 'stats.max': 'asc' },
  mean: { 'stats.avg': 'desc' },
  reverse_mean: { 'stats.avg': 'asc' },
};

const countOrder = z.enum(['count', 'reverse_count', 'term', 'reverse_term']);
const statsOrder = z.enum([
  ...countOrder.options,
  'total',
  'reverse_total',
  'min',
  'reverse_min',
  'max',
  'reverse_max',
  'mean',
  'reverse_mean',
]);

const withCount = z.object({ doc_count: z.number() });
const withOthers = z.object({ sum_other_doc_count: z.number() });

const termsSchema = z.strictObject({
  field: z.string(),
  size: count.default(10),
  order: countOrder.default('count'),
  exclude: z.array(scalar).optional(),
});

export const terms: FacetParser = (json) => {
  const { field, size, order, exclude } = read('terms', termsSchema, json);
  return {
    aggs: {
      terms: { terms: { field, size: size || EVERY_BUCKET, order: ORDERS[order], exclude } },
      missing: { missing: { field } },
    },
    reply(bucket) {
      const shown = bucketsReply
        .parse(bucket.terms)
        .buckets.map(({ key, doc_count }) => ({ term: key, count: doc_count }));
      const other = withOthers.parse(bucket.terms).sum_other_doc_count;
      const total = shown.reduce((sum, each) => sum + each.count, other);
      return { missing: withCount.parse(bucket.missing).doc_count, total, other, terms: shown };
    },
  };
};

const statsSchema = z.strictObject({
  ...scriptOptions,
  key_field: z.string(),
  value_field: z.string().optional(),
  value_script: z.string().optional(),
  size: count.default(10),
  order: statsOrder.default('count'),
});

export const termsStats: FacetParser = (json) => {
  const {
    key_field: field,
    value_field,
    value_script,
    size,
    order,
    ...options
  } = read('terms_stats', statsSchema, json);
  const aggs = { stats: { stats: valuesOf(value_field, value_script, options) } };
  return {
    needs: [value_field],
    aggs: {
      terms: { terms: { field, size: size || EVERY_BUCKET, order: ORDERS[order] }, aggs },
      missing: { missing: { field } },
    },
    reply: (bucket) => ({
      missing: withCount.parse(bucket.missing).doc_count,
      terms: bucketsReply.parse(bucket.terms).buckets.map(({ key, doc_count, stats }) => {
        const { total_count, ...figures } = figuresOf(stats);
        return { term: key, count: doc_count, total_count, ...figures };
      }),
    }),
  };
};

import * as z from 'zod';
import { count, flag, read } from '../common/clause';
import type { Term } from '../common/term';
import type { Leaf } from '../query/context';
import type { RowSet } from '../segment/row-set';
import type { Aggregation, BucketParser } from './aggregation';
import type { Bucket } from './buckets';
import { collectByKey, emptyBucket, keyedBody, mergeShares, parseOrder, type Share } from './buckets';
import { filteredTerms, termFilterOptions } from './term-filter';
import { parseValues, valueOptions } from './values';

const schema = valueOptions.extend({
  size: count.pipe(z.number().min(1)).default(10),
  min_doc_count: count.default(1),
  order: z.unknown().default({ _count: 'desc' }),
  ...termFilterOptions.shape,
  show_term_doc_count_error: flag.default(false),
  // Counts are exact here, and made in one way, so these have nothing to decide.
  shard_size: count.optional(),
  shard_min_doc_count: count.pipe(z.number().max(1)).optional(),
  execution_hint: z.enum(['map', 'global_ordinals']).optional(),
  collect_mode: z.enum(['depth_first', 'breadth_first']).optional(),
});

export const terms: BucketParser = (json, context, children): Aggregation<Share[]> => {
  const options = read('terms', schema, json);
  const keys = filteredTerms(parseValues('terms', options, ['text', 'number'], context), options);
  const isText = keys.about.kind === 'text';
  const order = parseOrder(options.order, children);
  const { everything } = context.scope;
  let everyKey: Set<Term> | undefined;
  const keysIn = ([leaf, rows]: [Leaf, RowSet]) => {
    context.checkpoint();
    return keys
      .read(leaf, rows)
      .partition(rows)
      .groups.map(([key]) => key);
  };
  const bodyOf = (bucket: Bucket) => {
    const body = keyedBody(bucket, keys, children);
    return options.show_term_doc_count_error ? { ...body, doc_count_error_upper_bound: 0 } : body;
  };
  return {
    hasDoubleKeys: !isText && !keys.about.isWhole,
    collect: (leaf, rows) => collectByKey(keys, children, leaf, rows),
    describe: (partials) => ({
      type: isText ? 'StringTermsAggregator' : 'NumericTermsAggregator',
      debug: {
        result_strategy: isText ? 'terms' : keys.about.isWhole ? 'long_terms' : 'double_terms',
        total_buckets: mergeShares(partials).size,
      },
    }),
    reduce(partials) {
      const found = mergeShares(partials);
      if (options.min_doc_count === 0) {
        everyKey ??= new Set(everything().flatMap(keysIn));
        for (const key of everyKey) if (!found.has(key)) found.set(key, emptyBucket(key));
      }
      context.step(found.size);
      const buckets = [...found.values()].filter((each) => each.count >= options.min_doc_count).sort(order);
      const shown = buckets.slice(0, options.size);
      context.reply(shown.length);
      return {
        doc_count_error_upper_bound: 0,
        sum_other_doc_count: buckets.slice(options.size).reduce((sum, each) => sum + each.count, 0),
        buckets: shown.map(bodyOf),
      };
    },
  };
};

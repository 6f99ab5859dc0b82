import * as z from 'zod';
import { count, read } from '../common/clause';
import type { Aggregation, BucketParser } from './aggregation';
import { collectByKey, keyedBody, mergeShares, parseOrder, type Share } from './buckets';
import { filteredTerms, termFilterOptions } from './term-filter';
import { parseValues, valueOptions } from './values';

const schema = valueOptions.extend({
  size: count.pipe(z.number().min(1)).default(10),
  min_doc_count: count.pipe(z.number().min(1, 'a value of 0 is not supported')).default(1),
  order: z.unknown().default({ _count: 'desc' }),
  ...termFilterOptions.shape,
  // Counts are exact here, so there is nothing for it to trade.
  shard_size: count.optional(),
});

export const terms: BucketParser = (json, context, children): Aggregation<Share[]> => {
  const options = read('terms', schema, json);
  const keys = filteredTerms(parseValues('terms', options, ['text', 'number'], context), options);
  const isText = keys.about.kind === 'text';
  const order = parseOrder(options.order, children);
  return {
    collect: (leaf, rows) => collectByKey(keys, children, leaf, rows),
    describe: (partials) => ({
      type: isText ? 'StringTermsAggregator' : 'NumericTermsAggregator',
      debug: {
        result_strategy: isText ? 'terms' : keys.about.isWhole ? 'long_terms' : 'double_terms',
        total_buckets: mergeShares(partials).size,
      },
    }),
    reduce(partials) {
      const buckets = [...mergeShares(partials).values()]
        .filter((each) => each.count >= options.min_doc_count)
        .sort(order);
      const shown = buckets.slice(0, options.size);
      context.reply(shown.length);
      return {
        doc_count_error_upper_bound: 0,
        sum_other_doc_count: buckets.slice(options.size).reduce((sum, each) => sum + each.count, 0),
        buckets: shown.map((bucket) => keyedBody(bucket, keys, children)),
      };
    },
  };
};

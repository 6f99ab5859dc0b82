import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { parseDateMath } from '@/lib/time/date-math';
import type { Rounding } from '@/lib/time/rounding';
import { count, flag, read } from '../common/clause';
import { parseNumber } from '../mapping/field';
import type { SearchContext } from '../query/context';
import { doubleText } from '../script/values';
import type { Aggregation, BucketParser, Children } from './aggregation';
import { collectByKey, emptyBucket, keyedBody, mergeShares, parseOrder, type Share } from './buckets';
import { dateIntervalOptions, dateRounding, numberIntervalOptions, numberRounding, roundedValues } from './intervals';
import { parseValues, type Values, valueOptions } from './values';

const bound = z.union([z.string(), z.number()]).nullish();
const shared = valueOptions.extend({
  min_doc_count: count.default(0),
  extended_bounds: z.strictObject({ min: bound, max: bound }).default({}),
  order: z.unknown().default({ _key: 'asc' }),
  keyed: flag.default(false),
});

function bucketsOf(
  options: z.infer<typeof shared>,
  values: Values,
  rounding: Rounding,
  context: SearchContext,
  children: Children,
): Aggregation<Share[]> {
  const { format, zone } = values.about;
  const bounds = [options.extended_bounds.min, options.extended_bounds.max]
    .filter((each) => each !== undefined && each !== null)
    .map((each) => (format ? parseDateMath(each, format, context.now, { zone }) : parseNumber(each)));
  if (bounds.length === 2 && Number(bounds[0]) > Number(bounds[1])) {
    throw illegalArgument('[extended_bounds.min] cannot be greater than [extended_bounds.max]');
  }
  const keys = roundedValues(values, rounding);
  const order = parseOrder(options.order, children);
  return {
    collect: (leaf, rows) => collectByKey(keys, children, leaf, rows),
    describe: (partials) => ({
      type: format ? 'DateHistogramAggregator' : 'NumericHistogramAggregator',
      debug: { total_buckets: mergeShares(partials).size },
    }),
    reduce(partials) {
      const found = mergeShares(partials);
      const buckets = [...found.values()].filter((each) => each.count >= options.min_doc_count);
      context.reply(buckets.length);
      if (options.min_doc_count === 0 && (found.size > 0 || bounds.length === 2)) {
        const known = [...found.keys(), ...bounds.map(rounding.floor)].map(Number);
        const last = Math.max(...known);
        for (
          let key = Math.min(...known), previous = Number.NaN;
          key <= last && key !== previous;
          key = rounding.next(key)
        ) {
          previous = key;
          if (found.has(key)) continue;
          context.reply(1);
          buckets.push(emptyBucket(key + 0));
        }
      }
      const bodies = buckets.sort(order).map((bucket) => keyedBody(bucket, keys, children));
      const nameOf = ({ key, key_as_string }: Record<string, unknown>) => key_as_string ?? doubleText(Number(key));
      return { buckets: options.keyed ? Object.fromEntries(bodies.map((body) => [nameOf(body), body])) : bodies };
    },
  };
}

const numberSchema = shared.extend(numberIntervalOptions);
const dateSchema = shared.extend(dateIntervalOptions);

export const histogram: BucketParser = (json, context, children) => {
  const options = read('histogram', numberSchema, json);
  return bucketsOf(
    options,
    parseValues('histogram', options, ['number'], context),
    numberRounding(options),
    context,
    children,
  );
};

export const dateHistogram: BucketParser = (json, context, children) => {
  const options = read('date_histogram', dateSchema, json);
  return bucketsOf(
    options,
    parseValues('date_histogram', options, ['number'], context),
    dateRounding(options),
    context,
    children,
  );
};

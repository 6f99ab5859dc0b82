import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { DateFormat } from '@/lib/time/date-format';
import { parseDateMath } from '@/lib/time/date-math';
import type { Rounding } from '@/lib/time/rounding';
import { count, flag, read } from '../common/clause';
import { doubleText } from '../common/json-text';
import type { Term } from '../common/term';
import { parseNumber } from '../mapping/field';
import type { SearchContext } from '../query/context';
import type { Aggregation, BucketParser, Children } from './aggregation';
import { byName, collectByKey, emptyBucket, keyedBody, mergeShares, parseOrder, type Share } from './buckets';
import {
  dateIntervalOptions,
  dateRounding,
  numberIntervalOptions,
  numberRounding,
  offsetOf,
  roundedValues,
} from './intervals';
import { parseValues, type Values, valueOptions } from './values';

const bound = z.union([z.string(), z.number()]).nullish();
const bothBounds = z.strictObject({ min: bound, max: bound }).default({});
const shared = valueOptions.extend({
  min_doc_count: count.default(0),
  extended_bounds: bothBounds,
  hard_bounds: bothBounds,
  order: z.unknown().default({ _key: 'asc' }),
  keyed: flag.default(false),
});

const EPOCH = new DateFormat('epoch_millis');

function bucketsOf(
  options: z.infer<typeof shared>,
  values: Values,
  rounding: Rounding,
  context: SearchContext,
  children: Children,
  shift: number,
): Aggregation<Share[]> {
  const { format, zone } = values.about;
  // A number is a time in milliseconds whatever the format, which applies only to text.
  const parseBound = (given: z.infer<typeof bound>) => {
    if (given === undefined || given === null) return undefined;
    if (!format) return parseNumber(given);
    return typeof given === 'number' ? EPOCH.parse(given) : parseDateMath(given, format, context.now, { zone });
  };
  const [wide, hard] = [
    boundsOf('extended_bounds', options.extended_bounds),
    boundsOf('hard_bounds', options.hard_bounds),
  ];
  function boundsOf(name: string, given: z.infer<typeof bothBounds>) {
    const [min, max] = [parseBound(given.min), parseBound(given.max)];
    if (Number(min) > Number(max)) throw illegalArgument(`[${name}.min] cannot be greater than [${name}.max]`);
    return { min, max };
  }
  if (Number(wide.min) < Number(hard.min) || Number(wide.max) > Number(hard.max))
    throw illegalArgument('Extended bounds have to be inside hard bounds');
  // As in Elasticsearch, bounds are rounded or compared before the offset is added.
  const boundKey = (value: number) => rounding.floor(format ? value + shift : value);
  const bounds = [wide.min, wide.max].filter((each) => each !== undefined);
  const [least, most] = [hard.min, hard.max].map((each) =>
    each === undefined ? Number.NaN : format ? boundKey(each) - shift : each + shift,
  );
  const isInside = (key: Term) =>
    !(Number(key) < Number(least) || (format ? Number(key) >= Number(most) : Number(key) > Number(most)));
  const rounded = roundedValues(values, rounding);
  const keys = (hard.min ?? hard.max) === undefined ? rounded : rounded.derive((terms) => terms.filter(isInside));
  const order = parseOrder(options.order, children);
  return {
    hasDoubleKeys: !format,
    hasEveryBucket: options.min_doc_count === 0,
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
        const known = [...found.keys(), ...bounds.map(boundKey)].map(Number);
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
      const nameOf = ({ key, key_as_string }: Record<string, unknown>) =>
        String(key_as_string ?? doubleText(Number(key)));
      return { buckets: options.keyed ? byName(bodies.map((body) => [nameOf(body), body])) : bodies };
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
    options.offset,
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
    offsetOf(options),
  );
};

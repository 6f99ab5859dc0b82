import * as z from 'zod';
import { at } from '@/lib/arrays';
import { metresPerUnit } from '@/lib/geo/distance';
import { parsePoint } from '@/lib/geo/point';
import { parseDateMath } from '@/lib/time/date-math';
import { flag, read } from '../common/clause';
import { doubleText } from '../common/json-text';
import type { Term } from '../common/term';
import { parseNumber } from '../mapping/field';
import type { SearchContext } from '../query/context';
import { distanceType } from '../query/geo';
import type { Aggregation, BucketParser, Children } from './aggregation';
import { bucketBody, byName, collectByKey, mergeShares, type Share } from './buckets';
import { parseValues, type Values, valueOptions } from './values';

const end = z.union([z.string(), z.number()]).nullish();
const shared = valueOptions.extend({
  ranges: z.array(z.strictObject({ key: z.string().optional(), from: end, to: end })).min(1),
  keyed: flag.default(false),
});

/** `openStart` is what a missing `from` stands for. A range holds its `from` but not its `to`. */
function bucketsOf(
  options: z.infer<typeof shared>,
  values: Values,
  context: SearchContext,
  children: Children,
  openStart = Number.NEGATIVE_INFINITY,
  measure: (term: Term) => number = Number,
): Aggregation<Share[]> {
  const { format, zone, printNumber } = values.about;
  const parse = (value: string | number | null | undefined, open: number) => {
    if (value === undefined || value === null) return open;
    return format && typeof value === 'string'
      ? parseDateMath(value, format, context.now, { zone })
      : parseNumber(value);
  };
  const ranges = options.ranges
    .map(({ key, from, to }) => ({ key, from: parse(from, openStart), to: parse(to, Number.POSITIVE_INFINITY) }))
    .sort((a, b) => a.from - b.from || a.to - b.to);
  const places = ranges.map((_, i) => i);
  const holds = ({ from, to }: { from: number; to: number }, value: number) => value >= from && value < to;
  const keys = values.derive((terms) => {
    const measures = terms.map((term) => measure(term));
    return places.filter((i) => measures.some((value) => holds(at(ranges, i), value)));
  });
  const label = (value: number) =>
    !Number.isFinite(value) || value === openStart
      ? '*'
      : (format?.print(value, zone) ?? printNumber?.(value) ?? doubleText(value));
  const side = (name: string, value: number) =>
    Number.isFinite(value)
      ? { [name]: value, ...((format ?? printNumber) ? { [`${name}_as_string`]: label(value) } : {}) }
      : {};
  return {
    collect: (leaf, rows) => collectByKey(keys, children, leaf, rows),
    reduce(partials) {
      context.reply(ranges.length);
      const buckets = mergeShares(partials);
      const bodies = ranges.map(({ key, from, to }, i) => ({
        key: key ?? `${label(from)}-${label(to)}`,
        ...side('from', from),
        ...side('to', to),
        ...bucketBody(buckets.get(i), children),
      }));
      return { buckets: options.keyed ? byName(bodies.map(({ key, ...body }) => [key, body])) : bodies };
    },
  };
}

export const range: BucketParser = (json, context, children) => {
  const options = read('range', shared, json);
  return bucketsOf(options, parseValues('range', options, ['number'], context), context, children);
};

const dateSchema = shared.extend({ time_zone: z.string().optional() });

export const dateRange: BucketParser = (json, context, children) => {
  const options = read('date_range', dateSchema, json);
  const values = parseValues('date_range', options, ['number'], context);
  // A number is read by the format too, which may count seconds.
  const instant = (end: string | number | null | undefined) =>
    typeof end === 'number' ? (values.about.format?.tryParse(end) ?? end) : end;
  const ranges = options.ranges.map(({ key, from, to }) => ({ key, from: instant(from), to: instant(to) }));
  return bucketsOf({ ...options, ranges }, values, context, children);
};

const geoSchema = shared.extend({
  origin: z.unknown().transform(parsePoint),
  unit: z.string().default('m'),
  distance_type: distanceType,
});

export const geoDistance: BucketParser = (json, context, children) => {
  const options = read('geo_distance', geoSchema, json);
  const unit = metresPerUnit(options.unit);
  const distanceOf = (point: Term) =>
    typeof point === 'object' ? options.distance_type(options.origin, point) / unit : Number.NaN;
  return bucketsOf(options, parseValues('geo_distance', options, ['point'], context), context, children, 0, distanceOf);
};

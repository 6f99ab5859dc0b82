import * as z from 'zod';
import { at } from '@/lib/arrays';
import { metresPerUnit } from '@/lib/geo/distance';
import { parsePoint } from '@/lib/geo/point';
import { Double, type JsonObject, jsonObject } from '@/lib/json';
import { read, soleEntry } from '../../common/clause';
import { type FacetParser, figuresOf, scriptOptions, statsReply, valuesOf } from './facet';

const text = z.string().optional();
const end = z.union([z.string(), z.number()]).nullish();
const shared = {
  ...scriptOptions,
  ranges: z.array(z.strictObject({ from: end, to: end })).min(1),
  value_field: text,
  value_script: text,
};

type Range = z.infer<typeof shared.ranges>[number];

const rangeReply = z.object({
  buckets: z.array(
    z.object({
      key: z.string(),
      from: z.number().optional(),
      to: z.number().optional(),
      doc_count: z.number(),
      stats: statsReply,
    }),
  ),
});

/** The aggregation sorts its ranges and the facet does not, so each is keyed by its place. */
const numbered = (ranges: Range[]) => ranges.map((range, i) => ({ ...range, key: String(i) }));

function entriesOf(reply: unknown, ranges: Range[], showsEmptyExtremes: boolean): JsonObject[] {
  const { buckets } = rangeReply.parse(reply);
  return buckets
    .sort((a, b) => Number(a.key) - Number(b.key))
    .map((bucket, i) => {
      const side = (name: 'from' | 'to') => {
        const [given, value] = [at(ranges, i)[name] ?? undefined, bucket[name]];
        if (given === undefined || value === undefined) return {};
        return {
          [name]: new Double(value),
          [`${name}_str`]: typeof given === 'string' && !showsEmptyExtremes ? given : undefined,
        };
      };
      const { min, max, total_count, ...rest } = figuresOf(bucket.stats);
      return {
        ...side('from'),
        ...side('to'),
        count: bucket.doc_count,
        ...((showsEmptyExtremes || total_count > 0) && { min, max }),
        total_count,
        ...rest,
      };
    });
}

const rangeSchema = z.strictObject({ ...shared, field: text, key_field: text, key_script: text });

export const range: FacetParser = (json) => {
  const {
    field,
    key_field = field,
    key_script,
    value_field,
    value_script,
    ranges,
    ...options
  } = read('range', rangeSchema, json);
  const keys = valuesOf(key_field, key_script, options);
  const values = (value_field ?? value_script) === undefined ? keys : valuesOf(value_field, value_script, options);
  return {
    needs: [key_field, value_field],
    aggs: { ranges: { range: { ...keys, ranges: numbered(ranges) }, aggs: { stats: { stats: values } } } },
    reply: (bucket) => ({ ranges: entriesOf(bucket.ranges, ranges, false) }),
  };
};

const geoSchema = z.looseObject({
  ...shared,
  unit: z.string().default('m'),
  distance_type: z.literal('arc').optional(),
});

export const geoDistance: FacetParser = (json) => {
  const {
    ranges,
    unit,
    value_field,
    value_script,
    params,
    lang,
    distance_type: _,
    ...place
  } = read('geo_distance', geoSchema, json);
  const [field, point] = soleEntry('geo_distance', read('geo_distance', jsonObject, place));
  const origin = parsePoint(point);
  const distance = {
    script: {
      source: 'doc[params.field].arcDistance(params.lat, params.lon) / params.unit',
      params: { field, ...origin, unit: metresPerUnit(unit) },
    },
  };
  const values =
    (value_field ?? value_script) === undefined ? distance : valuesOf(value_field, value_script, { params, lang });
  return {
    needs: [field, value_field],
    aggs: {
      ranges: { geo_distance: { field, origin, unit, ranges: numbered(ranges) }, aggs: { stats: { stats: values } } },
    },
    reply: (bucket) => ({ ranges: entriesOf(bucket.ranges, ranges, true) }),
  };
};

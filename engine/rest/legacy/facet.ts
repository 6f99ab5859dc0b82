import * as z from 'zod';
import { Double, type JsonObject, jsonObject, withoutUndefined } from '@/lib/json';
import { LIMITS } from '../../common/limits';

/** A facet as an aggregation, and the way back from that aggregation's reply. */
export interface Facet {
  aggs: JsonObject;
  /** Fields that some index must map. */
  needs?: (string | undefined)[];
  /** `bucket` holds the replies of `aggs`, and the `doc_count` of all that the facet saw. */
  reply(bucket: JsonObject): JsonObject;
}

export type FacetParser = (json: unknown) => Facet;

/** One more than a reply may hold, so that too many is an error and never a shortened list. */
export const EVERY_BUCKET = LIMITS.buckets + 1;

export const scriptOptions = { params: jsonObject.optional(), lang: z.enum(['mvel', 'groovy', 'painless']).optional() };

/** What an aggregation works on. Scripts in a facet divide as MVEL does, unless they say that they are Painless. */
export function valuesOf(
  field: string | undefined,
  source: string | undefined,
  { params, lang }: { params?: JsonObject; lang?: string },
) {
  return source === undefined
    ? { field }
    : { script: withoutUndefined({ source, params, lang: lang === 'painless' ? lang : 'mvel' }) };
}

const double = z.union([z.number(), z.nan(), z.literal([Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY])]);

export const statsReply = z.object({
  count: z.number(),
  min: double.nullable().transform((value) => value ?? Number.POSITIVE_INFINITY),
  max: double.nullable().transform((value) => value ?? Number.NEGATIVE_INFINITY),
  sum: double,
  sum_of_squares: double.nullish(),
});

export type Stats = z.infer<typeof statsReply>;

export const NO_STATS: Stats = statsReply.parse({ count: 0, min: null, max: null, sum: 0 });

export const bucketsReply = z.object({
  buckets: z.array(
    z.object({
      key: z.union([z.string(), double]),
      key_as_string: z.string().optional(),
      doc_count: z.number(),
      stats: statsReply.default(NO_STATS),
    }),
  ),
});

export function figuresOf({ count, min, max, sum }: Stats, meanOfNothing = 0) {
  const mean = count === 0 ? meanOfNothing : sum / count;
  return {
    min: new Double(min),
    max: new Double(max),
    total: new Double(sum),
    total_count: count,
    mean: new Double(mean),
  };
}

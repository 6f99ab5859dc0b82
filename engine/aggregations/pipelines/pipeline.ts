import * as z from 'zod';
import { type JsonObject, setOwn } from '@/lib/json';
import { oneOrMany } from '../../common/clause';
import { decimalPrinter } from '../../common/decimal-format';
import type { SearchContext } from '../../query/context';
import { type Neighbours, pathReader } from '../paths';

/** Works on the finished buckets of the aggregation that it is in. */
export interface Pipeline {
  /** What it must be in: a histogram that lists every bucket, any histogram, any aggregation of many buckets, or anything. */
  needs: 'series' | 'histogram' | 'buckets' | 'nothing';
  /** The paths that it reads, each starting with the name of a neighbour. */
  paths: string[];
  /** Checks the paths. The function that it gives changes the buckets, and returns those that stay. */
  bind(name: string, neighbours: Neighbours): (buckets: JsonObject[]) => JsonObject[];
}

export type PipelineParser = (json: unknown, context: SearchContext) => Pipeline;

export const gapPolicy = z.enum(['skip', 'insert_zeros']).default('skip');
export type GapPolicy = z.infer<typeof gapPolicy>;

export const onePath = z.strictObject({
  buckets_path: oneOrMany(z.string())
    .pipe(z.tuple([z.string()]))
    .transform(([path]) => path),
  gap_policy: gapPolicy,
  format: z.string().transform(decimalPrinter).optional(),
});

/** Reads a number from each bucket. An empty bucket is a gap, which is NaN or 0, for every path but its own count. */
export function gapReader(path: string, policy: GapPolicy, neighbours: Neighbours) {
  const numberOf = pathReader(path, neighbours);
  return (bucket: JsonObject): number | undefined => {
    const value = numberOf(bucket);
    const isGap = value !== undefined && (!Number.isFinite(value) || (bucket.doc_count === 0 && path !== '_count'));
    return isGap ? (policy === 'skip' ? Number.NaN : 0) : value;
  };
}

export const isKnown = (value: number | undefined): value is number => value !== undefined && !Number.isNaN(value);

export type Printer = ((value: number) => string) | undefined;

/** Numbers for a reply: null where there is none, and with their text if there is a format. */
export function shown(figures: Record<string, number>, print: Printer): JsonObject {
  const reply: JsonObject = {};
  for (const [name, value] of Object.entries(figures)) {
    reply[name] = Number.isFinite(value) ? value : null;
    if (print && Number.isFinite(value)) reply[`${name}_as_string`] = print(value);
  }
  return reply;
}

/** Adds to each bucket its result, if it has one. */
export function withResults(buckets: JsonObject[], name: string, results: (JsonObject | undefined)[]): JsonObject[] {
  for (const [i, bucket] of buckets.entries()) if (results[i]) setOwn(bucket, name, results[i]);
  return buckets;
}

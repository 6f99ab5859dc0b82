import type { JsonObject } from '@/lib/json';
import { Aggregations } from '../aggregations/registry';
import type { Leaf, SearchContext } from '../query/context';
import type { Query } from '../query/query';
import type { SegmentCache } from '../segment/cache';
import type { RowSet } from '../segment/row-set';
import type { AggregationProfile } from './aggregation-profile';
import { topHits } from './top-hits';

/** One segment's partial aggregates, as the cache holds them. */
class Partials {
  constructor(
    readonly partials: unknown[],
    readonly bytes: number,
  ) {}
}

/** A rough size for a bucket with its metrics. */
const BYTES_PER_BUCKET = 400;

/** Runs a search's aggregations segment by segment, through the cache. */
export function aggregator(json: JsonObject, context: SearchContext, profile?: AggregationProfile) {
  context.isVolatile = false;
  const aggregations = new Aggregations(json, { context, topHits, observe: profile?.observe.bind(profile) });
  const { isVolatile } = context;
  const key = JSON.stringify([json, ...context.fieldsRead]);
  const all: unknown[][] = [];
  let outcome: { cache: SegmentCache; isHit: boolean } | undefined;
  return {
    /** `query` is the segment's plan, and `rows` what it matches. */
    collect(leaf: Leaf, query: Query, rows: RowSet): void {
      let wasCached = true;
      const compute = () => {
        wasCached = false;
        const before = context.collectedBuckets;
        const partials = aggregations.collect(leaf, rows);
        return new Partials(partials, (context.collectedBuckets - before) * BYTES_PER_BUCKET);
      };
      const { id, deleted, data } = leaf.segment;
      // Deleted rows and mapped fields only ever grow, so their numbers tell one state of a segment from another.
      const state = `${deleted.size}:${leaf.index.mapping.fields.size}`;
      const cached = () => data.cache.get('aggregation', id, `${state}:${query.key}:${key}`, Partials, compute);
      all.push((isVolatile ? compute() : cached()).partials);
      profile?.countSegment(leaf.index, wasCached);
      if (!isVolatile) outcome = { cache: data.cache, isHit: wasCached && outcome?.isHit !== false };
    },

    reduce() {
      if (outcome) outcome.cache.counts.request[outcome.isHit ? 'hits' : 'misses']++;
      return aggregations.reduce(all);
    },
  };
}

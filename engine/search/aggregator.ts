import { Aggregations } from '../aggregations/aggregations';
import { exactText } from '../common/json-text';
import type { Leaf, SearchContext } from '../query/context';
import type { Query } from '../query/query';
import type { SegmentCache } from '../segment/cache';
import type { RowSet } from '../segment/row-set';
import type { AggregationProfile } from './aggregation-profile';
import { topHits } from './top-hits';
import { topMetrics } from './top-metrics';

/** One segment's partial aggregates, as the cache holds them. */
class Partials {
  constructor(
    readonly partials: unknown[],
    readonly bytes: number,
  ) {}
}

const HIT_METRICS = new Map(Object.entries({ top_hits: topHits, top_metrics: topMetrics }));

/** A rough size for a bucket with its metrics. */
const BYTES_PER_BUCKET = 400;

/** Runs a search's aggregations segment by segment, through the cache. */
export function aggregator(json: unknown, context: SearchContext, profile?: AggregationProfile) {
  context.isVolatile = false;
  const aggregations = new Aggregations(json, {
    context,
    metrics: HIT_METRICS,
    observe: profile?.observe.bind(profile),
  });
  const finish = aggregations.finisher();
  const isGlobal = [...aggregations.outlines.values()].some(({ type }) => type === 'global');
  const { isVolatile } = context;
  const key = exactText([json, ...context.fieldsRead]);
  const all: unknown[][] = [];
  let outcome: { cache: SegmentCache; isHit: boolean } | undefined;
  return {
    /** `query` is the segment's plan, and `rows` what it matches. */
    collect(leaf: Leaf, query: Query, rows: RowSet): void {
      if (rows.size === 0 && !isGlobal) return;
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
      const replies = aggregations.reduce(all);
      finish?.(replies);
      return replies;
    },
  };
}

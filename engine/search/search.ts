import * as z from 'zod';
import { Aggregations } from '../aggregations/registry';
import { illegalArgument } from '../errors';
import { count, flag, type JsonObject, jsonObject, numeric, read } from '../json';
import { LIMITS } from '../limits';
import { cachedMatch, type Query } from '../query/query';
import type { RowSet } from '../segment/row-set';
import type { Leaf, SearchContext } from './context';
import { HitList, type Hits } from './hits';
import type { Candidate } from './leaf-sorter';
import { type LeafMatch, Scroll } from './scroll';
import { parseSearchAfter } from './sort';

const schema = z.strictObject({
  query: jsonObject.default({ match_all: {} }),
  aggs: jsonObject.optional(),
  aggregations: jsonObject.optional(),
  from: count.default(0),
  size: count.default(10),
  sort: z.unknown().optional(),
  search_after: z.array(z.unknown()).optional(),
  _source: z.unknown().optional(),
  // Totals cost nothing here, so they are always exact.
  track_total_hits: z.union([flag, numeric]).optional(),
});

export interface SearchResult {
  hits: Hits;
  aggregations?: Record<string, JsonObject>;
  scroll?: Scroll;
}

/** One segment's partial aggregates, as the cache holds them. */
class Partials {
  constructor(
    readonly partials: unknown[],
    readonly bytes: number,
  ) {}
}

/** A rough size for a bucket with its metrics. */
const BYTES_PER_BUCKET = 250;

function aggregator(json: JsonObject, context: SearchContext) {
  context.isVolatile = false;
  const aggregations = new Aggregations(json, context);
  const { isVolatile } = context;
  const key = JSON.stringify([json, ...context.fieldsRead]);
  const all: unknown[][] = [];
  return {
    collect(leaf: Leaf, query: Query, rows: RowSet) {
      const compute = () => {
        const before = context.collectedBuckets;
        const partials = aggregations.collect(leaf, rows);
        return new Partials(partials, (context.collectedBuckets - before) * BYTES_PER_BUCKET);
      };
      const { id, deleted, data } = leaf.segment;
      // Deleted rows and mapped fields only ever grow, so their numbers tell one state of a segment from another.
      const state = `${id}:${deleted.size}:${leaf.index.mapping.fields.size}`;
      const cached = () => data.cache.get('aggregation', `${state}:${query.key}:${key}`, Partials, compute);
      all.push((isVolatile ? compute() : cached()).partials);
    },
    reduce: () => aggregations.reduce(all),
  };
}

/** Parses, plans and matches segment by segment, then merges. Runs inside the caller's read transaction. */
export function runSearch(context: SearchContext, body: unknown, isScroll: boolean): SearchResult {
  const request = read('search', schema, body);
  const { from, size } = request;
  const window = context.indices.reduce(
    (least, { settings }) => Math.min(least, settings.maxResultWindow),
    Number.POSITIVE_INFINITY,
  );
  if (from + size > (context.indices.length > 0 ? window : LIMITS.resultWindow)) {
    throw illegalArgument(
      `Result window is too large, from + size must be less than or equal to: [${window}] but was [${from + size}]. Use search_after or a scroll.`,
    );
  }
  if (isScroll && (from > 0 || size === 0 || request.search_after)) {
    throw illegalArgument('[from], [search_after] and a [size] of 0 cannot be used in a scroll context');
  }
  if (request.search_after && from > 0) throw illegalArgument('[from] must be 0 when [search_after] is used');

  const planFor = context.query(request.query);
  const list = new HitList(request, context);
  const after = request.search_after && parseSearchAfter(list.keys, request.search_after);
  const aggregationsJson = request.aggs ?? request.aggregations;
  const aggregations = aggregationsJson && aggregator(aggregationsJson, context);

  const matches: LeafMatch[] = [];
  let best: Candidate[] = [];
  let total = 0;
  for (const leaf of context.leaves) {
    context.checkpoint();
    const query = planFor(leaf);
    const rows = cachedMatch(query, leaf.segment).andNot(leaf.segment.deleted);
    if (rows.size === 0) continue;
    total += rows.size;
    aggregations?.collect(leaf, query, rows);
    if (isScroll) matches.push({ leaf, rows });
    else if (list.keys.length > 0 || best.length < from + size) {
      best = best
        .concat(list.top(leaf, rows, size && from + size, after))
        .sort(list.compare)
        .slice(0, from + size);
    }
  }
  const scroll = isScroll ? new Scroll(list, matches, size) : undefined;
  return {
    hits: scroll?.nextPage() ?? list.render(total, best.slice(from)),
    aggregations: aggregations?.reduce(),
    scroll,
  };
}

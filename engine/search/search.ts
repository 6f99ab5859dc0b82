import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import { aggregationsIn } from '../aggregations/aggregations';
import { count, flag, numeric, read } from '../common/clause';
import { LIMITS } from '../common/limits';
import type { SearchContext } from '../query/context';
import { cachedMatch, planned } from '../query/query';
import { aggregator } from './aggregator';
import { Collapse } from './collapse';
import { HitList, type Hits, hitOptions } from './hits';
import type { Candidate } from './leaf-sorter';
import { Profile } from './profile';
import { type LeafMatch, Scroll } from './scroll';
import { parseSearchAfter } from './sort';
import { suggest } from './suggest/registry';

const schema = z.strictObject({
  ...hitOptions.shape,
  query: jsonObject.optional(),
  post_filter: jsonObject.optional(),
  min_score: numeric.optional(),
  aggs: jsonObject.optional(),
  aggregations: jsonObject.optional(),
  suggest: jsonObject.optional(),
  from: count.default(0),
  size: count.default(10),
  search_after: z.array(z.unknown()).optional(),
  collapse: jsonObject.optional(),
  profile: flag.optional(),
  // Labels for statistics that are not kept.
  stats: z.array(z.string()).optional(),
  // Totals cost nothing here, so they are always exact.
  track_total_hits: z.union([flag, numeric]).optional(),
});

export interface SearchResult {
  hits: Hits;
  aggregations?: Record<string, JsonObject>;
  suggest?: JsonObject;
  profile?: JsonObject;
  /** Its hits are yet to be paged through; `hits` has none of them. */
  scroll?: Scroll;
}

function checkPaging(
  { from, size, search_after, sort, collapse }: z.infer<typeof schema>,
  context: SearchContext,
  isScroll: boolean,
): void {
  const window =
    context.indices.length === 0
      ? LIMITS.resultWindow
      : context.indices.reduce(
          (least, { settings }) => Math.min(least, settings.maxResultWindow),
          Number.POSITIVE_INFINITY,
        );
  if (from + size > window) {
    const excess = `must be less than or equal to: [${window}] but was [${from + size}].`;
    throw illegalArgument(
      isScroll
        ? `Batch size is too large, size ${excess} Scroll batch sizes cost as much memory as result windows so they are controlled by the [index.max_result_window] index level setting.`
        : `Result window is too large, from + size ${excess} See the scroll api for a more efficient way to request large data sets.`,
    );
  }
  if (collapse && isScroll) throw illegalArgument('cannot use `collapse` in a scroll context');
  if (collapse && search_after) throw illegalArgument('cannot use `collapse` in conjunction with `search_after`');
  if (isScroll && size === 0) throw illegalArgument('[size] cannot be [0] in a scroll context');
  if (isScroll && (from > 0 || search_after))
    throw illegalArgument('[from] and [search_after] cannot be used in a scroll context');
  if (search_after && (from > 0 || sort === undefined))
    throw illegalArgument('[search_after] needs a [sort], and [from] must be 0');
}

/** Parses, plans and matches segment by segment, then merges. Runs inside the caller's read transaction. */
export function runSearch(context: SearchContext, body: unknown, isScroll: boolean): SearchResult {
  const request = read('search', schema, body);
  checkPaging(request, context, isScroll);
  const { from, size, min_score } = request;
  const aggregationsJson = aggregationsIn(request);
  const wantsOnlySuggestions = request.suggest && !aggregationsJson;
  const asked = request.query ?? { [wantsOnlySuggestions ? 'match_none' : 'match_all']: {} };
  const json = min_score === undefined ? asked : { function_score: { query: asked, min_score } };

  const queryFor = context.search(json);
  const postFilter = request.post_filter && context.query(request.post_filter);
  const list = new HitList(request, context, request.post_filter);
  const collapse = request.collapse && new Collapse(request.collapse, list, context);
  const after = request.search_after && parseSearchAfter(list.keys, request.search_after);
  const profile = request.profile ? new Profile(context, json) : undefined;
  const aggregations = aggregationsJson ? aggregator(aggregationsJson, context, profile?.aggregations) : undefined;

  const matches: LeafMatch[] = [];
  let best: Candidate[] = [];
  let total = 0;
  for (const leaf of context.leaves) {
    context.checkpoint();
    profile?.match(leaf);
    const query = planned(queryFor(leaf.index), leaf.segment);
    const matched = cachedMatch(query, leaf.segment).andNot(leaf.segment.deleted);
    aggregations?.collect(leaf, query, matched);
    if (matched.size === 0) continue;
    const rows = postFilter ? matched.and(cachedMatch(postFilter(leaf), leaf.segment)) : matched;
    total += rows.size;
    if (isScroll || collapse) matches.push({ leaf, rows });
    else if (list.keys.length > 0 || best.length < from + size) {
      best = best
        .concat(list.top(leaf, rows, size && from + size, after))
        .sort(list.compare)
        .slice(0, from + size);
    }
  }
  return {
    hits: collapse ? collapse.render(matches, from, size) : list.render(total, best, from),
    aggregations: aggregations?.reduce(),
    ...(request.suggest && { suggest: suggest(request.suggest, context, list.fetcher) }),
    ...(profile && { profile: profile.report() }),
    scroll: isScroll ? new Scroll(context, list, matches, size) : undefined,
  };
}

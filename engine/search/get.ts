import { illegalArgument } from '@/lib/errors';
import type { IndexView } from '../catalogue/index-view';
import { checkRouting } from '../catalogue/index-view';
import { indexNotFound } from '../common/errors';
import type { SearchContext } from '../query/context';
import { type Explanation, rowsOf } from '../query/query';
import { explainRow, explanation } from '../query/scoring';
import { IdFinder, impliedValues } from '../segment/ids';
import type { Segment } from '../segment/segment';
import { Fetcher, type FetchOptions, type Hit } from './fetch';

// Requests about one document. Both run inside the caller's read transaction.

export interface GetOptions extends FetchOptions {
  /** Whether writes that are not yet refreshed are seen. True unless said. */
  realtime?: boolean;
  routing?: string;
}

export function soleIndex(name: string, indices: readonly IndexView[]): IndexView {
  const [index] = indices;
  if (!index || /[*,]/.test(name)) throw indexNotFound(name);
  if (indices.length === 1) return index;
  const names = indices.map((each) => each.name).join(', ');
  throw illegalArgument(
    `alias [${name}] has more than one index associated with it [${names}], can't execute a single index op`,
  );
}

function locate({ settings: { sort } }: IndexView, segments: readonly Segment[], id: string) {
  const implied = impliedValues(id, sort);
  for (const segment of segments.toReversed()) {
    const row = new IdFinder(segment, sort).find(id, implied);
    if (row !== undefined) return { segment, row };
  }
  return undefined;
}

export function getDocument(
  context: SearchContext,
  name: string,
  id: string,
  options: GetOptions,
): { index: string; hit?: Hit } {
  const index = soleIndex(name, context.indices);
  checkRouting(index, options.routing);
  const segments =
    options.realtime === false ? context.shardOf(index).segments : index.segments.map(({ current }) => current);
  const place = locate(index, segments, id);
  const fetcher = new Fetcher({ ...options, version: true, seq_no_primary_term: true }, [index]);
  return { index: index.name, hit: place && fetcher.fetch(index, place.segment, place.row) };
}

export interface Verdict {
  index: string;
  matched: boolean;
  /** Undefined if there is no such document. */
  explanation?: Explanation;
}

export function explainDocument(context: SearchContext, name: string, id: string, json: unknown): Verdict {
  const index = soleIndex(name, context.indices);
  const query = context.search(json)(index);
  const shard = context.shardOf(index);
  const place = locate(index, shard.segments, id);
  if (!place) return { index: index.name, matched: false };
  const { segment, row } = place;
  const matched = rowsOf(query, segment).has(row);
  return {
    index: index.name,
    matched,
    explanation: matched ? explainRow(query, { segment, shard }, row) : explanation(0, 'the query does not match'),
  };
}

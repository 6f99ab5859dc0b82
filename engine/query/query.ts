import type { Token } from '../analysis/token';
import type { IndexSettings } from '../catalogue/settings';
import { queryError } from '../common/errors';
import type { Term, TermKind } from '../common/term';
import type { Field } from '../mapping/field';
import { isMetadataField, type Mapping } from '../mapping/mapping';
import { selector } from '../segment/derive';
import { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';

/** The searchable segments of one index, over which the rarity of a term is judged. */
export interface Shard {
  readonly name: string;
  readonly segments: readonly Segment[];
}

export interface Target {
  readonly segment: Segment;
  readonly shard: Shard;
}

export interface Explanation {
  value: number;
  description: string;
  details: Explanation[];
}

export interface Scorer {
  /** One score for each of `rows`, in order. The clause matches them all. */
  scores(target: Target, rows: RowSet): Float32Array;
  explain(target: Target, row: number): Omit<Explanation, 'value'>;
}

/** Picks the tokens of a text that a clause matches, for highlighting. */
export type Marker = (tokens: Token[]) => Token[];

/** A clause, checked against one mapping. Matching and scoring are apart, so a filter never pays for a score. */
export interface Query {
  /** Clauses with equal keys match the same rows. */
  readonly key: string;
  /** Deleted rows included, so that the answer holds for the segment's whole life. */
  match(segment: Segment): RowSet;
  /** A cheaper clause that matches the same rows of this segment, judged from its summaries alone. */
  plan?(segment: Segment): Query;
  /** Present on a clause that can fail on a row, and so should see only those that its neighbours let through. */
  matchAmong?(segment: Segment, candidates: RowSet): RowSet;
  /** A number if every match scores the same; 1 unless said. A plan does not keep it. */
  readonly scoring?: number | Scorer;
}

export interface QueryContext {
  readonly mapping: Mapping;
  readonly settings: IndexSettings;
  /** The path of the `nested` query that the clause is in. */
  readonly nestedPath?: string;
  now(): number;
  checkpoint(): void;
  /** Indices with one mapping share a compiled query, unless it asks for this. */
  shard(): Shard;
  /** Present when the query is compiled for highlighting. */
  mark?(path: string, marker: Marker): void;
  /** Told of each clause that has a `_name`. */
  name?(name: string, query: Query): void;
  /** Present when the query is compiled for a profile. It must call `compile`. */
  observe?(type: string, body: unknown, compile: () => Query): Query;
  /** Compiles a clause nested in this one. */
  compile(json: unknown, change?: Partial<QueryContext>): Query;
}

export type QueryParser = (json: unknown, context: QueryContext) => Query;

export const MATCH_ALL: Query = { key: 'all', match: (segment) => RowSet.all(segment.rowCount) };
export const MATCH_NONE: Query = { key: 'none', match: () => RowSet.EMPTY };

export const planned = (query: Query, segment: Segment) => query.plan?.(segment) ?? query;

/** `query.match`, through the filter cache. */
export function cachedMatch(query: Query, segment: Segment): RowSet {
  if (query === MATCH_ALL || query === MATCH_NONE) return query.match(segment);
  return segment.data.cache.get('filter', segment.id, query.key, RowSet, () => query.match(segment));
}

export const rowsOf = (query: Query, segment: Segment) => cachedMatch(planned(query, segment), segment);

/** Rows with a term that passes `test`, which runs once a dictionary entry. `identity` must determine the test. */
export function termsWhere(field: Pick<Field, 'path'>, identity: unknown[], test: (term: Term) => boolean): Query {
  const select = selector(test);
  const query: Query = {
    key: JSON.stringify([field.path, ...identity]),
    match: (segment) => select(segment.column(field.path)),
    plan: (segment) => (segment.summary(field.path) ? query : MATCH_NONE),
  };
  return query;
}

/** The field that a clause names; undefined if it is unmapped, when nothing matches. */
export function fieldFor(clause: string, path: string, kinds: TermKind[], context: QueryContext): Field | undefined {
  if (isMetadataField(path)) throw queryError(`[${clause}] does not support the field [${path}]`);
  const field = context.mapping.fields.get(path);
  if (!field) context.mapping.checkReadable(path);
  if (field && !field.isIndexed) throw queryError(`Cannot search on field [${path}] since it is not indexed.`);
  if (field && !kinds.includes(field.kind)) {
    throw queryError(`field [${path}] is of type [${field.type}], which [${clause}] does not support`);
  }
  return field;
}

import { queryError } from '../errors';
import type { Field } from '../mapping/field';
import type { Mapping } from '../mapping/mapping';
import type { SortField } from '../segment/ids';
import { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import type { Term, TermKind } from '../term';

/** A clause, checked against one mapping. */
export interface Query {
  /** Clauses with equal keys match the same rows. */
  readonly key: string;
  /** Deleted rows included, so that the answer holds for the segment's whole life. */
  match(segment: Segment): RowSet;
  /** A cheaper clause that matches the same rows of this segment, judged from its summaries alone. */
  plan?(segment: Segment): Query;
}

export interface QueryContext {
  readonly mapping: Mapping;
  readonly indexSort: readonly SortField[];
  now(): number;
  /** Compiles a clause nested in this one. */
  compile(json: unknown): Query;
}

export type QueryParser = (json: unknown, context: QueryContext) => Query;

export const MATCH_ALL: Query = { key: 'all', match: (segment) => RowSet.all(segment.rowCount) };
export const MATCH_NONE: Query = { key: 'none', match: () => RowSet.EMPTY };

export const planned = (query: Query, segment: Segment) => query.plan?.(segment) ?? query;

/** `query.match`, through the filter cache. */
export function cachedMatch(query: Query, segment: Segment): RowSet {
  if (query === MATCH_ALL || query === MATCH_NONE) return query.match(segment);
  return segment.data.cache.get('filter', `${segment.id}:${query.key}`, RowSet, () => query.match(segment));
}

/** Rows with a term that passes `test`, which runs once a dictionary entry. `identity` must determine the test. */
export function termsWhere(field: Field, identity: unknown[], test: (term: Term) => boolean): Query {
  const query: Query = {
    key: JSON.stringify([field.path, ...identity]),
    match: (segment) => segment.column(field.path).select(test),
    plan: (segment) => (segment.summary(field.path) ? query : MATCH_NONE),
  };
  return query;
}

/** The field that a clause names; undefined if it is unmapped, when nothing matches. */
export function fieldFor(clause: string, path: string, kinds: TermKind[], context: QueryContext): Field | undefined {
  if (path === '_id' || path === '_index') throw queryError(`[${clause}] does not support the field [${path}]`);
  const field = context.mapping.fields.get(path);
  if (field && !kinds.includes(field.kind)) {
    throw queryError(`field [${path}] is of type [${field.type}], which [${clause}] does not support`);
  }
  return field;
}

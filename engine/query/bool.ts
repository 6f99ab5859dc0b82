import * as z from 'zod';
import { CodedError } from '@/lib/errors';
import { jsonObject } from '@/lib/json';
import { oneOrMany, read } from '../common/clause';
import { parsingError } from '../common/errors';
import { LIMITS } from '../common/limits';
import { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import { cachedMatch, MATCH_ALL, MATCH_NONE, planned, type Query, type QueryParser } from './query';
import { bestPlusShare, scored } from './scoring';

export const minimumShouldMatch = z.union([z.number(), z.string()]).transform(String).optional();

const clauses = oneOrMany(jsonObject).default([]);
const schema = z.strictObject({
  must: clauses,
  filter: clauses,
  should: clauses,
  must_not: clauses,
  minimum_should_match: minimumShouldMatch,
  // Client libraries send this, with the value that changes nothing.
  adjust_pure_negative: z.literal(true).optional(),
});

/** Reads `2`, `-1`, `75%`, `-25%`, or steps such as `2<-1 5<75%`. */
function shouldCount(spec: string, total: number): number {
  const steps = spec
    .trim()
    .split(/\s+/)
    .map((step) => /^(\d+)<([^<]+)$/.exec(step));
  if (steps.every((step) => step !== null)) {
    return steps.reduce(
      (needed, [, above, rule = '']) => (total > Number(above) ? shouldCount(rule, total) : needed),
      total,
    );
  }
  const [, minus, digits, percent] = /^(-?)(\d+)(%?)$/.exec(spec.trim()) ?? [];
  if (digits === undefined) throw parsingError(`[bool] does not support minimum_should_match [${spec}]`);
  const amount = percent ? Math.floor((total * Number(digits)) / 100) : Number(digits);
  return Math.max(0, minus && amount > 0 ? total - amount : amount);
}

function atLeast(needed: number, queries: Query[], segment: Segment): RowSet {
  // reached[n] holds the rows that at least n of the clauses so far match.
  let reached = Array.from({ length: needed + 1 }, (_, n) => (n === 0 ? RowSet.all(segment.rowCount) : RowSet.EMPTY));
  for (const query of queries) {
    const rows = cachedMatch(query, segment);
    const before = reached;
    reached = before.map((already, n) => already.or(before[n - 1]?.and(rows) ?? RowSet.EMPTY));
  }
  return reached[needed] ?? RowSet.EMPTY;
}

interface Parts {
  all?: Query[];
  none?: Query[];
  some?: Query[];
  /** How many of `some` must match. */
  needed?: number;
}

/** Joins clauses, leaving out those whose outcome is already known. */
export function combine(parts: Parts): Query {
  const all = (parts.all ?? []).filter((query) => query !== MATCH_ALL);
  const none = (parts.none ?? []).filter((query) => query !== MATCH_NONE);
  const open = (parts.some ?? []).filter((query) => query !== MATCH_ALL && query !== MATCH_NONE);
  const needed = Math.max(0, (parts.needed ?? 0) - (parts.some ?? []).filter((query) => query === MATCH_ALL).length);
  if (all.includes(MATCH_NONE) || none.includes(MATCH_ALL) || needed > open.length) return MATCH_NONE;
  const some = needed > 0 ? open : [];
  if (none.length + some.length === 0 && all.length <= 1) return all[0] ?? MATCH_ALL;

  const keys = (queries: Query[]) => queries.map(({ key }) => key).join();
  return {
    key: `bool(${keys(all)};${keys(none)};${needed};${keys(some)})`,
    plan(segment) {
      const plan = (queries: Query[]) => queries.map((query) => planned(query, segment));
      return combine({ all: plan(all), none: plan(none), some: plan(some), needed });
    },
    match(segment) {
      let rows = atLeast(needed, some, segment);
      const matchOf = (query: Query) => query.matchAmong?.(segment, rows) ?? cachedMatch(query, segment);
      for (const canFail of [false, true]) {
        const isDue = (query: Query) => rows.size > 0 && canFail === (query.matchAmong !== undefined);
        for (const query of all) if (isDue(query)) rows = rows.and(matchOf(query));
        for (const query of none) if (isDue(query)) rows = rows.andNot(matchOf(query));
      }
      return rows;
    },
  };
}

export function checkClauseCount(count: number): void {
  if (count > LIMITS.clauses)
    throw new CodedError(400, 'too_many_clauses', `maxClauseCount is set to ${LIMITS.clauses}`);
}

type Clauses = Partial<Record<'must' | 'filter' | 'should' | 'mustNot', Query[]>>;

/** `must` and `should` add up to the score. */
export function boolQuery({ must = [], filter = [], should = [], mustNot = [] }: Clauses, minimum?: string): Query {
  checkClauseCount(should.length);
  const all = [...must, ...filter];
  if (all.length + should.length + mustNot.length === 0) return MATCH_ALL;
  const asked = minimum === undefined ? 0 : shouldCount(minimum, should.length);
  // With nothing but `must_not`, Elasticsearch builds the query anew and the minimum is lost.
  const needed = all.length > 0 ? asked : should.length > 0 ? Math.max(1, asked) : 0;
  const matching = combine({ all, none: mustNot, some: should, needed });
  if (should.length === 0 && must.every(({ scoring }) => typeof scoring !== 'object')) {
    return scored(
      matching,
      must.reduce((sum, { scoring = 1 }) => sum + Number(scoring), 0),
    );
  }
  return scored(matching, bestPlusShare([...must, ...should], 1));
}

export const bool: QueryParser = (json, { compile }) => {
  const { must, filter, should, must_not, minimum_should_match } = read('bool', schema, json);
  const compiled = (clauses: unknown[]) => clauses.map((clause) => compile(clause));
  return boolQuery(
    {
      must: compiled(must),
      filter: compiled(filter),
      should: compiled(should),
      mustNot: must_not.map((clause) => compile(clause, { mark: undefined })),
    },
    minimum_should_match,
  );
};

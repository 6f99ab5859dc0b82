import * as z from 'zod';
import { parsingError } from '../errors';
import { jsonObject, oneOrMany, read } from '../json';
import { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import { cachedMatch, MATCH_ALL, MATCH_NONE, planned, type Query, type QueryParser } from './query';

const clauses = oneOrMany(jsonObject).default([]);
const schema = z.strictObject({
  must: clauses,
  filter: clauses,
  should: clauses,
  must_not: clauses,
  minimum_should_match: z.union([z.number(), z.string()]).optional(),
});

/** Reads `2`, `-1`, `75%` or `-25%`. */
function shouldCount(spec: string, total: number): number {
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
      for (const query of all) if (rows.size > 0) rows = rows.and(cachedMatch(query, segment));
      for (const query of none) if (rows.size > 0) rows = rows.andNot(cachedMatch(query, segment));
      return rows;
    },
  };
}

export const bool: QueryParser = (json, { compile }) => {
  const { must, filter, should, must_not, minimum_should_match } = read('bool', schema, json);
  const all = [...must, ...filter].map(compile);
  const asked = minimum_should_match === undefined ? 0 : shouldCount(String(minimum_should_match), should.length);
  const needed = all.length === 0 && should.length > 0 ? Math.max(1, asked) : asked;
  return combine({ all, none: must_not.map(compile), some: should.map(compile), needed });
};

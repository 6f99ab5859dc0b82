import { randomUUID } from 'node:crypto';
import { at } from '@/lib/arrays';
import { RowSet } from '../segment/row-set';
import {
  type Explanation,
  MATCH_NONE,
  planned,
  type Query,
  type QueryContext,
  rowsOf,
  type Scorer,
  type Target,
} from './query';

/** A 32-bit float by its shortest spelling, as Java prints it. */
export function shortFloat(value: number): number {
  const float = Math.fround(value);
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return Number(float.toPrecision(9));
}

export const explanation = (value: number, description: string, details: Explanation[] = []): Explanation => ({
  value: shortFloat(value),
  description,
  details,
});

/** Matches what `query` matches, with other scores. */
export const scored = (query: Query, scoring: number | Scorer): Query =>
  query === MATCH_NONE ? query : { ...query, plan: (segment) => planned(query, segment), scoring };

export function scoresOf({ scoring = 1 }: Query, target: Target, rows: RowSet): Float32Array {
  return typeof scoring === 'number' || rows.size === 0
    ? new Float32Array(rows.size).fill(Number(scoring))
    : scoring.scores(target, rows);
}

export function explainRow(query: Query, target: Target, row: number): Explanation {
  const { description, details } =
    typeof query.scoring === 'object'
      ? query.scoring.explain(target, row)
      : { description: 'constant score', details: [] };
  return explanation(at(scoresOf(query, target, RowSet.of([row])), 0), description, details);
}

/** Visits those of `rows` that `query` matches, by their index among `rows`. */
function forEachMatch(query: Query, target: Target, rows: RowSet, visit: (index: number, score: number) => void): void {
  const matched = rows.and(rowsOf(query, target.segment));
  const scores = scoresOf(query, target, matched);
  const { bounds } = rows;
  let [run, before, next] = [0, 0, 0];
  matched.forEachRun((start, end) => {
    for (; at(bounds, run + 1) <= start; run += 2) before += at(bounds, run + 1) - at(bounds, run);
    const shift = before - at(bounds, run);
    for (let row = start; row < end; row++) visit(row + shift, scores[next++] ?? 0);
  });
}

/** The best score among the clauses that match, plus a share of the others. A share of 1 makes it their sum. */
export function bestPlusShare(queries: Query[], share: number): Scorer {
  return {
    scores(target, rows) {
      const [sums, bests] = [new Float64Array(rows.size), new Float64Array(rows.size)];
      for (const query of queries) {
        forEachMatch(query, target, rows, (i, score) => {
          sums[i] = (sums[i] ?? 0) + score;
          bests[i] = Math.max(bests[i] ?? 0, score);
        });
      }
      return Float32Array.from(bests, (best, i) => best + (at(sums, i) - best) * share);
    },
    explain: (target, row) => ({
      description: share === 1 ? 'sum of:' : share === 0 ? 'max of:' : `max plus ${share} times others of:`,
      details: queries
        .filter((query) => rowsOf(query, target.segment).has(row))
        .map((query) => explainRow(query, target, row)),
    }),
  };
}

export function boosted(query: Query, boost: number): Query {
  const { scoring = 1 } = query;
  if (boost === 1) return query;
  if (typeof scoring === 'number') return scored(query, scoring * boost);
  return scored(query, {
    scores: (target, rows) => scoring.scores(target, rows).map((score) => score * boost),
    explain: (target, row) => ({
      description: 'product of:',
      details: [explanation(boost, 'boost'), explainRow(query, target, row)],
    }),
  });
}

/** Leaves out the matches that score less than `least`. */
export function scoringAtLeast(query: Query, least: number | undefined, context: QueryContext): Query {
  if (least === undefined) return query;
  const shard = context.shard();
  return {
    // Scores depend on the whole index, so no later search may take these rows from the cache.
    key: randomUUID(),
    scoring: query.scoring,
    match(segment) {
      const rows = rowsOf(query, segment).andNot(segment.deleted);
      const scores = scoresOf(query, { segment, shard }, rows);
      return RowSet.of(rows.toArray().filter((_, i) => at(scores, i) >= Math.fround(least)));
    },
  };
}

import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import { numeric, read, soleEntry } from '../common/clause';
import { parsingError } from '../common/errors';
import { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import { MATCH_ALL, type QueryContext, type QueryParser, rowsOf } from './query';
import { SCORE_FUNCTIONS } from './score-functions';
import { boosted, explainRow, explanation, scored, scoresOf, scoringAtLeast } from './scoring';
import type { ScoreFunction } from './script';

const notNegative = numeric.pipe(z.number().min(0));

const schema = z.looseObject({
  query: jsonObject.default({ match_all: {} }),
  functions: z.array(jsonObject).default([]),
  score_mode: z.enum(['multiply', 'sum', 'avg', 'first', 'max', 'min']).default('multiply'),
  boost_mode: z.enum(['multiply', 'replace', 'sum', 'avg', 'max', 'min']).default('multiply'),
  max_boost: notNegative.default(Number.MAX_VALUE),
  min_score: numeric.optional(),
  boost: notNegative.default(1),
});

const functionSchema = z.looseObject({ filter: jsonObject.optional(), weight: notNegative.default(1) });

function parseFunction(json: JsonObject, context: QueryContext) {
  const { filter, weight, ...rest } = read('function_score', functionSchema, json);
  const [name, body] = Object.keys(rest).length > 0 ? soleEntry('function_score', rest) : ['weight'];
  const apply: ScoreFunction | undefined =
    name === 'weight' ? () => () => 1 : SCORE_FUNCTIONS.get(name)?.(body, context);
  if (!apply) throw parsingError(`[function_score] does not support [${name}]`);
  return { name, weight, apply, filter: filter ? context.compile(filter, { mark: undefined }) : MATCH_ALL };
}

const JOINS = {
  multiply: (a: number, b: number) => a * b,
  sum: (a: number, b: number) => a + b,
  avg: (a: number, b: number) => (a + b) / 2,
  first: (a: number) => a,
  replace: (_: number, b: number) => b,
  max: (a: number, b: number) => Math.max(a, b),
  min: (a: number, b: number) => Math.min(a, b),
};

export const functionScore: QueryParser = (json, context) => {
  const {
    query,
    functions: list,
    score_mode,
    boost_mode,
    max_boost,
    min_score,
    boost,
    ...inline
  } = read('function_score', schema, json);
  const hasInline = Object.keys(inline).length > 0;
  if (hasInline && list.length > 0)
    throw parsingError(`[function_score] takes [functions] or [${Object.keys(inline)}], not both`);
  const functions = (hasInline ? [inline] : list).map((each) => parseFunction(each, context));
  // As in Elasticsearch, the boost goes to the inner query, so `replace` discards it.
  const inner = boosted(context.compile(query), boost);
  if (functions.length === 0) return scoringAtLeast(inner, min_score, context);
  // A lone function with no filter is taken as it is, so its weight is not averaged away.
  const mode = functions.length === 1 && functions[0]?.filter === MATCH_ALL ? 'first' : score_mode;

  /** Gives the weighted results of the functions that apply to a row. */
  function resultsIn(segment: Segment) {
    const ready = functions.map((each) => ({ ...each, rows: rowsOf(each.filter, segment), of: each.apply(segment) }));
    return (row: number, score: number) =>
      ready
        .filter(({ rows }) => rows.has(row))
        .slice(0, mode === 'first' ? 1 : undefined)
        .map(({ name, weight, of }) => ({ name, weight, value: weight * of(row, score) }));
  }

  function factorOf(results: { weight: number; value: number }[]): number {
    const weights = results.reduce((sum, { weight }) => sum + weight, 0);
    if (results.length === 0 || (weights === 0 && (mode === 'sum' || mode === 'avg'))) return 1;
    const values = results.map(({ value }) => value);
    return mode === 'avg' ? values.reduce(JOINS.sum) / weights : values.reduce(JOINS[mode]);
  }

  const result = scored(inner, {
    scores(target, rows) {
      const [numbers, resultsOf] = [rows.toArray(), resultsIn(target.segment)];
      return scoresOf(inner, target, rows).map((score, i) => {
        if (i % 1024 === 0) context.checkpoint();
        const joined = JOINS[boost_mode](score, Math.min(max_boost, factorOf(resultsOf(at(numbers, i), score))));
        if (Number.isNaN(joined)) throw illegalArgument('function score query returned an invalid score: NaN');
        return joined;
      });
    },
    explain(target, row) {
      const results = resultsIn(target.segment)(row, at(scoresOf(inner, target, RowSet.of([row])), 0));
      const parts = results.map(({ name, weight, value }) => explanation(value, `${name}, with weight ${weight}`));
      return {
        description: `function score, boost mode [${boost_mode}] of:`,
        details: [
          explainRow(inner, target, row),
          explanation(Math.min(max_boost, factorOf(results)), `score mode [${score_mode}] of:`, parts),
        ],
      };
    },
  });
  return scoringAtLeast(result, min_score, context);
};

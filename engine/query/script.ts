import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { jsonObject } from '@/lib/json';
import { numeric, read } from '../common/clause';
import { doubleText, exactText } from '../common/json-text';
import { DocumentReader } from '../mapping/document-reader';
import { checkScriptFields, runOnRow } from '../script/row-script';
import { Script } from '../script/script';
import { ScriptColumn } from '../script/script-column';
import { toBoolean, toDouble } from '../script/values';
import { rowsWithValue } from '../segment/derive';
import type { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import type { QueryContext, QueryParser } from './query';
import { boosted, explainRow, scored, scoresOf, scoringAtLeast } from './scoring';

const filterSchema = z.strictObject({ script: z.unknown() });

export const script: QueryParser = (json, { mapping, checkpoint }) => {
  const test = new Script(read('script', filterSchema, json).script);
  if (test.readsSource) throw illegalArgument('[script] queries do not support params._source: use doc');
  checkScriptFields(test, mapping);
  const key = exactText(['script', json, mapping.fields.size]);

  function matchAmong(segment: Segment, candidates: RowSet): RowSet {
    const compute = () =>
      new ScriptColumn(segment, mapping, test.fields, (doc) => {
        checkpoint();
        return toBoolean(test.run(doc)) ? [1] : [];
      });
    const results = segment.data.cache.get('script', segment.id, key, ScriptColumn, compute);
    results.check(candidates.andNot(segment.deleted));
    return rowsWithValue(results.column);
  }
  return { key, matchAmong, match: (segment) => matchAmong(segment, segment.live) };
};

/** Gives a segment's score for a row, from the score that the inner query gave it. */
export type ScoreFunction = (segment: Segment) => (row: number, score: number) => number;

export function scoreScript(json: unknown, { mapping, settings, checkpoint }: QueryContext): ScoreFunction {
  const formula = new Script(json, ['_score']);
  checkScriptFields(formula, mapping);
  return (segment) => {
    const reader = new DocumentReader(segment, settings.sort);
    return (row, score) => {
      checkpoint();
      const result = toDouble(runOnRow(formula, mapping, reader, row, [score]));
      if (result >= 0) return result;
      throw illegalArgument(`script score function must not produce negative scores, but got: [${doubleText(result)}]`);
    };
  };
}

const scoreSchema = z.strictObject({
  query: jsonObject,
  script: z.unknown(),
  min_score: numeric.optional(),
  boost: numeric.pipe(z.number().min(0)).default(1),
});

export const scriptScore: QueryParser = (json, context) => {
  const options = read('script_score', scoreSchema, json);
  const inner = context.compile(options.query);
  const formula = scoreScript(options.script, context);
  const query = scored(inner, {
    scores(target, rows) {
      const [numbers, scoreOf] = [rows.toArray(), formula(target.segment)];
      return scoresOf(inner, target, rows).map((score, i) => scoreOf(at(numbers, i), score));
    },
    explain: (target, row) => ({
      description: 'script score function, with _score from:',
      details: [explainRow(inner, target, row)],
    }),
  });
  return scoringAtLeast(boosted(query, options.boost), options.min_score, context);
};

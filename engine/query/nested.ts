import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { jsonObject } from '@/lib/json';
import { flag, read } from '../common/clause';
import { queryError } from '../common/errors';
import type { Mapping } from '../mapping/mapping';
import { NestedSegment } from '../mapping/nested-segment';
import { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import { MATCH_NONE, type QueryParser, rowsOf, type Scorer, type Shard, type Target } from './query';
import { explainRow, scoresOf } from './scoring';

const schema = z.strictObject({
  path: z.string(),
  query: jsonObject,
  score_mode: z.enum(['avg', 'sum', 'max', 'min', 'none']).default('avg'),
  ignore_unmapped: flag.default(false),
});

const total = (scores: number[]) => scores.reduce((sum, score) => sum + score, 0);
const SCORE_MODES = {
  avg: (scores: number[]) => total(scores) / scores.length,
  sum: total,
  max: (scores: number[]) => scores.reduce((a, b) => Math.max(a, b), 0),
  min: (scores: number[]) => scores.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY),
};

/** Gives a segment's objects at `path` as a segment of their own; undefined if there are none such below `from`. */
export function nestedObjects(mapping: Mapping, from: string | undefined, path: string, checkpoint: () => void) {
  const steps = mapping.nestingOf(path).filter((object) => from === undefined || object.path.startsWith(`${from}.`));
  if (steps.at(-1)?.path !== path) return undefined;
  const known = new Map<number, { segment: Segment; parentOf(row: number): number }>();
  return (outer: Segment) =>
    obtain(known, outer.id, () =>
      steps.reduce(
        (above, object) => {
          const { segment, parents } = NestedSegment.of(above.segment, mapping, object, checkpoint);
          return { segment, parentOf: (row: number) => above.parentOf(at(parents, row)) };
        },
        { segment: outer, parentOf: (row: number) => row },
      ),
    );
}

export const nested: QueryParser = (json, context) => {
  const { path, query, score_mode, ignore_unmapped } = read('nested', schema, json);
  const { mapping, nestedPath, checkpoint } = context;
  const found = nestedObjects(mapping, nestedPath, path, checkpoint);
  if (!found) {
    if (ignore_unmapped && !mapping.objects.has(path)) return MATCH_NONE;
    throw queryError(`[nested] failed to find nested object under path [${path}]`);
  }
  const objectsOf = found;
  const shards = new Map<Shard, Shard>();
  const innerShard = (shard: Shard) =>
    obtain(shards, shard, () => ({
      name: shard.name,
      segments: shard.segments.map((each) => objectsOf(each).segment),
    }));
  const inner = context.compile(query, {
    nestedPath: path,
    shard: () => innerShard(context.shard()),
    observe: undefined,
    name: undefined,
  });

  /** The matching objects inside `rows`. */
  function matchesIn({ segment: outer, shard }: Target, rows: RowSet) {
    const { segment, parentOf } = objectsOf(outer);
    const objects = rowsOf(inner, segment)
      .toArray()
      .filter((row) => rows.has(parentOf(row)));
    return { objects, parentOf, target: { segment, shard: innerShard(shard) } };
  }

  const scorer = (reduce: (scores: number[]) => number): Scorer => ({
    scores(outer, rows) {
      const { objects, parentOf, target } = matchesIn(outer, rows);
      const byParent = new Map<number, number[]>();
      scoresOf(inner, target, RowSet.of(objects)).forEach((score, i) => {
        obtain(byParent, parentOf(at(objects, i)), () => []).push(score);
      });
      return Float32Array.from(rows.toArray(), (row) => reduce(byParent.get(row) ?? []));
    },
    explain(outer, row) {
      const { objects, target } = matchesIn(outer, RowSet.of([row]));
      return {
        description: `${score_mode} of the objects at [${path}]:`,
        details: [...objects].map((each) => explainRow(inner, target, each)),
      };
    },
  });

  return {
    key: `nested(${JSON.stringify(path)};${mapping.fields.size};${inner.key})`,
    match(outer) {
      const { segment, parentOf } = objectsOf(outer);
      return segment.rowCount === 0 ? RowSet.EMPTY : RowSet.of(rowsOf(inner, segment).toArray().map(parentOf));
    },
    scoring: score_mode === 'none' ? 0 : scorer(SCORE_MODES[score_mode]),
  };
};

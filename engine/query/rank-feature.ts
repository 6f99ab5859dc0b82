import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { numeric, read } from '../common/clause';
import type { Term } from '../common/term';
import { RowSet } from '../segment/row-set';
import { MATCH_NONE, type QueryParser, type Shard, termsWhere } from './query';
import { ofValues } from './score-functions';
import { scored } from './scoring';

const positive = numeric.pipe(z.number().positive());
const schema = z.strictObject({
  field: z.string(),
  saturation: z.strictObject({ pivot: positive.optional() }).optional(),
  log: z.strictObject({ scaling_factor: numeric.pipe(z.number().min(1)) }).optional(),
  sigmoid: z.strictObject({ pivot: positive, exponent: positive }).optional(),
});

// Lucene keeps only the upper 17 bits of a feature's float, and its scores show it.
const view = new DataView(new ArrayBuffer(4));

function encode(value: number): number {
  view.setFloat32(0, value);
  return view.getUint32(0) >>> 15;
}

function decode(code: number): number {
  view.setUint32(0, code << 15);
  return view.getFloat32(0);
}

export const rankFeature: QueryParser = (json, { mapping }) => {
  const { field: path, saturation, log, sigmoid } = read('rank_feature', schema, json);
  if ([saturation, log, sigmoid].filter(Boolean).length > 1) {
    throw illegalArgument('[rank_feature] can only have one of [saturation], [log] and [sigmoid]');
  }
  const field = mapping.fields.get(path);
  if (!field) return MATCH_NONE;
  if (field.type !== 'rank_feature')
    throw illegalArgument(`[rank_feature] query only works on [rank_feature] fields, not [${field.type}]`);
  const isPositive = field.options.positive_score_impact === true;
  if (log && !isPositive)
    throw illegalArgument('Cannot use the [log] function with a field that has a negative score impact');
  const codeOf = ([value]: Term[]) => encode(isPositive ? Number(value) : 1 / Number(value));

  /** Averaging the bits of floats gives about their geometric mean. */
  const means = new Map<Shard, number>();
  function meanOf({ segments }: Shard): number {
    let [sum, count] = [0, 0];
    for (const segment of segments) {
      const column = segment.column(path);
      column.scan(RowSet.all(segment.rowCount), (start, end, cell) => {
        if (cell === 0) return;
        sum += codeOf(column.dictionary.valuesOf(cell)) * (end - start);
        count += end - start;
      });
    }
    return decode(Math.trunc(sum / count));
  }

  return scored(
    termsWhere(field, ['exists'], () => true),
    {
      scores({ segment, shard }, rows) {
        const given = (sigmoid ?? saturation)?.pivot;
        const pivot = given === undefined ? obtain(means, shard, () => meanOf(shard)) : isPositive ? given : 1 / given;
        const power = sigmoid?.exponent ?? 1;
        const scoreOf = ofValues(path, (values) => {
          const value = decode(codeOf(values));
          return log ? Math.log(log.scaling_factor + value) : value ** power / (value ** power + pivot ** power);
        })(segment);
        return Float32Array.from(rows.toArray(), (row) => scoreOf(row, 0));
      },
      explain: () => ({
        description: `${log ? 'log' : sigmoid ? 'sigmoid' : 'saturation'} function on the feature [${path}]`,
        details: [],
      }),
    },
  );
};

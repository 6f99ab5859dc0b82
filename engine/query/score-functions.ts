import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { haversineMetres, parseDistance } from '@/lib/geo/distance';
import { parsePoint } from '@/lib/geo/point';
import { jsonObject } from '@/lib/json';
import { parseDateMath } from '@/lib/time/date-math';
import { parseDuration } from '@/lib/time/duration';
import { numeric, read, soleEntry } from '../common/clause';
import { parsingError } from '../common/errors';
import type { Term } from '../common/term';
import { checkDocValues, type Field, parseNumber } from '../mapping/field';
import { DECAY_CURVES } from '../script/score-helpers';
import { ColumnCursor } from '../segment/column';
import type { QueryContext } from './query';
import { type ScoreFunction, scoreScript } from './script';

type FunctionParser = (json: unknown, context: QueryContext) => ScoreFunction;

/** A function of one field's values, worked out once for each distinct set of them. */
export const ofValues =
  (path: string, compute: (values: Term[]) => number): ScoreFunction =>
  (segment) => {
    const cursor = new ColumnCursor(segment.column(path));
    const known: number[] = [];
    return (row) => {
      const cell = cursor.cellAt(row);
      known[cell] ??= compute(cursor.column.dictionary.valuesOf(cell));
      return known[cell];
    };
  };

const MODIFIERS = new Map<string, (value: number) => number>(
  Object.entries({
    none: Number,
    log: Math.log10,
    log1p: (value: number) => Math.log10(value + 1),
    log2p: (value: number) => Math.log10(value + 2),
    ln: Math.log,
    ln1p: Math.log1p,
    ln2p: (value: number) => Math.log1p(value + 1),
    square: (value: number) => value * value,
    sqrt: Math.sqrt,
    reciprocal: (value: number) => 1 / value,
  }),
);

const factorSchema = z.strictObject({
  field: z.string(),
  factor: numeric.default(1),
  modifier: z.string().default('none'),
  missing: numeric.optional(),
});

const fieldValueFactor: FunctionParser = (json, { mapping }) => {
  const { field: path, factor, modifier, missing } = read('field_value_factor', factorSchema, json);
  const modify = MODIFIERS.get(modifier.toLowerCase());
  if (!modify) throw illegalArgument(`[field_value_factor] does not support the modifier [${modifier}]`);
  const field = mapping.fields.get(path);
  if (field) checkDocValues(field);
  if (field ? field.kind !== 'number' : missing === undefined) {
    throw illegalArgument(`[field_value_factor] needs a numeric field, which [${path}] is not`);
  }
  return ofValues(field ? path : '', ([value = missing]) => {
    if (value === undefined) throw illegalArgument(`Missing value for field [${path}]`);
    const score = modify(Number(value) * Math.fround(factor));
    if (score >= 0) return score;
    throw illegalArgument(
      `field value function must not produce negative scores, but got: [${score}] for field value: [${value}]`,
    );
  });
};

const length = z.union([z.string(), z.number()]);
const decaySchema = z.strictObject({
  origin: z.unknown().optional(),
  scale: length,
  offset: length.optional(),
  decay: numeric.pipe(z.number().gt(0).lt(1)).default(0.5),
});

/** How far a value is from the origin, and how a length is written, for each kind of field. */
function measure(field: Field, origin: unknown, context: QueryContext) {
  if (field.kind === 'point') {
    const centre = parsePoint(origin);
    return { parseLength: parseDistance, distanceTo: (term: Term) => haversineMetres(centre, parsePoint(term)) };
  }
  const centre = field.format ? parseDateMath(origin ?? 'now', field.format, context.now) : parseNumber(origin);
  return {
    parseLength: (value: string | number) =>
      field.format ? parseDuration('scale', String(value)) : parseNumber(value),
    distanceTo: (term: Term) => Math.abs(Number(term) - centre),
  };
}

const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

const MULTI_VALUE_MODES = {
  min: (values: number[]) => values.reduce((a, b) => Math.min(a, b)),
  max: (values: number[]) => values.reduce((a, b) => Math.max(a, b)),
  avg: (values: number[]) => total(values) / values.length,
  sum: total,
};
const modeSchema = z.enum(['min', 'max', 'avg', 'sum']).default('min');

/** A row with no value is not marked down. */
const decaying =
  (name: string, curve: (scales: number, decay: number) => number): FunctionParser =>
  (json, context) => {
    const { multi_value_mode, ...rest } = read(name, jsonObject, json);
    const reduce = MULTI_VALUE_MODES[read(name, modeSchema, multi_value_mode)];
    const [path, body] = soleEntry(name, rest);
    const options = read(name, decaySchema, body);
    const field = context.mapping.fields.get(path);
    if (!field || field.kind === 'text')
      throw parsingError(`[${name}] needs a numeric, date or geo_point field, which [${path}] is not`);
    checkDocValues(field);
    const { parseLength, distanceTo } = measure(field, options.origin, context);
    const [scale, offset] = [parseLength(options.scale), options.offset ? parseLength(options.offset) : 0];
    if (!(scale > 0 && offset >= 0))
      throw illegalArgument(`[${name}] needs a scale above 0, and an offset of 0 or more`);
    return ofValues(path, (values) =>
      values.length === 0
        ? 1
        : curve(reduce(values.map((term) => Math.max(0, distanceTo(term) - offset))) / scale, options.decay),
    );
  };

const scriptSchema = z.strictObject({ script: z.unknown() });

export const SCORE_FUNCTIONS = new Map<string, FunctionParser>([
  ['field_value_factor', fieldValueFactor],
  ['script_score', (json, context) => scoreScript(read('script_score', scriptSchema, json).script, context)],
  ['gauss', decaying('gauss', DECAY_CURVES.Gauss)],
  ['exp', decaying('exp', DECAY_CURVES.Exp)],
  ['linear', decaying('linear', DECAY_CURVES.Linear)],
]);

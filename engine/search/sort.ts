import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { metresPerUnit } from '@/lib/geo/distance';
import { parsePoint } from '@/lib/geo/point';
import { jsonObject } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import { indexColumn, parseValues } from '../aggregations/values';
import { Analysis } from '../analysis/analysis';
import { direction, flag, oneOrMany, read, scalar, soleEntry } from '../common/clause';
import { queryError } from '../common/errors';
import type { SortOrder, SortValue } from '../common/sort-values';
import type { Term } from '../common/term';
import { pointsIn } from '../mapping/completion-field';
import { DocumentReader } from '../mapping/document-reader';
import { parseNumber } from '../mapping/field';
import { FIELD_TYPES } from '../mapping/field-types';
import { parseField } from '../mapping/parse-field';
import type { Leaf, SearchContext } from '../query/context';
import { distanceType } from '../query/geo';
import type { Scores } from '../query/scores';
import { shortFloat } from '../query/scoring';
import { Column } from '../segment/column';
import { computedColumn } from '../segment/computed';
import { deriver } from '../segment/derive';
import { RowSet } from '../segment/row-set';

export interface SortKey extends SortOrder {
  /** Set if the key is a field's values as they are, in the order that an index sort gives them. */
  readonly plainPath?: string;
  readonly isScore?: boolean;
  /** Undefined for `_doc`. A row with several values sorts by its foremost. */
  column(leaf: Leaf): Column | undefined;
  /** Present on a key of dates. */
  readonly dates?: DateFormat;
  /** Throws if a script failed on one of the rows. */
  check?(leaf: Leaf, rows: RowSet): void;
  /** How a hit shows its value, if not as it is. */
  show?(value: Term): Term;
  /** Reads a `search_after` value. */
  parse(value: unknown): Term;
}

const total = (values: Term[]) => values.reduce<number>((sum, value) => sum + Number(value), 0);

/** What stands for a row's values, which come in order. */
const MODES = {
  min: (values: Term[]) => at(values, 0),
  max: (values: Term[]) => at(values, values.length - 1),
  sum: total,
  avg: (values: Term[]) => total(values) / values.length,
  median: (values: Term[]) => total([at(values, (values.length - 1) >> 1), at(values, values.length >> 1)]) / 2,
};
const modeOption = z.enum(['min', 'max', 'sum', 'avg', 'median']).optional();

const options = z.strictObject({
  order: direction.optional(),
  missing: scalar.default('_last'),
  mode: modeOption,
  unmapped_type: z
    .string()
    .refine((type) => FIELD_TYPES.has(type), { error: ({ input }) => `No mapper found for type [${input}]` })
    .optional(),
  format: z.string().optional(),
});

export const byScore = (scores: Scores, descending = true): SortKey => ({
  descending,
  missingFirst: false,
  isScore: true,
  show: (score) => shortFloat(Number(score)),
  column: (leaf) => scores.column(leaf),
  parse: (value) => Math.fround(parseNumber(value)),
});

const distanceOptions = z.looseObject({
  order: direction.default('asc'),
  unit: z.string().default('m'),
  mode: modeOption.refine((mode) => mode !== 'sum', 'sum is not supported for sorting by geo distance'),
  distance_type: distanceType,
  ignore_unmapped: flag.default(false),
});

/** A row with no point is infinitely far. */
function byDistance(json: unknown, context: SearchContext): SortKey {
  const {
    order,
    unit,
    mode,
    distance_type: measure,
    ignore_unmapped,
    ...rest
  } = read('_geo_distance', distanceOptions, json);
  const [path, body] = soleEntry('_geo_distance', rest);
  const origins = pointsIn(body).map(parsePoint);
  const metres = metresPerUnit(unit);
  const field = context.field(path);
  if (field ? field.kind !== 'point' : !ignore_unmapped && context.indices.length > 0) {
    throw illegalArgument(`failed to find geo_point field [${path}] for geo distance based sort`);
  }
  const choose = MODES[mode ?? (order === 'asc' ? 'min' : 'max')];
  function distanceOf(points: Term[]): Term {
    const all = points.flatMap((point) => origins.map((origin) => measure(origin, parsePoint(point)) / metres));
    return all.length === 0 ? Number.POSITIVE_INFINITY : choose(all.sort((a, b) => a - b));
  }
  return {
    descending: order === 'desc',
    missingFirst: false,
    column: ({ segment }) => deriver((points) => [distanceOf(points)])(segment.column(path)),
    parse: (value) => (value === 'Infinity' ? Number.POSITIVE_INFINITY : parseNumber(value)),
  };
}

function idColumn({ segment, index }: Leaf): Column {
  const reader = new DocumentReader(segment, index.settings.sort);
  return computedColumn(segment.rowCount, segment.live, (row) => reader.id(row));
}

const scriptOptions = z.strictObject({
  type: z.enum(['number', 'string']),
  script: z.unknown(),
  order: direction.default('asc'),
  // A script gives one value for each row, which every mode leaves as it is.
  mode: modeOption,
});

function byScript(json: unknown, context: SearchContext): SortKey {
  const { type, script, order } = read('_script', scriptOptions, json);
  const values = parseValues('_script', { script, value_type: type }, ['number', 'text'], context);
  return {
    descending: order === 'desc',
    missingFirst: false,
    column: (leaf) => values.read(leaf, RowSet.EMPTY),
    check: (leaf, rows) => void values.read(leaf, rows),
    parse: type === 'string' ? String : parseNumber,
  };
}

function parseKey(path: string, body: unknown, context: SearchContext, scores: Scores): SortKey {
  if (path === '_geo_distance') return byDistance(body, context);
  if (path === '_script') return byScript(body, context);
  const { order, missing, mode, unmapped_type, format } = read(
    'sort',
    options,
    typeof body === 'string' ? { order: body } : body,
  );
  const shared = { descending: order === 'desc', missingFirst: missing === '_first' };
  if (path === '_doc') return { ...shared, column: () => undefined, parse: parseNumber };
  if (path === '_score') return byScore(scores, order !== 'asc');
  if (path === '_id') return { ...shared, column: idColumn, parse: String };
  if (path === '_index') return { ...shared, column: indexColumn, parse: String };
  const mapped = context.field(path);
  if (!mapped && unmapped_type === undefined && context.indices.length > 0) {
    throw queryError(`No mapping found for [${path}] in order to sort on`);
  }
  const field =
    mapped ?? parseField(path, { type: unmapped_type ?? 'keyword' }, { analysis: Analysis.of(), isInAll: undefined });
  if (field.kind === 'point' || field.text || (mapped && field.type === 'ip'))
    throw illegalArgument(`can't sort on ${field.type} field [${path}]: that is not supported`);
  if (mapped && field.kind === 'text' && mode && mode !== 'min' && mode !== 'max')
    throw queryError('we only support AVG, MEDIAN and SUM on number based fields');
  if (mapped && format !== undefined && !field.format) throw illegalArgument(`[sort] supports [format] on dates only`);
  const asked = format === undefined ? undefined : new DateFormat(format);
  const parse = (value: unknown) => {
    if (typeof value === 'number' && field.kind !== 'text' && field.type !== 'float') return value;
    return asked?.parse(value) ?? field.parse(value);
  };
  const fallback = missing === '_first' || missing === '_last' ? [] : [parse(missing)];
  const choose = MODES[mode ?? (shared.descending ? 'max' : 'min')];
  const narrowed = field.isWhole ? Math.round : field.type === 'float' ? Math.fround : Number;
  const chosen = (values: Term[]) => (field.kind === 'number' ? narrowed(Number(choose(values))) + 0 : choose(values));
  const derive = deriver((values) => (values.length === 0 ? fallback : [chosen(values)]));
  return {
    ...shared,
    parse,
    dates: field.format,
    show: asked && ((value) => asked.print(Number(value))),
    plainPath: mapped && missing === '_last' && !mode ? path : undefined,
    column({ segment }) {
      const column = mapped ? segment.column(path) : Column.empty(segment.rowCount);
      return fallback.length === 0 && !mode ? column : derive(column);
    },
  };
}

const sortEntries = oneOrMany(z.union([z.string(), jsonObject]));

export const parseSort = (json: unknown, context: SearchContext, scores: Scores): SortKey[] =>
  read('sort', sortEntries, json ?? [])
    .flatMap((each) => Object.entries(typeof each === 'string' ? { [each]: {} } : each))
    .map(([path, body]) => parseKey(path, body, context, scores));

export function parseSearchAfter(keys: readonly SortKey[], values: unknown[]): SortValue[] {
  if (values.length !== keys.length) {
    throw illegalArgument(`search_after has ${values.length} value(s) but sort has ${keys.length}`);
  }
  return keys.map((key, i) => (values[i] === null ? null : key.parse(values[i])));
}

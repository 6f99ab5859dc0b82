import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { haversineMetres, metresPerUnit } from '@/lib/geo/distance';
import { parsePoint } from '@/lib/geo/point';
import { direction, flag, oneOrMany, read, scalar, soleEntry } from '../common/clause';
import { queryError } from '../common/errors';
import type { SortOrder, SortValue } from '../common/sort-values';
import type { Term } from '../common/term';
import { pointsIn } from '../mapping/completion-field';
import { DocumentReader } from '../mapping/document-reader';
import { parseNumber } from '../mapping/field';
import type { Leaf, SearchContext } from '../query/context';
import type { Scores } from '../query/scores';
import { Column } from '../segment/column';
import { computedColumn } from '../segment/computed';
import { deriver } from '../segment/derive';

export interface SortKey extends SortOrder {
  /** Set if the key is a field's values as they are, in the order that an index sort gives them. */
  readonly plainPath?: string;
  readonly isScore?: boolean;
  /** Undefined for `_doc`. A row with several values sorts by its foremost. */
  column(leaf: Leaf): Column | undefined;
  /** Reads a `search_after` value. */
  parse(value: unknown): Term;
}

const options = z.strictObject({
  order: direction.optional(),
  missing: scalar.default('_last'),
  mode: z.enum(['min', 'max']).optional(),
  unmapped_type: z.string().optional(),
});

export const byScore = (scores: Scores, descending = true): SortKey => ({
  descending,
  missingFirst: false,
  isScore: true,
  column: (leaf) => scores.column(leaf),
  parse: (value) => Math.fround(parseNumber(value)),
});

const distanceOptions = z.looseObject({
  order: direction.default('asc'),
  unit: z.string().default('m'),
  mode: z.enum(['min', 'max']).optional(),
  distance_type: z.literal('arc').optional(),
  ignore_unmapped: flag.default(false),
});

/** A row with no point is infinitely far. */
function byDistance(json: unknown, context: SearchContext): SortKey {
  const {
    order,
    unit,
    mode,
    distance_type: _,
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
  const choose = (mode ?? (order === 'asc' ? 'min' : 'max')) === 'min' ? Math.min : Math.max;
  function distanceOf(points: Term[]): number {
    const all = points.flatMap((point) => origins.map((origin) => haversineMetres(origin, parsePoint(point)) / metres));
    return all.length === 0 ? Number.POSITIVE_INFINITY : all.reduce((a, b) => choose(a, b));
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

function parseKey(json: unknown, context: SearchContext, scores: Scores): SortKey {
  const [path, body] = typeof json === 'string' ? [json, {}] : soleEntry('sort', json);
  if (path === '_geo_distance') return byDistance(body, context);
  if (path === '_script') throw illegalArgument('sorting by [_script] is not supported: use a [script_score] query');
  const { order, missing, mode, unmapped_type } = read(
    'sort',
    options,
    typeof body === 'string' ? { order: body } : body,
  );
  const shared = { descending: order === 'desc', missingFirst: missing === '_first' };
  if (path === '_doc') return { ...shared, column: () => undefined, parse: parseNumber };
  if (path === '_score') return byScore(scores, order !== 'asc');
  if (path === '_id') return { ...shared, column: idColumn, parse: String };
  const field = context.field(path);
  if (!field && unmapped_type === undefined && context.indices.length > 0) {
    throw queryError(`No mapping found for [${path}] in order to sort on`);
  }
  if (field && ['geo_point', 'ip', 'text'].includes(field.type)) {
    throw illegalArgument(`can't sort on ${field.type} field [${path}]: that is not supported`);
  }
  const parse = (value: unknown) =>
    typeof value === 'number' && field?.kind !== 'text' && field?.type !== 'float'
      ? value
      : (field?.parse(value) ?? String(value));
  const fallback = missing === '_first' || missing === '_last' ? [] : [parse(missing)];
  return {
    ...shared,
    parse,
    plainPath: field && missing === '_last' && !mode ? path : undefined,
    column({ segment }) {
      const column = field ? segment.column(path) : Column.empty(segment.rowCount);
      if (fallback.length === 0 && !mode) return column;
      const end = (mode ?? (shared.descending ? 'max' : 'min')) === 'min' ? [0, 1] : [-1];
      return deriver((values) => (values.length === 0 ? fallback : values.slice(...end)))(column);
    },
  };
}

export const parseSort = (json: unknown, context: SearchContext, scores: Scores): SortKey[] =>
  read('sort', oneOrMany(z.unknown()), json ?? []).map((each) => parseKey(each, context, scores));

export function parseSearchAfter(keys: readonly SortKey[], values: unknown[]): SortValue[] {
  if (values.length !== keys.length) {
    throw illegalArgument(`search_after has ${values.length} value(s) but sort has ${keys.length}`);
  }
  return keys.map((key, i) => (values[i] === null ? null : key.parse(values[i])));
}

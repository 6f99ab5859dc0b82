import * as z from 'zod';
import { at } from '../arrays';
import { illegalArgument, queryError } from '../errors';
import { direction, oneOrMany, read, scalar, soleEntry } from '../json';
import { parseNumber } from '../mapping/field';
import { Column } from '../segment/column';
import { compareTerms, type Term } from '../term';
import type { Leaf, SearchContext } from './context';

/** A row's value for one sort field; null if it has none. */
export type SortValue = Term | null;

export interface SortKey {
  readonly descending: boolean;
  readonly missingFirst: boolean;
  /** Set if the key is a field's values as they are, in the order that an index sort gives them. */
  readonly plainPath?: string;
  /** Undefined for `_doc`. A row with several values sorts by its foremost. */
  column(leaf: Leaf): Column | undefined;
  /** Reads a `search_after` value. */
  parse(value: unknown): Term;
}

const options = z.strictObject({
  order: direction.default('asc'),
  missing: scalar.default('_last'),
  mode: z.enum(['min', 'max']).optional(),
  unmapped_type: z.string().optional(),
});

function parseKey(json: unknown, context: SearchContext): SortKey {
  const [path, body] = typeof json === 'string' ? [json, {}] : soleEntry('sort', json);
  const { order, missing, mode, unmapped_type } = read(
    'sort',
    options,
    typeof body === 'string' ? { order: body } : body,
  );
  const shared = { descending: order === 'desc', missingFirst: missing === '_first' };
  if (path === '_doc') return { ...shared, column: () => undefined, parse: parseNumber };
  const field = context.field(path);
  if (!field && unmapped_type === undefined && context.indices.length > 0) {
    throw queryError(`No mapping found for [${path}] in order to sort on`);
  }
  if (field?.kind === 'point') throw illegalArgument(`can't sort on geo_point field [${path}]`);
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
      return column.derive((values) => (values.length === 0 ? fallback : values.slice(...end)));
    },
  };
}

export const parseSort = (json: unknown, context: SearchContext): SortKey[] =>
  read('sort', oneOrMany(z.unknown()), json ?? []).map((each) => parseKey(each, context));

export function compareSortValue(
  key: Pick<SortKey, 'descending' | 'missingFirst'>,
  a: SortValue,
  b: SortValue,
): number {
  if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (key.missingFirst ? -1 : 1);
  return key.descending ? compareTerms(b, a) : compareTerms(a, b);
}

export function compareSortValues(
  keys: readonly Pick<SortKey, 'descending' | 'missingFirst'>[],
  a: readonly SortValue[],
  b: readonly SortValue[],
): number {
  for (let i = 0; i < keys.length; i++) {
    const order = compareSortValue(at(keys, i), a[i] ?? null, b[i] ?? null);
    if (order !== 0) return order;
  }
  return 0;
}

export function parseSearchAfter(keys: readonly SortKey[], values: unknown[]): SortValue[] {
  if (values.length !== keys.length) {
    throw illegalArgument(`search_after has ${values.length} value(s) but sort has ${keys.length}`);
  }
  return keys.map((key, i) => (values[i] === null ? null : key.parse(values[i])));
}

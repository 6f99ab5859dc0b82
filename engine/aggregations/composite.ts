import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { geotile } from '@/lib/geo/grid';
import { parsePoint } from '@/lib/geo/point';
import { jsonObject } from '@/lib/json';
import { count, direction, flag, read, soleEntry } from '../common/clause';
import { parsingError } from '../common/errors';
import { compareSortValue, compareSortValues, type SortValue } from '../common/sort-values';
import type { Term } from '../common/term';
import { parseNumber } from '../mapping/field';
import type { Leaf, SearchContext } from '../query/context';
import { checkBucketCount } from '../query/context';
import type { RowSet } from '../segment/row-set';
import type { Aggregation, BucketParser } from './aggregation';
import { type Bucket, collectAtOnce, emptyBucket, type Share, shareOf, withChildren } from './buckets';
import { tileZoom } from './geo';
import { dateIntervalOptions, dateRounding, numberIntervalOptions, numberRounding, roundedValues } from './intervals';
import { parseValues, type Values, valueOptions } from './values';

const shared = valueOptions
  .omit({ missing: true })
  .extend({ order: direction.default('asc'), missing_bucket: flag.default(false) });

/** With zeros in front, tiles sort by their numbers. */
const padTile = (tile: string) => tile.replace(/\d+/g, (digits) => digits.padStart(9, '0'));
const unpadTile = (tile: string) => tile.replace(/\b0+(?=\d)/g, '');

function parseKeys(type: string, json: unknown, context: SearchContext): [z.infer<typeof shared>, Values] {
  if (type === 'terms') {
    const options = read(type, shared, json);
    return [options, parseValues(type, options, ['text', 'number'], context)];
  }
  if (type === 'histogram') {
    const options = read(type, shared.extend(numberIntervalOptions), json);
    return [options, roundedValues(parseValues(type, options, ['number'], context), numberRounding(options))];
  }
  if (type === 'geotile_grid') {
    const options = read(type, shared.extend({ precision: tileZoom }), json);
    const points = parseValues(type, options, ['point'], context);
    return [
      options,
      points.derive((terms) => terms.map((term) => padTile(geotile(parsePoint(term), options.precision)))),
    ];
  }
  if (type !== 'date_histogram') throw parsingError(`[composite] does not support the source [${type}]`);
  const options = read(type, shared.extend(dateIntervalOptions), json);
  return [options, roundedValues(parseValues(type, options, ['number'], context), dateRounding(options))];
}

function parseSource(json: unknown, context: SearchContext) {
  const [name, body] = soleEntry('composite source', json);
  const [options, keys] = parseKeys(...soleEntry(name, body), context);
  const { type, kind, format, zone } = keys.about;
  if (keys.about.printNumber) throw illegalArgument('[composite] supports [format] on dates only');
  const descending = options.order === 'desc';
  return {
    name,
    keys,
    descending,
    missingFirst: !descending,
    keepsMissing: options.missing_bucket,
    show(key: Term) {
      if (kind === 'point') return unpadTile(String(key));
      return type === 'boolean' ? key === 1 : options.format === undefined ? key : keys.text(key);
    },
    parse(value: unknown): SortValue {
      if (value === undefined) throw illegalArgument(`Missing value for [after.${name}]`);
      if (value === null) return null;
      if (kind === 'point') return padTile(String(value));
      if (type === 'boolean') return Number(String(value) === 'true');
      if (format && typeof value === 'string') return format.parse(value, { zone });
      return kind === 'text' ? String(value) : parseNumber(value);
    },
  };
}

const schema = z.strictObject({
  sources: z.array(z.unknown(), 'Required [sources]').min(1, 'Composite [sources] cannot be null or empty'),
  size: count.pipe(z.number().min(1)).default(10),
  after: jsonObject.optional(),
});

interface KeyTree {
  branches?: Map<SortValue, KeyTree>;
  bucket?: Bucket<SortValue[]>;
}

/** Like `mergeShares`, for keys that are lists. */
function mergeByValues(partials: readonly Share<SortValue[]>[][]): Bucket<SortValue[]>[] {
  const root: KeyTree = {};
  const buckets: Bucket<SortValue[]>[] = [];
  const newNode = (): KeyTree => ({ branches: undefined, bucket: undefined });
  for (const shares of partials) {
    for (const { key, count, inner } of shares) {
      let node = root;
      for (const value of key) {
        node.branches ??= new Map();
        node = obtain(node.branches, value, newNode);
      }
      if (!node.bucket) {
        node.bucket = emptyBucket(key);
        buckets.push(node.bucket);
      }
      node.bucket.count += count;
      node.bucket.inner.push(inner);
    }
  }
  return buckets;
}

export const composite: BucketParser = (json, context, children): Aggregation<Share<SortValue[]>[]> => {
  const { size, ...options } = read('composite', schema, json);
  const sources = options.sources.map((each) => parseSource(each, context));
  const twin = sources.find(({ name }, i) => sources.findIndex((other) => other.name === name) < i);
  if (twin) throw illegalArgument(`Composite source names must be unique, found duplicates: [${twin.name}]`);
  checkBucketCount(size);
  const after = options.after && sources.map((source) => source.parse(options.after?.[source.name]));

  /** Adds the segment's keys in order, until there are `size`. `isOnEdge` holds while `prefix` equals the start of `after`. */
  function walk(leaf: Leaf, rows: RowSet, prefix: SortValue[], isOnEdge: boolean, shares: Share<SortValue[]>[]): void {
    const source = sources[prefix.length];
    if (!source) {
      if (!isOnEdge) shares.push(shareOf(prefix, children, leaf, rows));
      return;
    }
    const column = source.keys.read(leaf, rows);
    const takesAll =
      prefix.length + 1 === sources.length &&
      !isOnEdge &&
      !source.keepsMissing &&
      shares.length + column.dictionary.terms.length <= size;
    const all = takesAll && collectAtOnce(column, children, leaf, rows);
    if (all) {
      for (const { key, count, inner } of source.descending ? all.reverse() : all)
        shares.push({ key: prefix.concat(key), count, inner });
      return;
    }
    const { groups, missing } = column.partition(rows);
    const ordered: [SortValue, RowSet][] =
      source.keepsMissing && missing.size > 0 ? [[null, missing], ...groups] : groups;
    for (const group of source.descending ? ordered.reverse() : ordered) {
      if (shares.length === size) return;
      const order = isOnEdge ? compareSortValue(source, group[0], after?.[prefix.length] ?? null) : 1;
      if (order >= 0) walk(leaf, group[1], prefix.concat(group[0]), order === 0, shares);
    }
  }

  return {
    // The first `size` keys overall are among the first `size` of every segment that holds them.
    collect(leaf, rows) {
      const shares: Share<SortValue[]>[] = [];
      walk(leaf, rows, [], after !== undefined, shares);
      return shares;
    },
    reduce(partials) {
      const page = mergeByValues(partials)
        .sort((a, b) => compareSortValues(sources, a.key, b.key))
        .slice(0, size);
      context.reply(page.length);
      const shown = (values: SortValue[]) =>
        Object.fromEntries(
          sources.map(({ name, show }, i) => {
            const value = at(values, i);
            return [name, value === null ? null : show(value)];
          }),
        );
      const buckets = page.map((bucket) =>
        withChildren({ key: shown(bucket.key), doc_count: bucket.count }, bucket, children),
      );
      return buckets.length === 0 ? { buckets } : { after_key: buckets.at(-1)?.key, buckets };
    },
  };
};

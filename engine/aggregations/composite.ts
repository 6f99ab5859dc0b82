import * as z from 'zod';
import { illegalArgument, parsingError } from '../errors';
import { count, direction, flag, jsonObject, read, soleEntry } from '../json';
import { parseNumber } from '../mapping/field';
import type { Leaf, SearchContext } from '../search/context';
import { compareSortValue, compareSortValues, type SortValue } from '../search/sort';
import type { RowSet } from '../segment/row-set';
import type { Term } from '../term';
import type { Aggregation, BucketParser } from './aggregation';
import { bucketBody, mergeShares, type Share, shareOf } from './buckets';
import { dateIntervalOptions, dateRounding, numberIntervalOptions, numberRounding, roundedValues } from './intervals';
import { parseValues, type Values, valueOptions } from './values';

const shared = valueOptions
  .omit({ missing: true })
  .extend({ order: direction.default('asc'), missing_bucket: flag.default(false) });

function parseKeys(type: string, json: unknown, context: SearchContext): [z.infer<typeof shared>, Values] {
  if (type === 'terms') {
    const options = read(type, shared, json);
    return [options, parseValues(type, options, ['text', 'number'], context)];
  }
  if (type === 'histogram') {
    const options = read(type, shared.extend(numberIntervalOptions), json);
    return [options, roundedValues(parseValues(type, options, ['number'], context), numberRounding(options))];
  }
  if (type !== 'date_histogram') throw parsingError(`[composite] does not support the source [${type}]`);
  const options = read(type, shared.extend(dateIntervalOptions), json);
  return [options, roundedValues(parseValues(type, options, ['number'], context), dateRounding(options))];
}

function parseSource(json: unknown, context: SearchContext) {
  const [name, body] = soleEntry('composite source', json);
  const [options, keys] = parseKeys(...soleEntry(name, body), context);
  const { type, kind, format, zone } = keys.about;
  const descending = options.order === 'desc';
  return {
    name,
    keys,
    descending,
    missingFirst: !descending,
    keepsMissing: options.missing_bucket,
    show: (key: Term) => (type === 'boolean' ? key === 1 : options.format === undefined ? key : keys.text(key)),
    parse(value: unknown): SortValue {
      if (value === undefined) throw illegalArgument(`Missing value for [after.${name}]`);
      if (value === null) return null;
      if (type === 'boolean') return Number(String(value) === 'true');
      if (format && typeof value === 'string') return format.parse(value, { zone });
      return kind === 'text' ? String(value) : parseNumber(value);
    },
  };
}

const schema = z.strictObject({
  sources: z.array(z.unknown()).min(1),
  size: count.pipe(z.number().min(1)).default(10),
  after: jsonObject.optional(),
});

/** Keyed by the JSON of `values`, so that equal keys from different segments merge. */
type CompositeShare = Share<string> & { values: SortValue[] };

export const composite: BucketParser = (json, context, children): Aggregation<CompositeShare[]> => {
  const { size, ...options } = read('composite', schema, json);
  const sources = options.sources.map((each) => parseSource(each, context));
  if (new Set(sources.map(({ name }) => name)).size < sources.length)
    throw illegalArgument('Composite source names must be unique');
  const after = options.after && sources.map((source) => source.parse(options.after?.[source.name]));

  /** The segment's keys in order. `isOnEdge` holds while `prefix` equals the start of `after`. */
  function* walk(leaf: Leaf, rows: RowSet, prefix: SortValue[], isOnEdge: boolean): Generator<CompositeShare> {
    const source = sources[prefix.length];
    if (!source) {
      if (!isOnEdge) yield { ...shareOf(JSON.stringify(prefix), children, leaf, rows), values: prefix };
      return;
    }
    const { groups, missing } = source.keys.read(leaf, rows).partition(rows);
    const ordered: [SortValue, RowSet][] =
      source.keepsMissing && missing.size > 0 ? [[null, missing], ...groups] : groups;
    for (const [key, group] of source.descending ? ordered.reverse() : ordered) {
      const order = isOnEdge ? compareSortValue(source, key, after?.[prefix.length] ?? null) : 1;
      if (order >= 0) yield* walk(leaf, group, [...prefix, key], order === 0);
    }
  }

  return {
    // The first `size` keys overall are among the first `size` of every segment that holds them.
    collect(leaf, rows) {
      const shares: CompositeShare[] = [];
      for (const share of walk(leaf, rows, [], after !== undefined)) if (shares.push(share) === size) break;
      return shares;
    },
    reduce(partials) {
      const merged = mergeShares(partials);
      const distinct = new Map(partials.flat().map(({ key, values }) => [key, values]));
      const page = [...distinct].sort(([, a], [, b]) => compareSortValues(sources, a, b)).slice(0, size);
      context.reply(page.length);
      const shown = (values: SortValue[]) =>
        Object.fromEntries(
          sources.map(({ name, show }, i) => [name, values[i] === null ? null : show(values[i] ?? 0)]),
        );
      const buckets = page.map(([key, values]) => ({ key: shown(values), ...bucketBody(merged.get(key), children) }));
      return buckets.length === 0 ? { buckets } : { after_key: buckets.at(-1)?.key, buckets };
    },
  };
};

import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { allowedEdits, editDistance } from '@/lib/edit-distance';
import { illegalArgument } from '@/lib/errors';
import { geohash, geohashesAround } from '@/lib/geo/grid';
import { parsePoint } from '@/lib/geo/point';
import { isObject, type JsonObject, jsonObject } from '@/lib/json';
import type { Analyzer } from '../../analysis/analyzer';
import { byPosition } from '../../analysis/token';
import { count, flag, numeric, read, scalar } from '../../common/clause';
import { compareTerms } from '../../common/term';
import {
  type CompletionContext,
  type CompletionEntry,
  type CompletionOptions,
  geohashLength,
  pointsIn,
  storedEntry,
} from '../../mapping/completion-field';
import type { Leaf } from '../../query/context';
import { fuzziness } from '../../query/text/patterns';
import type { Column } from '../../segment/column';
import type { Suggester } from './suggester';

const fuzzySchema = z.strictObject({
  fuzziness: fuzziness.default(1),
  transpositions: flag.default(true),
  min_length: count.default(3),
  prefix_length: count.default(1),
});

const schema = z.strictObject({
  field: z.string(),
  size: count.pipe(z.number().min(1).max(10_000)).default(5),
  skip_duplicates: flag.default(false),
  fuzzy: z.preprocess((json) => (json === true ? {} : json === false ? undefined : json), fuzzySchema.optional()),
  contexts: jsonObject.default({}),
});

const keyOf = (text: string, analyzer: Analyzer, separator: string) =>
  byPosition(analyzer.analyze(text))
    .map(([{ term }]) => term)
    .join(separator);

/** A segment's suggestions, by the cell of each, with their inputs analysed. */
class Entries {
  readonly all: (CompletionEntry & { key: string })[];
  readonly bytes: number;

  constructor({ dictionary }: Column, { analyzer, separator }: CompletionOptions) {
    this.all = dictionary.terms.map((term) => {
      const entry = storedEntry.parse(JSON.parse(String(term)));
      return { ...entry, key: keyOf(entry.input, analyzer, separator) };
    });
    this.bytes = dictionary.bytes * 3;
  }
}

/** What an entry's weight is multiplied by; 0 if the prefix does not fit. A fuzzy fit counts the letters that are right. */
function prefixFit(prefix: string, fuzzy: z.infer<typeof fuzzySchema> | undefined): (key: string) => number {
  const letters = [...prefix];
  if (!fuzzy || letters.length < fuzzy.min_length) return (key) => Number(key.startsWith(prefix));
  const edits = allowedEdits(fuzzy.fuzziness, letters.length);
  return (key) => {
    const other = [...key];
    const right = letters.findIndex((letter, i) => letter !== other[i]);
    if (right >= 0 && right < fuzzy.prefix_length) return 0;
    for (let length = Math.max(0, letters.length - edits); length <= letters.length + edits; length++) {
      const fits = editDistance(letters, other.slice(0, length), edits, fuzzy.transpositions) <= edits;
      if (fits) return Math.max(1, right < 0 ? length : Math.min(length, right));
    }
    return 0;
  };
}

const boost = numeric.default(1);
const categorySchema = z.strictObject({ context: scalar, boost, prefix: flag.default(false) });
const geoSchema = z.strictObject({
  context: z.unknown().transform(parsePoint),
  boost,
  precision: geohashLength.optional(),
});

/** One wanted value of a context, as a test on a stored one. A place takes in the cells around its own. */
function parseWanted(json: unknown, { type, precision }: CompletionContext) {
  const given = isObject(json) && 'context' in json ? json : { context: json };
  if (type === 'category') {
    const { context, boost, prefix } = read('contexts', categorySchema, given);
    return { boost, fits: (value: string) => (prefix ? value.startsWith(String(context)) : value === String(context)) };
  }
  const wanted = read('contexts', geoSchema, given);
  const length = Math.min(precision, wanted.precision ?? precision);
  const cells = length < precision ? [geohash(wanted.context, length)] : geohashesAround(wanted.context, length);
  return { boost: wanted.boost, fits: (value: string) => cells.some((cell) => value.startsWith(cell)) };
}

/** Gives the best of an entry's contexts that is asked for; undefined if none is. */
function contextFit(asked: JsonObject, contexts: CompletionContext[]) {
  const wanted = Object.entries(asked).flatMap(([name, json]) => {
    const position = contexts.findIndex((context) => context.name === name);
    const context = contexts[position];
    if (!context) throw illegalArgument(`Unknown context name [${name}]`);
    const values = context.type === 'geo' ? pointsIn(json) : [json].flat();
    return values.map((value) => ({ name, position, ...parseWanted(value, context) }));
  });
  if (contexts.length > 0 && wanted.length === 0) throw illegalArgument('Missing mandatory contexts in context query');
  wanted.sort((a, b) => b.boost - a.boost);
  return (entry: CompletionEntry): { boost: number; contexts?: JsonObject } | undefined => {
    for (const { name, position, boost, fits } of wanted) {
      const value = entry.contexts[position]?.find(fits);
      if (value !== undefined) return { boost, contexts: { [name]: [value] } };
    }
    return contexts.length === 0 ? { boost: 1 } : undefined;
  };
}

/** The heaviest documents with an input that starts with the text. */
export const completion: Suggester = (text, json, context, fetcher) => {
  const { field: path, size, skip_duplicates, fuzzy, contexts } = read('completion', schema, json);
  const testers = new Map<
    Leaf['index'],
    { options: CompletionOptions; fit(key: string): number; inContext: ReturnType<typeof contextFit> }
  >();
  for (const index of context.indices) {
    const options = index.mapping.fields.get(path)?.completion;
    if (!options) throw illegalArgument(`Field [${path}] is not a completion suggest field in [${index.name}]`);
    const prefix = keyOf(text, options.searchAnalyzer, options.separator);
    testers.set(index, {
      options,
      fit: prefix === '' ? () => 0 : prefixFit(prefix, fuzzy),
      inContext: contextFit(contexts, options.contexts),
    });
  }

  const found: { leaf: Leaf; row: number; text: string; score: number; contexts?: JsonObject }[] = [];
  for (const leaf of context.leaves) {
    context.checkpoint();
    const { segment } = leaf;
    const tester = testers.get(leaf.index);
    if (!tester) continue;
    const column = segment.column(path);
    const entries = segment.data.cache.get(
      'column',
      segment.id,
      `/completions/${path}`,
      Entries,
      () => new Entries(column, tester.options),
    );
    const matches = entries.all.map((entry) => {
      const factor = tester.fit(entry.key);
      const match = factor > 0 ? tester.inContext(entry) : undefined;
      return match && { text: entry.input, score: entry.weight * factor * match.boost, contexts: match.contexts };
    });
    column.scan(segment.live, (start, end, cell) => {
      const [best] = column.dictionary
        .membersOf(cell)
        .flatMap((member) => matches[member - 1] ?? [])
        .sort((a, b) => b.score - a.score);
      for (let row = start; best && row < Math.min(end, start + size); row++) found.push({ ...best, leaf, row });
    });
  }

  const chosen = new Map<unknown, (typeof found)[number]>();
  for (const each of found.sort((a, b) => b.score - a.score || compareTerms(a.text, b.text))) {
    if (chosen.size < size) obtain(chosen, skip_duplicates ? each.text : each, () => each);
  }
  const options = [...chosen.values()].map(({ leaf, row, score, ...shown }) => ({
    ...shown,
    ...fetcher.fetch(leaf.index, leaf.segment, row),
    _score: score,
  }));
  return [{ text, offset: 0, length: text.length, options }];
};

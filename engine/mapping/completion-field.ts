import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { geohash, parseGeohashLength } from '@/lib/geo/grid';
import { parsePoint } from '@/lib/geo/point';
import { Double, isObject, type JsonObject, jsonObject, valuesAt } from '@/lib/json';
import type { Analysis } from '../analysis/analysis';
import type { Analyzer } from '../analysis/analyzer';
import { words } from '../analysis/token';
import { count, flag, oneOrMany, read } from '../common/clause';
import { mapperError } from '../common/errors';

export const geohashLength = z.union([z.string(), z.number()]).transform(parseGeohashLength);

const contextSchema = z.strictObject({
  name: z.string(),
  type: z.preprocess((type) => (typeof type === 'string' ? type.toLowerCase() : type), z.enum(['category', 'geo'])),
  path: z.string().optional(),
  precision: geohashLength.default(6),
});

export type CompletionContext = z.infer<typeof contextSchema>;

export const completionOptions = {
  analyzer: z.string().default('simple'),
  search_analyzer: z.string().optional(),
  preserve_separators: flag.default(true),
  max_input_length: count.default(50),
  contexts: oneOrMany(contextSchema).default([]),
};

export interface CompletionOptions {
  analyzer: Analyzer;
  searchAnalyzer: Analyzer;
  /** What stands between two words of an analysed input. */
  separator: string;
  maxInputLength: number;
  contexts: CompletionContext[];
}

export function parseCompletionOptions(
  options: z.infer<z.ZodObject<typeof completionOptions>>,
  analysis: Analysis,
): CompletionOptions {
  return {
    analyzer: analysis.analyzer(options.analyzer),
    searchAnalyzer: analysis.analyzer(options.search_analyzer ?? options.analyzer),
    separator: options.preserve_separators ? '\x1f' : '',
    maxInputLength: options.max_input_length,
    contexts: options.contexts,
  };
}

/** One suggestion of a document. Its JSON is a term of the field's column. `contexts` follows the mapping's order. */
export const storedEntry = z.object({ input: z.string(), weight: z.number(), contexts: z.array(z.array(z.string())) });
export type CompletionEntry = z.infer<typeof storedEntry>;

const valueSchema = z.strictObject({ input: words, weight: count.default(1), contexts: jsonObject.default({}) });

/** One point, or a list of them. */
export const pointsIn = (json: unknown): unknown[] =>
  Array.isArray(json) && typeof json[0] !== 'number' && !(json[0] instanceof Double) ? json : [json];

export function completionEntries(
  path: string,
  options: CompletionOptions,
  raw: unknown,
  source: JsonObject,
): CompletionEntry[] {
  const { input, weight, contexts: given } = read(path, valueSchema, isObject(raw) ? raw : { input: raw }, mapperError);
  const unknown = Object.keys(given).find((name) => !options.contexts.some((context) => context.name === name));
  if (unknown !== undefined) throw illegalArgument(`Unknown context name [${unknown}] in completion field [${path}]`);
  const contexts = options.contexts.map(({ name, type, path: from, precision }) => {
    const values = Object.hasOwn(given, name) ? [given[name]] : from === undefined ? [] : valuesAt(source, from);
    if (type === 'category') return read(name, words, values.flat(), mapperError);
    return values.flatMap(pointsIn).map((point) => geohash(parsePoint(point), precision));
  });
  if (contexts.length > 0 && contexts.flat().length === 0) {
    throw illegalArgument(`Contexts are mandatory in context enabled completion field [${path}]`);
  }
  return input
    .filter((text) => text.trim() !== '')
    .map((text) => ({ input: text.slice(0, options.maxInputLength), weight, contexts }));
}

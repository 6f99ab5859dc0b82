import * as z from 'zod';
import { allowedEdits } from '@/lib/edit-distance';
import { CodedError } from '@/lib/errors';
import { isObject } from '@/lib/json';
import { byPosition } from '../../analysis/token';
import { count, flag, read, scalar, soleEntry } from '../../common/clause';
import { queryError } from '../../common/errors';
import { compareTerms } from '../../common/term';
import type { Field } from '../../mapping/field';
import { boolQuery, checkClauseCount, minimumShouldMatch } from '../bool';
import { fieldFor, MATCH_ALL, MATCH_NONE, type Query, type QueryContext, type QueryParser } from '../query';
import { termQuery } from '../term';
import { fuzziness, isTextual, maxExpansions } from './patterns';
import { type Place, phraseQuery } from './phrase';
import { fuzzyQuery, prefixQuery, tokenQuery, vocabularyOf } from './tokens';

export const lowerCased = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value) => (typeof value === 'string' ? value.toLowerCase() : value), schema);

export const operator = lowerCased(z.enum(['or', 'and'])).default('or');

/** The options of all the `match` queries. Each takes some of them. */
export const matchOptions = z.strictObject({
  query: scalar,
  analyzer: z.string().optional(),
  lenient: flag.default(false),
  zero_terms_query: lowerCased(z.enum(['none', 'all'])).default('none'),
  operator,
  minimum_should_match: minimumShouldMatch,
  fuzziness: fuzziness.optional(),
  prefix_length: count.default(0),
  max_expansions: maxExpansions,
  fuzzy_transpositions: flag.default(true),
  slop: count.default(0),
});

type Options = z.infer<typeof matchOptions>;
type Builder = (field: Field, places: Place[], options: Options, context: QueryContext) => Query;

/** The terms of a query's text, by position. */
export function placesOf(
  field: Field,
  text: string,
  analyzer: string | undefined,
  isPhrase: boolean,
  context: QueryContext,
): Place[] {
  const own = isPhrase ? field.text?.quoteAnalyzer : field.text?.searchAnalyzer;
  const chosen = analyzer === undefined ? own : context.mapping.analysis.analyzer(analyzer);
  if (!chosen) return [{ offset: 0, terms: [String(field.parse(text))] }];
  const tokens = chosen.analyze(text);
  checkClauseCount(tokens.length);
  return byPosition(tokens).map((group) => ({ offset: group[0].position, terms: group.map(({ term }) => term) }));
}

function wordQuery(field: Field, { terms }: Place, options: Options, context: QueryContext): Query {
  const [word = ''] = terms;
  if (options.fuzziness === undefined || terms.length > 1) return tokenQuery(field, terms, context);
  const edits = allowedEdits(options.fuzziness, [...word].length);
  const nearness = { edits, prefixLength: options.prefix_length, swaps: options.fuzzy_transpositions };
  return fuzzyQuery(field, word, nearness, options.max_expansions, context);
}

function joined(words: Query[], options: Options): Query {
  if (words[0] && words.length === 1) return words[0];
  return options.operator === 'and'
    ? boolQuery({ must: words })
    : boolQuery({ should: words }, options.minimum_should_match);
}

const anyWords: Builder = (field, places, options, context) =>
  joined(
    places.map((place) => wordQuery(field, place, options, context)),
    options,
  );

const wordsThenPrefix: Builder = (field, places, options, context) => {
  const words = places.slice(0, -1).map((place) => wordQuery(field, place, options, context));
  const starts = places.at(-1)?.terms.map((start) => prefixQuery(field, start, context));
  return joined([...words, boolQuery({ should: starts })], options);
};

const phrase: Builder = (field, places, { slop }, context) =>
  places[0] && places.length === 1
    ? tokenQuery(field, places[0].terms, context)
    : phraseQuery(field, places, slop, context);

const phraseThenPrefix: Builder = (field, places, { slop, max_expansions }, context) => {
  if (!field.text)
    throw queryError(
      `Can only use phrase prefix queries on text fields - not on [${field.path}] which is of type [${field.type}]`,
    );
  const { offset = 0, terms: starts = [] } = places.at(-1) ?? {};
  const terms = [...vocabularyOf(field, context).terms()]
    .filter((term) => starts.some((start) => term.startsWith(start)))
    .sort(compareTerms)
    .slice(0, max_expansions);
  if (places.length > 1) return phraseQuery(field, [...places.slice(0, -1), { offset, terms }], slop, context);
  return terms.length === 0
    ? MATCH_NONE
    : boolQuery({ should: terms.map((term) => tokenQuery(field, [term], context)) });
};

/** With `lenient`, a value that the field cannot hold matches nothing. */
export function leniently(isLenient: boolean, build: () => Query): Query {
  try {
    return build();
  } catch (error) {
    const isAboutValue = error instanceof CodedError && /^(illegal_argument|query_shard)_exception$/.test(error.type);
    if (isLenient && isAboutValue) return MATCH_NONE;
    throw error;
  }
}

function matching(clause: string, build: Builder, refused: (keyof Options)[]): QueryParser {
  const isPhrase = build === phrase || build === phraseThenPrefix;
  return (json, context) => {
    const [path, body] = soleEntry(clause, json);
    const given = isObject(body) ? body : { query: body };
    const options = read(clause, matchOptions, given);
    const unfit = refused.find((name) => given[name] !== undefined);
    if (unfit) throw new CodedError(400, 'parsing_exception', `[${clause}] does not support [${unfit}]`);
    const field = context.mapping.fields.get(path);
    if (!field || !isTextual(field))
      return leniently(options.lenient, () => termQuery(clause, path, options.query, context));
    const places = placesOf(field, String(options.query), options.analyzer, isPhrase, context);
    if (places.length === 0) return options.zero_terms_query === 'all' ? MATCH_ALL : MATCH_NONE;
    return leniently(options.lenient, () => {
      fieldFor(clause, path, ['text'], context);
      const isExact =
        !field.text && build === anyWords && options.analyzer === undefined && options.fuzziness === undefined;
      return isExact ? termQuery(clause, path, options.query, context) : build(field, places, options, context);
    });
  };
}

const NOT_IN_PHRASES: (keyof Options)[] = [
  'operator',
  'minimum_should_match',
  'fuzziness',
  'prefix_length',
  'fuzzy_transpositions',
];

export const match = matching('match', anyWords, ['slop']);
export const matchBoolPrefix = matching('match_bool_prefix', wordsThenPrefix, ['slop']);
export const matchPhrase = matching('match_phrase', phrase, NOT_IN_PHRASES);
export const matchPhrasePrefix = matching('match_phrase_prefix', phraseThenPrefix, NOT_IN_PHRASES);

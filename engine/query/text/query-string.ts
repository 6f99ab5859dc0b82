import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, withoutUndefined } from '@/lib/json';
import { checkPatternLength } from '../../analysis/pattern';
import { count, flag, oneOrMany, read, scalar } from '../../common/clause';
import { queryError } from '../../common/errors';
import type { Field } from '../../mapping/field';
import { boolQuery, minimumShouldMatch } from '../bool';
import { bestOf, tieBreaker } from '../compound';
import { MATCH_ALL, MATCH_NONE, type Query, type QueryContext, type QueryParser } from '../query';
import { boosted } from '../scoring';
import { leniently, operator, placesOf } from './match';
import { weightedFields } from './multi-match';
import { fuzziness, maxExpansions } from './patterns';
import { type Atom, type Occurrence, parseQuerySyntax, type Syntax, unescaped } from './query-syntax';
import { prefixQuery, tokenQuery } from './tokens';

export const queryStringOptions = z.strictObject({
  query: scalar.transform(String),
  default_field: z.string().optional(),
  fields: oneOrMany(z.string()).default([]),
  default_operator: operator,
  type: z.enum(['best_fields', 'most_fields']).default('best_fields'),
  tie_breaker: tieBreaker.optional(),
  analyzer: z.string().optional(),
  lenient: flag.optional(),
  allow_leading_wildcard: flag.default(true),
  analyze_wildcard: flag.default(false),
  fuzziness: fuzziness.default('AUTO'),
  fuzzy_prefix_length: count.default(0),
  fuzzy_max_expansions: maxExpansions,
  fuzzy_transpositions: flag.default(true),
  phrase_slop: count.default(0),
  minimum_should_match: minimumShouldMatch,
  time_zone: z.string().optional(),
});

type Options = z.infer<typeof queryStringOptions>;

/** The query DSL for an atom on one field. */
function clauseFor(atom: Atom, path: string, field: Field | undefined, options: Options, minimum?: string): JsonObject {
  const normal = (text: string) => field?.text?.searchAnalyzer.normalize(text) ?? text;
  const { analyzer, time_zone } = options;
  const on = (type: string, body: JsonObject) => ({ [type]: { [path]: withoutUndefined(body) } });
  if (field?.format && (atom.kind === 'words' || atom.kind === 'phrase'))
    return on('range', { gte: atom.text, lte: atom.text, time_zone });
  switch (atom.kind) {
    case 'words':
      return on('match', {
        query: atom.text,
        operator: options.default_operator,
        analyzer,
        minimum_should_match: minimum,
      });
    case 'phrase':
      return on('match_phrase', { query: atom.text, slop: atom.slop ?? options.phrase_slop, analyzer });
    case 'range':
      return on('range', {
        ...Object.fromEntries(Object.entries(atom.bounds).map(([side, end]) => [side, normal(end)])),
        time_zone,
      });
    case 'wildcard':
      return atom.pattern === '*' ? { exists: { field: path } } : on('wildcard', { value: normal(atom.pattern) });
    case 'regexp':
      return on('regexp', { value: field?.text ? normal(atom.pattern) : atom.pattern });
    case 'fuzzy':
      return on('fuzzy', {
        value: normal(atom.text),
        fuzziness: atom.edits ?? options.fuzziness,
        prefix_length: options.fuzzy_prefix_length,
        max_expansions: options.fuzzy_max_expansions,
        transpositions: options.fuzzy_transpositions,
      });
  }
}

/** With `analyze_wildcard`, the text before a last `*` is analysed, and its last word is the prefix. */
function analysedPrefix(field: Field, text: string, options: Options, context: QueryContext): Query | undefined {
  const places = placesOf(field, text, options.analyzer, false, context);
  const words = places.map(({ terms }, i) =>
    i < places.length - 1
      ? tokenQuery(field, terms, context)
      : boolQuery({ should: terms.map((term) => prefixQuery(field, term, context)) }),
  );
  if (words.length === 0) return undefined;
  return boolQuery(options.default_operator === 'and' ? { must: words } : { should: words });
}

/** Undefined for text that analysis leaves nothing of, such as a stop word: it is dropped, and does not fail an AND. */
export function atomQuery(
  atom: Atom,
  names: string[],
  options: Options,
  context: QueryContext,
  minimum?: string,
): Query | undefined {
  if (names[0] === '_exists_' && 'text' in atom) return context.compile({ exists: { field: atom.text } });
  const { boosts, isEveryField } = weightedFields(names, context);
  if (atom.kind === 'wildcard') {
    if (atom.pattern === '*' && isEveryField) return MATCH_ALL;
    checkPatternLength(atom.pattern);
    if (!options.allow_leading_wildcard && /^[*?]./.test(atom.pattern)) {
      throw queryError(`'*' or '?' not allowed as first character in [${atom.pattern}]`);
    }
  }
  const isBlank = (field: Field | undefined) =>
    field?.text !== undefined &&
    (atom.kind === 'words' || atom.kind === 'phrase') &&
    placesOf(field, atom.text, options.analyzer, atom.kind === 'phrase', context).length === 0;
  const queries = [...boosts].flatMap(([path, boost]) => {
    const field = context.mapping.fields.get(path);
    if (isBlank(field)) return [];
    const start = atom.kind === 'wildcard' && /^((?:[^*?\\]|\\.)+)\*$/s.exec(atom.pattern)?.[1];
    if (start && options.analyze_wildcard && field?.text && field.isIndexed) {
      const query = analysedPrefix(field, unescaped(start), options, context);
      return query ? [boosted(query, boost)] : [];
    }
    const compile = () => context.compile(clauseFor(atom, path, field, options, minimum));
    return [boosted(leniently(options.lenient ?? isEveryField, compile), boost)];
  });
  if (queries.length === 0 && boosts.size > 0) return undefined;
  return bestOf(queries, options.tie_breaker ?? (options.type === 'most_fields' ? 1 : 0));
}

function build(
  node: Syntax,
  inherited: string[],
  options: Options,
  context: QueryContext,
  minimum?: string,
): Query | undefined {
  const names = node.field === undefined ? inherited : [node.field];
  const withBoost = (query: Query | undefined) => query && boosted(query, node.boost ?? 1);
  if (node.kind !== 'group') return withBoost(atomQuery(node, names, options, context, minimum));
  const [first] = node.clauses;
  if (first && node.clauses.length === 1 && first.occurrence !== 'mustNot')
    return withBoost(build(first.node, names, options, context, minimum));

  const unmarked: QueryContext = { ...context, compile: (json) => context.compile(json, { mark: undefined }) };
  const built = (occurrence: Occurrence) =>
    node.clauses
      .filter((clause) => clause.occurrence === occurrence)
      .flatMap((clause) => build(clause.node, names, options, occurrence === 'mustNot' ? unmarked : context) ?? []);
  const [must, should, mustNot] = [built('must'), built('should'), built('mustNot')];
  if (must.length + should.length > 0) return withBoost(boolQuery({ must, should, mustNot }, minimum));
  return mustNot.length > 0 ? withBoost(boolQuery({ mustNot })) : undefined;
}

export const queryString: QueryParser = (json, context) => {
  const options = read('query_string', queryStringOptions, json);
  const { default_field, fields } = options;
  if (default_field !== undefined && fields.length > 0)
    throw illegalArgument('cannot use [fields] parameter in conjunction with [default_field]');
  const tree = parseQuerySyntax(options.query, options.default_operator);
  return (
    build(
      tree,
      default_field === undefined ? fields : [default_field],
      options,
      context,
      options.minimum_should_match,
    ) ?? MATCH_NONE
  );
};

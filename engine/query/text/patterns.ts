import * as z from 'zod';
import { allowedEdits } from '@/lib/edit-distance';
import { isObject } from '@/lib/json';
import { compileLuceneRegex } from '../../analysis/lucene-regex';
import { compileWildcard } from '../../analysis/pattern';
import { count, flag, read, scalar, soleEntry } from '../../common/clause';
import { queryError } from '../../common/errors';
import { LIMITS } from '../../common/limits';
import type { Field } from '../../mapping/field';
import { fieldFor, MATCH_NONE, type Query, type QueryContext, type QueryParser } from '../query';
import { anyToken, fuzzyQuery, lowerAscii, prefixQuery } from './tokens';

export const isTextual = ({ type }: Field) => ['text', 'keyword', 'wildcard'].includes(type);

export const fuzziness = z.union([z.string(), z.number()]);
export const maxExpansions = count.pipe(z.number().min(1).max(LIMITS.clauses)).default(50);

/** A clause on the terms of one field. Its value is not analysed. */
function onTerms<Shape extends z.ZodRawShape>(
  clause: string,
  shape: Shape,
  build: (field: Field, value: string, options: z.infer<z.ZodObject<Shape>>, context: QueryContext) => Query,
): QueryParser {
  const schema = z.strictObject(shape);
  return (json, context) => {
    const [path, body] = soleEntry(clause, json);
    const { [clause]: synonym, value = synonym, ...rest } = isObject(body) ? body : { value: body };
    const [text, options] = [String(read(clause, scalar, value)), read(clause, schema, rest)];
    const field = fieldFor(clause, path, ['text', 'number', 'point'], context);
    if (!field) return MATCH_NONE;
    if (!isTextual(field)) {
      throw queryError(
        `Can only use ${clause} queries on keyword and text fields - not on [${path}] which is of type [${field.type}]`,
      );
    }
    return build(field, clause === 'regexp' ? text : (field.normalizer?.normalize(text) ?? text), options, context);
  };
}

// Any other way to rewrite would change the scores.
const caseOption = { case_insensitive: flag.default(false), rewrite: z.literal('constant_score').optional() };

export const prefix = onTerms('prefix', caseOption, (field, start, { case_insensitive }, context) => {
  if (!case_insensitive) return prefixQuery(field, start, context);
  const small = lowerAscii(start);
  return anyToken(field, ['prefix, any case', small], (term) => lowerAscii(String(term)).startsWith(small), context);
});

export const wildcard = onTerms('wildcard', caseOption, (field, pattern, { case_insensitive }, context) => {
  const form = (text: string) => (case_insensitive ? lowerAscii(text) : text);
  const fits = compileWildcard(form(pattern));
  const test = (term: unknown) => {
    context.checkpoint();
    return fits(form(String(term)));
  };
  return anyToken(field, ['wildcard', pattern, case_insensitive], test, context);
});

export const regexp = onTerms(
  'regexp',
  { ...caseOption, flags: z.string().default('ALL'), max_determinized_states: count.optional() },
  (field, pattern, { case_insensitive, flags }, context) => {
    const regex = compileLuceneRegex(pattern, flags, case_insensitive);
    const test = (term: unknown) => {
      context.checkpoint();
      return regex.matches(String(term));
    };
    return anyToken(field, ['regexp', pattern, flags, case_insensitive], test, context);
  },
);

export const fuzzy = onTerms(
  'fuzzy',
  {
    fuzziness: fuzziness.default('AUTO'),
    prefix_length: count.default(0),
    max_expansions: maxExpansions,
    transpositions: flag.default(true),
  },
  (field, word, options, context) => {
    const edits = allowedEdits(options.fuzziness, [...word].length);
    const nearness = { edits, prefixLength: options.prefix_length, swaps: options.transpositions };
    return fuzzyQuery(field, word, nearness, options.max_expansions, context);
  },
);

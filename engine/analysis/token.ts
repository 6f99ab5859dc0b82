import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { oneOrMany, read, scalar } from '../common/clause';
import { LIMITS } from '../common/limits';

export interface Token {
  readonly term: string;
  /** Where it stands in the original text, the end excluded. */
  readonly start: number;
  readonly end: number;
  /** Tokens that are alternatives, such as synonyms, share one. */
  readonly position: number;
  readonly type: string;
  /** How many positions it covers, if more than one. */
  readonly span?: number;
}

export type Tokenizer = (text: string) => Token[];

export interface TokenFilter {
  (tokens: Token[]): Token[];
  /** Present if the filter works letter by letter, and so suits a normalizer, a prefix or a wildcard. */
  normalize?: (term: string) => string;
}

/** `origin` turns an offset in the new text into one in the old. */
export type CharFilter = (text: string) => { text: string; origin(offset: number): number };

export interface Surroundings {
  maxNgramDiff: number;
  maxShingleDiff: number;
  /** The analyzer up to the filter that is being made. */
  analyzeSoFar: Tokenizer;
}

export type Factory<Part> = (name: string, options: JsonObject, surroundings: Surroundings) => Part;

/** Declares a part of an analyzer by its options, and how it is made from them. */
export function factory<Shape extends z.ZodRawShape, Part>(
  shape: Shape,
  make: (options: z.infer<z.ZodObject<Shape>>, surroundings: Surroundings) => Part,
): Factory<Part> {
  const schema = z.strictObject(shape);
  return (name, options, surroundings) => make(read(name, schema, options, illegalArgument), surroundings);
}

export const words = oneOrMany(scalar.transform(String));

/** Adds to a list of tokens, which n-grams and shingles could otherwise grow without end. */
export function emit(tokens: Token[], token: Token): void {
  if (token.type === 'shingle' && token.term.length > LIMITS.shingleLength)
    throw illegalArgument('a [shingle] filter has made a token too long');
  if (tokens.push(token) > LIMITS.tokens) throw illegalArgument(`a text may yield ${LIMITS.tokens} tokens at most`);
}

/** A filter that puts any number of terms in the place of each token. */
export const replacing =
  (replace: (term: string) => Iterable<string>): TokenFilter =>
  (tokens) => {
    const result: Token[] = [];
    for (const token of tokens) for (const term of replace(token.term)) emit(result, { ...token, term });
    return result;
  };

/** The tokens at each position, in order. */
export function byPosition(tokens: readonly Token[]): [Token, ...Token[]][] {
  const groups: [Token, ...Token[]][] = [];
  for (const token of tokens) {
    const last = groups.at(-1);
    if (last?.[0].position === token.position) last.push(token);
    else groups.push([token]);
  }
  return groups;
}

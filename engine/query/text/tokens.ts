import { type Nearness, nearTerms } from '@/lib/edit-distance';
import { compareTerms, type Term } from '../../common/term';
import type { Field } from '../../mapping/field';
import { Postings, Vocabulary } from '../../mapping/postings';
import { boolQuery } from '../bool';
import { MATCH_NONE, type Query, type QueryContext, termsWhere } from '../query';
import { boosted } from '../scoring';
import { bm25 } from './bm25';

// The clauses that every text query comes down to. All take terms as they are in the index.

/** Rows with the cells that `cellsOf` finds in a segment's postings. `identity` must determine it. */
export function postingsQuery(
  field: Field,
  identity: unknown[],
  cellsOf: (postings: Postings) => Iterable<number>,
  { checkpoint }: QueryContext,
): Query {
  const query: Query = {
    key: JSON.stringify([field.path, 'postings', ...identity]),
    plan: (segment) => (segment.summary(field.path) ? query : MATCH_NONE),
    match(segment) {
      checkpoint();
      const postings = Postings.of(segment, field, checkpoint);
      return postings.rowsOf(cellsOf(postings));
    },
  };
  return query;
}

/** Rows with a token that passes `test`, all scoring the same. */
export function anyToken(
  field: Field,
  identity: unknown[],
  test: (term: Term) => boolean,
  context: QueryContext,
): Query {
  context.mark?.(field.path, (tokens) => tokens.filter(({ term }) => test(term)));
  if (!field.text) return termsWhere(field, identity, test);
  const cellsOf = ({ terms }: Postings) => [...terms].flatMap(([term, { cells }]) => (test(term) ? cells : []));
  return postingsQuery(field, identity, cellsOf, context);
}

/** Terms that count as one, as synonyms do. They are as rare as the commonest, or as held by `documents` if given. */
export function tokenQuery(field: Field, terms: string[], context: QueryContext, documents?: number): Query {
  context.mark?.(field.path, (tokens) => tokens.filter(({ term }) => terms.includes(term)));
  const frequencies = (postings: Postings) => postings.frequencies(terms);
  const documentCounts = (vocabulary: Vocabulary) => [
    documents ?? terms.reduce((most, term) => Math.max(most, vocabulary.documentsWith(term)), 0),
  ];
  const query = {
    ...postingsQuery(field, ['tokens', terms], (postings) => frequencies(postings).keys(), context),
    scoring: bm25(field, { description: terms.join('|'), frequencies, documentCounts }, context.checkpoint),
  };
  return documents === undefined && terms.length === 1 ? boosted(query, field.boost) : query;
}

/** `case_insensitive` is about ASCII letters alone, as on a cluster. */
export const lowerAscii = (text: string) => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

export function prefixQuery(field: Field, start: string, context: QueryContext): Query {
  return anyToken(field, ['prefix', start], (term) => String(term).startsWith(start), context);
}

export function vocabularyOf(field: Field, context: QueryContext): Vocabulary {
  context.checkpoint();
  return new Vocabulary(context.shard().segments, field, context.checkpoint);
}

/** The `limit` terms most like `word`. All count as equally rare, or a misspelling would outscore the word itself. */
export function fuzzyQuery(
  field: Field,
  word: string,
  nearness: Nearness,
  limit: number,
  context: QueryContext,
): Query {
  const vocabulary = vocabularyOf(field, context);
  const nearest = nearTerms(word, vocabulary.terms(), nearness)
    .sort((a, b) => b.similarity - a.similarity || compareTerms(a.term, b.term))
    .slice(0, limit);
  if (nearest.length === 0) return MATCH_NONE;
  const documents = Math.max(...nearest.map(({ term }) => vocabulary.documentsWith(term)));
  const should = nearest.map(({ term, similarity }) =>
    boosted(tokenQuery(field, [term], context, documents), Math.max(0, similarity)),
  );
  return boolQuery({ should });
}

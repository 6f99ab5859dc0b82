import { queryError } from '../../common/errors';
import type { Field } from '../../mapping/field';
import type { Postings, Vocabulary } from '../../mapping/postings';
import type { Query, QueryContext } from '../query';
import { bm25 } from './bm25';
import { phraseMatches } from './phrase-matcher';
import { postingsQuery } from './tokens';

/** One place in a phrase, and the terms that may stand there. */
export interface Place {
  offset: number;
  terms: string[];
}

export function phraseQuery(field: Field, places: Place[], slop: number, context: QueryContext): Query {
  if (!field.hasPositions && places.length > 1) {
    throw queryError(`field:[${field.path}] was indexed without position data; cannot run PhraseQuery`);
  }
  const { checkpoint } = context;

  /** A looser match counts for less. */
  function frequencies(postings: Postings): Map<number, number> {
    const located = places.map(({ offset, terms }) => ({ offset, byCell: postings.positions(terms) }));
    const found = new Map<number, number>();
    for (const cell of located[0]?.byCell.keys() ?? []) {
      const slots = located.map(({ offset, byCell }) => ({ offset, positions: byCell.get(cell) ?? [] }));
      const frequency = phraseMatches(slots, slop, checkpoint).reduce(
        (sum, { distance }) => sum + 1 / (1 + distance),
        0,
      );
      if (frequency > 0) found.set(cell, frequency);
    }
    return found;
  }

  context.mark?.(field.path, (tokens) => {
    const fitting = places.map(({ terms }) => tokens.filter(({ term }) => terms.includes(term)));
    const slots = places.map(({ offset }, i) => ({
      offset,
      positions: fitting[i]?.map(({ position }) => position) ?? [],
    }));
    const matched = new Set(phraseMatches(slots, slop, checkpoint).flatMap(({ positions }) => positions));
    return fitting.flat().filter(({ position }) => matched.has(position));
  });
  const description = `"${places.map(({ terms }) => terms.join('|')).join(' ')}"${slop > 0 ? `~${slop}` : ''}`;
  const documentCounts = (vocabulary: Vocabulary) =>
    places.flatMap(({ terms }) => terms.map((term) => vocabulary.documentsWith(term)));
  return {
    ...postingsQuery(field, ['phrase', places, slop], (postings) => frequencies(postings).keys(), context),
    scoring: bm25(field, { description, frequencies, documentCounts }, checkpoint),
  };
}

import * as z from 'zod';
import { byPosition } from '../../analysis/token';
import { count, numeric, read } from '../../common/clause';
import { compareTerms } from '../../common/term';
import { shortFloat } from '../../query/scoring';
import { candidateOptions, candidatesFor, spellingSource } from './candidates';
import { collateOptions, isCollated } from './collate';
import type { Suggester } from './suggester';

const schema = z.strictObject({
  field: z.string(),
  analyzer: z.string().optional(),
  size: candidateOptions.shape.size,
  gram_size: count.pipe(z.number().min(1)).default(1),
  separator: z.string().default(' '),
  real_word_error_likelihood: numeric.pipe(z.number().gt(0).max(1)).default(0.95),
  confidence: numeric.pipe(z.number().min(0)).default(1),
  max_errors: numeric.pipe(z.number().positive()).default(1),
  direct_generator: z.array(candidateOptions).max(10).optional(),
  collate: collateOptions.optional(),
  highlight: z.strictObject({ pre_tag: z.string(), post_tag: z.string() }).optional(),
});

/** Elasticsearch's own bounds and constants: a longer text gets no suggestion. */
const MAX_WORDS = 10;
const BACKOFF_DISCOUNT = 0.4;
/** The readings kept after each word, which bounds the search where Elasticsearch tries them all. */
const BEAM = 500;

interface Reading {
  words: string[];
  errors: number;
  logScore: number;
}

/** Whole corrected phrases, by a noisy channel: how like the typed words they are, times how likely they are in the field. */
export const phrase: Suggester = (text, json, context) => {
  const options = read('phrase', schema, json);
  const source = spellingSource(options.field, context);
  const { vocabulary } = source;
  const { collate } = options;
  const gramSize = Math.min(3, options.gram_size);
  const generators = (
    options.direct_generator ?? [candidateOptions.parse({ field: options.field, suggest_mode: 'popular' })]
  ).map((generator) => ({ generator, from: spellingSource(generator.field, context) }));
  const typed = byPosition(source.analyze(text, options.analyzer).filter(({ type }) => type !== 'shingle')).map(
    ([{ term }]) => term,
  );
  const maxErrors = options.max_errors >= 1 ? options.max_errors : Math.round(options.max_errors * typed.length);

  /** "Stupid backoff": the share of the words before that the last one follows, or else a discounted shorter history. */
  function likelihood(words: string[]): number {
    const occurrences = (some: string[]) => vocabulary.occurrencesOf(some.join(options.separator));
    if (words.length === 1) return (1 + occurrences(words)) / (vocabulary.occurrences + source.terms.size);
    const together = occurrences(words);
    return together > 0
      ? together / Math.max(1, occurrences(words.slice(0, -1)))
      : BACKOFF_DISCOUNT * likelihood(words.slice(1));
  }

  function extend(reading: Reading, word: string, similarity: number, errors: number): Reading {
    const words = [...reading.words, word];
    return {
      words,
      errors: reading.errors + errors,
      logScore: reading.logScore + Math.log10(similarity * likelihood(words.slice(-gramSize))),
    };
  }

  let asTyped: Reading = { words: [], errors: 0, logScore: 0 };
  let readings = [asTyped];
  for (const word of typed.length < MAX_WORDS ? typed : []) {
    context.checkpoint();
    const found = generators.flatMap(({ generator, from }) => candidatesFor(word, from, generator));
    const candidates = [...new Map(found.map((each) => [each.text, each.score]))];
    const keep = (reading: Reading) => extend(reading, word, options.real_word_error_likelihood, 0);
    asTyped = keep(asTyped);
    readings = readings
      .flatMap((reading) => [
        keep(reading),
        ...(reading.errors < maxErrors ? candidates : []).map(([other, score]) => extend(reading, other, score, 1)),
      ])
      .sort((a, b) => b.logScore - a.logScore || compareTerms(a.words.join(' '), b.words.join(' ')))
      .slice(0, BEAM);
  }

  const { pre_tag = '', post_tag = '' } = options.highlight ?? {};
  const marked = (words: string[]) =>
    words
      .map((word, i) => (word === typed[i] ? word : pre_tag + word + post_tag))
      .join(' ')
      .replaceAll(`${post_tag} ${pre_tag}`, ' ');
  const suggestions = readings
    .filter(
      ({ words, logScore }) => words.length > 0 && Math.exp(logScore) > Math.exp(asTyped.logScore) * options.confidence,
    )
    .slice(0, options.size)
    .map((reading) => ({ ...reading, isFound: collate && isCollated(reading.words.join(' '), collate, context) }))
    .filter(({ isFound }) => isFound !== false || collate?.prune)
    .map(({ words, logScore, isFound }) => ({
      text: words.join(' '),
      ...(options.highlight && { highlighted: marked(words) }),
      score: shortFloat(Math.exp(logScore)),
      ...(collate?.prune && { collate_match: isFound }),
    }));
  return [{ text, offset: 0, length: text.length, options: suggestions }];
};

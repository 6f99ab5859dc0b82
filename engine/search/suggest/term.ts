import * as z from 'zod';
import { read } from '../../common/clause';
import { shortFloat } from '../../query/scoring';
import { candidateOptions, candidatesFor, spellingSource } from './candidates';
import type { Suggester } from './suggester';

const schema = candidateOptions.extend({ analyzer: z.string().optional() });

/** Other spellings for each word of the text. */
export const term: Suggester = (text, json, context) => {
  const options = read('term', schema, json);
  const source = spellingSource(options.field, context);
  return source.analyze(text, options.analyzer).map(({ term: word, start, end }) => {
    context.checkpoint();
    const candidates = candidatesFor(word, source, options).map((each) => ({ ...each, score: shortFloat(each.score) }));
    return { text: word, offset: start, length: end - start, options: candidates };
  });
};

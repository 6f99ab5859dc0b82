import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { count } from '../common/clause';

const size = count.pipe(z.number().min(1).max(1024));
export const gramOptions = { min_gram: size.default(1), max_gram: size.default(2) };

/** Cuts a word into n-grams, as start and end offsets. `maxDiff` is undefined for edge n-grams, which are few. */
export function gramCutter(
  part: string,
  { min_gram, max_gram }: { min_gram: number; max_gram: number },
  maxDiff?: number,
) {
  if (min_gram > max_gram) throw illegalArgument('min_gram must not be greater than max_gram');
  if (maxDiff !== undefined && max_gram - min_gram > maxDiff) {
    throw illegalArgument(
      `The difference between max_gram and min_gram in NGram ${part} must be less than or equal to: [${maxDiff}] but was [${max_gram - min_gram}]. This limit can be set by changing the [index.max_ngram_diff] index level setting.`,
    );
  }
  return function* cut(word: string): Generator<[start: number, end: number]> {
    const offsets = [0];
    for (const letter of word) offsets.push(at(offsets, offsets.length - 1) + letter.length);
    for (const [first, start] of (maxDiff === undefined ? [0] : offsets).entries()) {
      for (const end of offsets.slice(first + min_gram, first + max_gram + 1)) yield [start, end];
    }
  };
}

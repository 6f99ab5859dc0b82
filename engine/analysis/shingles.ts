import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { count, flag } from '../common/clause';
import { emit, factory, type Token, type TokenFilter } from './token';

const size = count.pipe(z.number().min(2).max(32)).default(2);
const joiner = z.string().max(32);

/** Joins neighbouring words. Where a word was removed, a filler stands in for it. */
export const shingle = factory(
  {
    min_shingle_size: size,
    max_shingle_size: size,
    output_unigrams: flag.default(true),
    output_unigrams_if_no_shingles: flag.default(false),
    token_separator: joiner.default(' '),
    filler_token: joiner.default('_'),
  },
  ({ min_shingle_size: min, max_shingle_size: max, ...options }, { maxShingleDiff }): TokenFilter => {
    if (min > max) throw illegalArgument('min_shingle_size must not be greater than max_shingle_size');
    const difference = max - min + Number(options.output_unigrams);
    if (difference > maxShingleDiff) {
      throw illegalArgument(
        `In Shingle TokenFilter the difference between max_shingle_size and min_shingle_size (and +1 if outputting unigrams) must be less than or equal to: [${maxShingleDiff}] but was [${difference}]. This limit can be set by changing the [index.max_shingle_diff] index level setting.`,
      );
    }

    function withFillers(tokens: Token[]): Token[] {
      return tokens.flatMap((token, i) => {
        const gap = Math.min(max - 1, token.position - (tokens[i - 1]?.position ?? -1) - 1);
        const filler = { ...token, term: options.filler_token, end: token.start, type: 'filler' };
        return [...Array.from({ length: Math.max(0, gap) }, () => filler), token];
      });
    }

    return (tokens) => {
      const slots = withFillers(tokens);
      const result: Token[] = [];
      slots.forEach((first, position) => {
        if (options.output_unigrams && first.type !== 'filler') emit(result, { ...first, position });
        for (let length = min; length <= max && position + length <= slots.length; length++) {
          const parts = slots.slice(position, position + length);
          if (parts.every(({ type }) => type === 'filler')) continue;
          const term = parts.map((part) => part.term).join(options.token_separator);
          const span = options.output_unigrams ? length : length - min + 1;
          emit(result, { term, start: first.start, end: at(parts, length - 1).end, position, type: 'shingle', span });
        }
      });
      return result.length === 0 && options.output_unigrams_if_no_shingles ? tokens : result;
    };
  },
);

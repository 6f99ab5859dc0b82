import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { lazy } from '@/lib/lazy';
import { count, numeric, oneOrMany } from '../common/clause';
import { gramCutter, gramOptions } from './grams';
import { compileRegex } from './pattern';
import { emit, type Factory, factory, type Token, type Tokenizer } from './token';

const MAX_TOKEN_LENGTH = 255;

function add(tokens: Token[], text: string, start: number, end: number, type = 'word'): void {
  emit(tokens, { term: text.slice(start, end), start, end, position: tokens.length, type });
}

/** A token for each match; one that is too long is cut into pieces. `typeOf` gives undefined for what is no word. */
function matching(pattern: RegExp, maxLength: number, typeOf = (_: string): string | undefined => 'word'): Tokenizer {
  return (text) => {
    const tokens: Token[] = [];
    for (const { 0: word, index } of text.matchAll(pattern)) {
      const type = typeOf(word);
      for (let from = 0; type && from < word.length; from += maxLength) {
        add(tokens, text, index + from, index + Math.min(word.length, from + maxLength), type);
      }
    }
    return tokens;
  };
}

/** Unicode's word boundaries (UAX #29), as Lucene applies them: an ideograph is a word, and Thai is not split. */
const wordRules = lazy(() => {
  const unspaced = String.raw`\p{sc=Thai}\p{sc=Lao}\p{sc=Myanmar}\p{sc=Khmer}`;
  const katakana = String.raw`\p{sc=Katakana}ーｰ`;
  const alone = String.raw`\p{sc=Han}\p{sc=Hiragana}`;
  const letter = String.raw`[\p{Alphabetic}--[\p{M}${unspaced}${katakana}${alone}]]`;
  const extend = String.raw`[[\p{M}\p{Cf}]--\u200b]{0,30}`;
  const betweenLetters = `(?<=${letter}${extend})[:·'’‘.․‧](?=${letter})`;
  const betweenDigits = String.raw`(?<=\p{Nd})[,;.'’‘⁄](?=\p{Nd})`;
  const emoji = String.raw`\p{Extended_Pictographic}\p{Emoji_Modifier}?\ufe0f?`;
  const word = [
    String.raw`(?:[${letter}\p{Nd}\p{Pc}]${extend}|${betweenLetters}|${betweenDigits}){1,4080}`,
    `[${alone}]${extend}`,
    `[${katakana}]+`,
    `[${unspaced}]+`,
    String.raw`${emoji}(?:\u200d${emoji}){0,8}|\p{Regional_Indicator}{2}`,
  ];
  const types = Object.entries({
    '<IDEOGRAPHIC>': String.raw`^\p{sc=Han}`,
    '<HIRAGANA>': String.raw`^\p{sc=Hiragana}`,
    '<KATAKANA>': `^[${katakana}]`,
    '<HANGUL>': String.raw`^\p{sc=Hangul}+$`,
    '<ALPHANUM>': letter,
    '<NUM>': String.raw`\p{Nd}`,
    '<SOUTHEAST_ASIAN>': `^[${unspaced}]`,
    '<EMOJI>': String.raw`^\P{Pc}`,
  }).map(([type, test]) => ({ type, test: new RegExp(test, 'v') }));
  return {
    pattern: new RegExp(word.join('|'), 'gv'),
    typeOf: (text: string) => (/^[a-z]/i.test(text) ? '<ALPHANUM>' : types.find(({ test }) => test.test(text))?.type),
  };
});

const CHARACTER_CLASSES = {
  letter: String.raw`\p{L}`,
  digit: String.raw`\p{Nd}`,
  whitespace: String.raw`\s`,
  punctuation: String.raw`\p{P}`,
  symbol: String.raw`\p{S}`,
};

const grams = (isEdge: boolean) =>
  factory(
    {
      ...gramOptions,
      token_chars: oneOrMany(z.enum(['letter', 'digit', 'whitespace', 'punctuation', 'symbol'])).default([]),
    },
    (options, { maxNgramDiff }): Tokenizer => {
      const cut = gramCutter('Tokenizer', options, isEdge ? undefined : maxNgramDiff);
      const kept = options.token_chars.map((name) => CHARACTER_CLASSES[name]).join('');
      const word = new RegExp(`[${kept || '^'}]+`, 'gu');
      return (text) => {
        const tokens: Token[] = [];
        for (const { 0: found, index } of text.matchAll(word)) {
          for (const [start, end] of cut(found)) add(tokens, text, index + start, index + end);
        }
        return tokens;
      };
    },
  );

/** Each search is linear, but may read to the end of the text, and there is a search for every token. */
const PATTERN_MILLISECONDS = 2000;

const pattern = factory(
  {
    pattern: z.string().default(String.raw`\W+`),
    flags: z.enum(['', 'CASE_INSENSITIVE']).default(''),
    group: numeric.pipe(z.number().int().min(-1)).default(-1),
  },
  ({ pattern: source, flags, group }): Tokenizer => {
    const regex = compileRegex(source, flags !== '');
    if (group > regex.groupCount()) throw illegalArgument(`the pattern [${source}] has no group ${group}`);
    return (text) => {
      const tokens: Token[] = [];
      const keep = (start: number, end: number) => end > start && add(tokens, text, start, end);
      const deadline = performance.now() + PATTERN_MILLISECONDS;
      let rest = 0;
      for (const matcher = regex.matcher(text); matcher.find(); rest = matcher.end()) {
        if (performance.now() > deadline) throw illegalArgument(`the pattern [${source}] is too slow on this text`);
        if (group < 0) keep(rest, matcher.start());
        else keep(matcher.start(group), matcher.end(group));
      }
      if (group < 0) keep(rest, text.length);
      return tokens;
    };
  },
);

export const lengthOption = { max_token_length: count.pipe(z.number().min(1)).default(MAX_TOKEN_LENGTH) };

export const TOKENIZERS = new Map<string, Factory<Tokenizer>>(
  Object.entries({
    standard: factory(lengthOption, (options) =>
      matching(wordRules().pattern, options.max_token_length, wordRules().typeOf),
    ),
    // As in Java, a no-break space is not white space.
    whitespace: factory(lengthOption, (options) => matching(/[\S\u00a0\u2007\u202f]+/g, options.max_token_length)),
    letter: factory({}, () => matching(/\p{L}+/gu, MAX_TOKEN_LENGTH)),
    keyword: factory({}, (): Tokenizer => (term) => [{ term, start: 0, end: term.length, position: 0, type: 'word' }]),
    ngram: grams(false),
    nGram: grams(false),
    edge_ngram: grams(true),
    edgeNGram: grams(true),
    pattern,
  }),
);

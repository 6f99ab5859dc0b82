import { doubleMetaphone } from 'double-metaphone';
import { metaphone } from 'metaphone';
import { soundex } from 'soundex-code';
import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { foldToAscii } from '@/lib/fold';
import { count, flag } from '../common/clause';
import { gramCutter, gramOptions } from './grams';
import { shingle } from './shingles';
import { stemmerFor } from './stemmers';
import { synonym } from './synonyms';
import { type Factory, factory, replacing, type TokenFilter, words } from './token';

/** Letter by letter, as Java does it: no final sigma, and İ stays one letter. */
const lowercase = (text: string) => text.replace(/[Σİ]/g, (letter) => (letter === 'Σ' ? 'σ' : 'i')).toLowerCase();

const mapped = (change: (term: string) => string) => replacing((term) => [change(term)]);

const letterwise = (normalize: (term: string) => string, keepsOriginal = false): TokenFilter =>
  Object.assign(keepsOriginal ? replacing((term) => new Set([normalize(term), term])) : mapped(normalize), {
    normalize,
  });

const STOP_LISTS = new Map(
  Object.entries({
    _none_: [],
    _english_:
      'a an and are as at be but by for if in into is it no not of on or such that the their then there these they this to was will with'.split(
        ' ',
      ),
  }),
);

function stopWords(entry: string): string[] {
  if (!/^_[a-z]+_$/.test(entry)) return [entry];
  const list = STOP_LISTS.get(entry);
  if (!list) throw illegalArgument(`[stop] does not support the list [${entry}]: give its words`);
  return list;
}

const stop = factory(
  { stopwords: words.default(['_english_']), ignore_case: flag.default(false) },
  ({ stopwords, ignore_case }): TokenFilter => {
    const form = ignore_case ? lowercase : String;
    const stopped = new Set(stopwords.flatMap(stopWords).map((word) => form(word)));
    return (tokens) => tokens.filter(({ term }) => !stopped.has(form(term)));
  },
);

const grams = (isEdge: boolean) =>
  factory({ ...gramOptions, preserve_original: flag.default(false) }, (options, { maxNgramDiff }) => {
    const cut = gramCutter('Filter', options, isEdge ? undefined : maxNgramDiff);
    return replacing(function* (term) {
      for (const [start, end] of cut(term)) yield term.slice(start, end);
      const { length } = [...term];
      if (options.preserve_original && (length < options.min_gram || length > options.max_gram)) yield term;
    });
  });

const ENCODERS = {
  metaphone: (word: string, length: number) => [metaphone(word).slice(0, length)],
  double_metaphone: (word: string, length: number) => doubleMetaphone(word).map((code) => code.slice(0, length)),
  soundex: (word: string) => (/^[a-z]+$/i.test(word) ? [soundex(word)] : []),
};

const phonetic = factory(
  {
    encoder: z.enum(['metaphone', 'double_metaphone', 'soundex']).default('metaphone'),
    replace: flag.default(true),
    max_code_len: count.default(4),
  },
  ({ encoder, replace, max_code_len }) =>
    replacing((term) => {
      const codes = ENCODERS[encoder](term.slice(0, 255), max_code_len).filter(Boolean);
      return new Set(replace && codes.length > 0 ? codes : [...codes, term]);
    }),
);

export const TOKEN_FILTERS = new Map<string, Factory<TokenFilter>>(
  Object.entries({
    asciifolding: factory({ preserve_original: flag.default(false) }, (options) =>
      letterwise(foldToAscii, options.preserve_original),
    ),
    edge_ngram: grams(true),
    edgeNGram: grams(true),
    lowercase: factory({}, () => letterwise(lowercase)),
    ngram: grams(false),
    nGram: grams(false),
    phonetic,
    porter_stem: factory({}, () => mapped(stemmerFor('porter'))),
    reverse: factory({}, () => mapped((term) => [...term].reverse().join(''))),
    shingle,
    stemmer: factory({ language: z.string().optional(), name: z.string().default('english') }, ({ language, name }) =>
      mapped(stemmerFor(language ?? name)),
    ),
    stop,
    synonym,
    trim: factory({}, () => letterwise((term) => term.trim())),
    uppercase: factory({}, () => letterwise((term) => term.toUpperCase())),
  }),
);

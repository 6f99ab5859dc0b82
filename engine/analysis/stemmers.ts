import { stemmer as porter } from 'stemmer';
import { illegalArgument } from '@/lib/errors';
import { lazyPackage } from '@/lib/lazy';

interface Snowball {
  newStemmer(language: string): { stem(word: string): string };
}

const snowball = lazyPackage<Snowball>('snowball-stemmers');

/** The names by which Elasticsearch's `stemmer` filter means a Snowball algorithm. */
const SNOWBALL = new Set(
  'armenian basque catalan danish dutch finnish french german hungarian irish italian norwegian portuguese romanian russian spanish swedish turkish'.split(
    ' ',
  ),
);

/** The library lowers the case of what it is given, which Lucene does not. */
function porterKeepingCase(word: string): string {
  const small = word.toLowerCase();
  const stem = porter(word);
  if (small === word) return stem;
  let shared = 0;
  while (shared < stem.length && stem[shared] === small[shared]) shared++;
  return word.slice(shared) === small.slice(shared) ? word.slice(0, shared) + stem.slice(shared) : word;
}

/** No word is this long, and the stemmers' time grows faster than the length. */
const MAX_WORD_LENGTH = 255;

function algorithm(language: string): (word: string) => string {
  if (language === 'english' || language === 'porter') return porterKeepingCase;
  if (language === 'possessive_english') return (word) => word.replace(/['’＇]s$/i, '');
  if (language !== 'porter2' && !SNOWBALL.has(language)) {
    throw illegalArgument(`[stemmer] does not support the language [${language}]`);
  }
  const stemmer = snowball().newStemmer(language === 'porter2' ? 'english' : language);
  return (word) => stemmer.stem(word);
}

export function stemmerFor(language: string): (word: string) => string {
  const stem = algorithm(language.toLowerCase());
  return (word) => (word.length > MAX_WORD_LENGTH ? word : stem(word));
}

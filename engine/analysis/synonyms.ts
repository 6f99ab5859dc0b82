import { obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { flag } from '../common/clause';
import { emit, factory, type Token, type TokenFilter, type Tokenizer, words } from './token';

type Phrase = string[];

const keyOf = (phrase: Phrase) => phrase.join('\0');

/** Solr's rules: `a, b` are the same, and `a, b => c` become c. Gives what takes the place of each phrase. */
function parseRules(rules: string[], expand: boolean, lenient: boolean, analyze: Tokenizer) {
  const replacements = new Map<string, Map<string, Phrase>>();
  const phrasesIn = (side: string) =>
    side.split(/(?<!\\),/).flatMap((text) => {
      const tokens = analyze(text.trim().replace(/\\(.)/g, '$1'));
      if (tokens.length > 0 && tokens.every(({ position }, i) => position === i))
        return [tokens.map(({ term }) => term)];
      if (lenient) return [];
      throw illegalArgument(`failed to build synonyms: the filters before it remove or add to [${text.trim()}]`);
    });
  let longest = 0;
  for (const rule of rules.filter((each) => each.trim() !== '' && !each.startsWith('#'))) {
    const [inputs = [], given, extra] = rule.split('=>').map(phrasesIn);
    if (extra) throw illegalArgument(`failed to build synonyms: more than one [=>] in [${rule}]`);
    for (const input of inputs) {
      longest = Math.max(longest, input.length);
      const outputs = obtain(replacements, keyOf(input), () => new Map());
      for (const output of given ?? (expand ? inputs : inputs.slice(0, 1))) outputs.set(keyOf(output), output);
    }
  }
  return { replacements, longest };
}

/** Like Lucene's `SynonymFilter`, it lays the words of a longer synonym over the positions that follow. */
export const synonym = factory(
  { synonyms: words, expand: flag.default(true), lenient: flag.default(false) },
  ({ synonyms, expand, lenient }, { analyzeSoFar }): TokenFilter => {
    const { replacements, longest } = parseRules(synonyms, expand, lenient, analyzeSoFar);

    function longestMatch(ahead: Token[]) {
      for (let length = ahead.length; length > 0; length--) {
        const matched = ahead.slice(0, length);
        const key = keyOf(matched.map(({ term }) => term));
        const outputs = replacements.get(key);
        if (outputs) return { matched, key, outputs };
      }
      return undefined;
    }

    return (tokens) => {
      const result: Token[] = [];
      let next = 0;
      for (const [i, token] of tokens.entries()) {
        if (i < next) continue;
        const match = longestMatch(tokens.slice(i, i + longest));
        const matched = match?.matched ?? [token];
        next = i + matched.length;
        if (!match || match.outputs.has(match.key)) result.push(...matched);
        for (const [key, phrase] of match?.outputs ?? []) {
          if (key === match?.key) continue;
          phrase.forEach((term, offset) => {
            const { start } = tokens[i + offset] ?? token;
            const { end } = (phrase.length === 1 ? matched.at(-1) : tokens[i + offset]) ?? token;
            emit(result, { term, start, end, position: token.position + offset, type: 'SYNONYM' });
          });
        }
      }
      return result.sort((a, b) => a.position - b.position);
    };
  },
);

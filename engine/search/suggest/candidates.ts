import * as z from 'zod';
import { MAX_EDITS, nearTerms } from '@/lib/edit-distance';
import { illegalArgument } from '@/lib/errors';
import { count, numeric } from '../../common/clause';
import { compareTerms } from '../../common/term';
import { Vocabulary } from '../../mapping/postings';
import { checkClauseCount } from '../../query/bool';
import type { SearchContext } from '../../query/context';
import { lowerCased } from '../../query/text/match';
import { isTextual } from '../../query/text/patterns';

export const candidateOptions = z.strictObject({
  field: z.string(),
  size: count.pipe(z.number().min(1).max(100)).default(5),
  suggest_mode: lowerCased(z.enum(['missing', 'popular', 'always'])).default('missing'),
  sort: lowerCased(z.enum(['score', 'frequency'])).default('score'),
  max_edits: count.pipe(z.number().min(1).max(MAX_EDITS)).default(MAX_EDITS),
  prefix_length: count.default(1),
  min_word_length: count.default(4),
  min_doc_freq: numeric.default(0),
  max_term_freq: numeric.default(0.01),
  accuracy: numeric.default(0.5),
});

/** A field's terms over all of the searched indices, which must analyse it alike. */
export function spellingSource(path: string, context: SearchContext) {
  const [first] = context.indices.flatMap(({ mapping }) => {
    const field = mapping.fields.get(path);
    return field ? [{ field, analysis: mapping.analysis }] : [];
  });
  if (!first || !isTextual(first.field))
    throw illegalArgument(`no mapping found for field [${path}] as text or keyword`);
  const { field, analysis } = first;
  const leaves = context.leaves.filter(({ index }) => index.mapping.fields.has(path));
  const signature = JSON.stringify(field.options);
  if (
    leaves.some(
      ({ index }) =>
        JSON.stringify(index.mapping.fields.get(path)?.options) !== signature ||
        index.mapping.analysis.key !== analysis.key,
    )
  ) {
    throw illegalArgument(`suggesting from [${path}] is not supported across indices that map it differently`);
  }
  const vocabulary = new Vocabulary(
    leaves.map(({ segment }) => segment),
    field,
    context.checkpoint,
  );
  return {
    field,
    vocabulary,
    terms: vocabulary.terms(),
    rowCount: leaves.reduce((sum, { segment }) => sum + segment.rowCount, 0),
    analyze(text: string, name: string | undefined) {
      const tokens = (
        name === undefined && field.text ? field.text.searchAnalyzer : analysis.analyzer(name ?? 'keyword')
      ).analyze(text);
      checkClauseCount(tokens.length);
      return tokens;
    },
  };
}

export interface Candidate {
  text: string;
  score: number;
  freq: number;
}

/** The terms that a word may be a misspelling of, by the rules of Lucene's `DirectSpellChecker`. */
export function candidatesFor(
  word: string,
  source: ReturnType<typeof spellingSource>,
  options: z.infer<typeof candidateOptions>,
): Candidate[] {
  const { vocabulary, terms, rowCount } = source;
  const own = vocabulary.documentsWith(word);
  // A threshold below 1 is a share of all documents.
  const absolute = (threshold: number) => (threshold >= 1 ? threshold : threshold * rowCount);
  const isTaken = (options.suggest_mode === 'missing' && own > 0) || own > Math.ceil(absolute(options.max_term_freq));
  if (isTaken || [...word].length < options.min_word_length) return [];
  const least = Math.max(options.suggest_mode === 'popular' ? own + 1 : 1, Math.floor(absolute(options.min_doc_freq)));
  const [first, second] = options.sort === 'score' ? (['score', 'freq'] as const) : (['freq', 'score'] as const);
  // With two edits, the first letter must be right whatever the prefix length.
  const within = (edits: number) =>
    nearTerms(word, terms, { edits, prefixLength: Math.max(options.prefix_length, edits - 1), swaps: true });
  return [...new Map([...within(1), ...within(options.max_edits)].map((each) => [each.term, each])).values()]
    .map(({ term, similarity }) => ({ text: term, score: similarity, freq: vocabulary.documentsWith(term) }))
    .filter(({ text, score, freq }) => text !== word && score >= options.accuracy && freq >= least)
    .sort((a, b) => b[first] - a[first] || b[second] - a[second] || compareTerms(a.text, b.text))
    .slice(0, options.size);
}

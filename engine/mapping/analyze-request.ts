import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { chainOptions, partReference } from '../analysis/analysis';
import type { Analyzer } from '../analysis/analyzer';
import { words } from '../analysis/token';
import { flag, read } from '../common/clause';
import type { Mapping } from './mapping';

const schema = z.strictObject({
  text: z.unknown().nonoptional().pipe(words),
  analyzer: z.string().optional(),
  normalizer: z.string().optional(),
  field: z.string().optional(),
  tokenizer: partReference.optional(),
  ...chainOptions,
  explain: flag.default(false),
});

function chooseAnalyzer(request: z.infer<typeof schema>, { analysis, fields }: Mapping): Analyzer {
  const { analyzer, normalizer, field: path, tokenizer, char_filter, filter } = request;
  const hasFilters = char_filter.length + filter.length > 0;
  if ((analyzer ?? normalizer ?? path) !== undefined && (tokenizer !== undefined || hasFilters)) {
    throw illegalArgument('a tokenizer or filters cannot be added to a named analyzer, normalizer or field');
  }
  if (tokenizer !== undefined) return analysis.custom({ char_filter, tokenizer, filter });
  if (hasFilters) return analysis.customNormalizer({ char_filter, filter });
  if (normalizer !== undefined) return analysis.normalizer(normalizer);
  const field = path === undefined || analyzer !== undefined ? undefined : fields.get(path);
  if (!field) return analysis.analyzer(analyzer);
  if (field.kind !== 'text')
    throw illegalArgument(`Can't process field [${path}], Analysis requests are only supported on tokenized fields`);
  return field.text?.analyzer ?? field.completion?.analyzer ?? field.normalizer ?? analysis.analyzer('keyword');
}

/** Answers `_analyze`. */
export function analyzeRequest(body: unknown, mapping: Mapping, maxTokens: number): JsonObject {
  const request = read('analyze', schema, body, illegalArgument);
  const analyzer = chooseAnalyzer(request, mapping);
  const gap = mapping.fields.get(request.field ?? '')?.text?.gap ?? (analyzer.builtIn ? 0 : 100);

  function tokensOf(stage: Analyzer) {
    const tokens = stage.analyzeAll(request.text, gap);
    if (tokens.length > maxTokens) {
      throw illegalArgument(
        `The number of tokens produced by calling _analyze has exceeded the allowed maximum of [${maxTokens}]. This limit can be set by changing the [index.analyze.max_token_count] index level setting.`,
      );
    }
    return tokens.map(({ term, start, end, type, position, span = 1 }) => ({
      token: term,
      start_offset: start,
      end_offset: end,
      type,
      position,
      ...(span > 1 && { positionLength: span }),
    }));
  }

  if (!request.explain) return { tokens: tokensOf(analyzer) };
  if (analyzer.builtIn) {
    return { detail: { custom_analyzer: false, analyzer: { name: analyzer.builtIn, tokens: tokensOf(analyzer) } } };
  }
  let texts = request.text;
  const charfilters = analyzer.charFilters.map(({ name, apply }) => {
    texts = texts.map((text) => apply(text).text);
    return { name, filtered_text: texts };
  });
  const tokenizer = { name: analyzer.tokenizer.name, tokens: tokensOf(analyzer.upTo(0)) };
  const tokenfilters = analyzer.filters.map(({ name }, i) => ({ name, tokens: tokensOf(analyzer.upTo(i + 1)) }));
  return { detail: { custom_analyzer: true, charfilters, tokenizer, tokenfilters } };
}

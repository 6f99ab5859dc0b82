import { illegalArgument } from '@/lib/errors';
import { LIMITS } from '../common/limits';
import type { CharFilter, Token, TokenFilter, Tokenizer } from './token';

export interface Named<Part> {
  name: string;
  apply: Part;
}

/** Turns text into tokens: character filters, then a tokenizer, then token filters. */
export class Analyzer {
  constructor(
    readonly charFilters: readonly Named<CharFilter>[],
    readonly tokenizer: Named<Tokenizer>,
    readonly filters: readonly Named<TokenFilter>[],
    /** Set unless it was put together from parts. */
    readonly builtIn?: string,
  ) {}

  readonly analyze = (text: string): Token[] => this.filter(this.tokenize(text));

  /** The values of one field, `gap` positions apart so that no phrase spans two. Offsets run on as if a space joined them. */
  analyzeAll(values: readonly string[], gap: number): Token[] {
    if (values.length === 1) return this.analyze(values[0] ?? '');
    let [offset, base] = [0, 0];
    return values.flatMap((value) => {
      const raw = this.tokenize(value);
      const tokens = this.filter(raw);
      const moved = tokens.map((token) => ({
        ...token,
        start: token.start + offset,
        end: token.end + offset,
        position: token.position + base,
      }));
      offset += value.length + 1;
      base += Math.max(raw.length, (tokens.at(-1)?.position ?? -1) + 1) + gap;
      return moved;
    });
  }

  /** The text as one term, through only the filters that work letter by letter. */
  normalize(text: string): string {
    const filtered = this.charFilters.reduce((each, { apply }) => apply(each).text, text);
    return this.filters.reduce((term, { apply }) => apply.normalize?.(term) ?? term, filtered);
  }

  /** This analyzer with only its first token filters. */
  upTo(filterCount: number): Analyzer {
    return new Analyzer(this.charFilters, this.tokenizer, this.filters.slice(0, filterCount));
  }

  private filter(raw: Token[]): Token[] {
    let work = 0;
    return this.filters.reduce((tokens, { apply }) => {
      work += tokens.length;
      if (work > LIMITS.tokensFiltered)
        throw illegalArgument(`the filters of an analyzer may be given ${LIMITS.tokensFiltered} tokens at most`);
      return apply(tokens);
    }, raw);
  }

  private tokenize(original: string): Token[] {
    let text = original;
    const origins: ((offset: number) => number)[] = [];
    for (const { apply } of this.charFilters) {
      const filtered = apply(text);
      text = filtered.text;
      origins.unshift(filtered.origin);
    }
    const tokens = this.tokenizer.apply(text);
    if (origins.length === 0) return tokens;
    const back = (offset: number) => origins.reduce((each, origin) => origin(each), offset);
    return tokens.map((token) => ({ ...token, start: back(token.start), end: back(token.end) }));
  }
}

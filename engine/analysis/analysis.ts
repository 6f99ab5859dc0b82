import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject, show, unflatten } from '@/lib/json';
import { count, oneOrMany, read } from '../common/clause';
import { Analyzer, type Named } from './analyzer';
import { CHAR_FILTERS } from './char-filters';
import { type Factory, factory, type Surroundings, type TokenFilter, words } from './token';
import { TOKEN_FILTERS } from './token-filters';
import { lengthOption, TOKENIZERS } from './tokenizers';

/** A part by its name, or spelled out in place. */
export const partReference = z.union([z.string(), jsonObject]);
const parts = oneOrMany(partReference).pipe(z.array(partReference).max(50)).default([]);
export const chainOptions = { char_filter: parts, filter: parts };

type Reference = z.infer<typeof partReference>;

export interface Chain {
  char_filter?: Reference[];
  tokenizer: Reference;
  filter?: Reference[];
}

const stopping = (list: string) => ({ stopwords: words.default([list]) });
const stopFilter = (stopwords: string[]) => ({ type: 'stop', stopwords });

const ANALYZERS = new Map<string, Factory<Chain>>(
  Object.entries({
    custom: factory({ ...chainOptions, tokenizer: z.string() }, (chain) => chain),
    standard: factory({ ...stopping('_none_'), ...lengthOption }, ({ stopwords, max_token_length }) => ({
      tokenizer: { type: 'standard', max_token_length },
      filter: ['lowercase', stopFilter(stopwords)],
    })),
    simple: factory({}, () => ({ tokenizer: { type: 'letter' }, filter: ['lowercase'] })),
    whitespace: factory({}, () => ({ tokenizer: { type: 'whitespace' } })),
    keyword: factory({}, () => ({ tokenizer: { type: 'keyword' } })),
    stop: factory(stopping('_english_'), ({ stopwords }) => ({
      tokenizer: { type: 'letter' },
      filter: ['lowercase', stopFilter(stopwords)],
    })),
    english: factory(stopping('_english_'), ({ stopwords }) => ({
      tokenizer: { type: 'standard' },
      filter: [{ type: 'stemmer', language: 'possessive_english' }, 'lowercase', stopFilter(stopwords), 'porter_stem'],
    })),
  }),
);

const definitions = z
  .record(z.string(), jsonObject)
  .default({})
  .transform((named) => new Map(Object.entries(named)));

const schema = z.object({
  max_ngram_diff: count.default(1),
  max_shingle_diff: count.default(3),
  analysis: z
    .strictObject({
      analyzer: definitions,
      normalizer: definitions,
      char_filter: definitions,
      tokenizer: definitions,
      filter: definitions,
    })
    .prefault({}),
});

const normalizerOptions = z.strictObject({ ...chainOptions, type: z.literal('custom').optional() });

export const isAnalysisSetting = (name: string) => /^index\.(analysis\.|max_(ngram|shingle)_diff$)/.test(name);

/** The analyzers that an index can name: those built in, and those in its settings. */
export class Analysis {
  private static readonly known = new LRUCache<string, Analysis>({ max: 100, memoMethod: (key) => new Analysis(key) });

  private readonly defined: z.infer<typeof schema>['analysis'];
  private readonly surroundings: Surroundings;
  private readonly analyzers = new Map<string, Analyzer>();

  static of(flatSettings: JsonObject = {}): Analysis {
    const relevant = Object.entries(flatSettings).filter(([name]) => isAnalysisSetting(name));
    return Analysis.known.memo(JSON.stringify(Object.fromEntries(relevant)));
  }

  /** `key` is the settings that it depends on, as JSON. All are built now, so that a fault is found at once. */
  private constructor(readonly key: string) {
    const settings = read('settings', schema, unflatten(JSON.parse(key)).index ?? {}, illegalArgument);
    this.defined = settings.analysis;
    this.surroundings = {
      maxNgramDiff: settings.max_ngram_diff,
      maxShingleDiff: settings.max_shingle_diff,
      analyzeSoFar: (text) => this.custom({ tokenizer: { type: 'whitespace' } }).analyze(text),
    };
    const { analyzer, normalizer, char_filter, tokenizer, filter } = this.defined;
    for (const name of char_filter.keys()) this.part('char_filter', CHAR_FILTERS, name);
    for (const name of tokenizer.keys()) this.part('tokenizer', TOKENIZERS, name);
    for (const name of filter.keys()) this.part('filter', TOKEN_FILTERS, name);
    for (const name of analyzer.keys()) this.analyzer(name);
    for (const name of normalizer.keys()) this.normalizer(name);
  }

  defines(analyzer: string): boolean {
    return this.defined.analyzer.has(analyzer);
  }

  analyzer(name = 'default'): Analyzer {
    return obtain(this.analyzers, name, () => {
      const { type = 'custom', ...options } = this.defined.analyzer.get(name) ?? {
        type: name === 'default' ? 'standard' : name,
      };
      const make = ANALYZERS.get(show(type));
      if (!make)
        throw illegalArgument(`analyzer [${show(type)}] is not supported, nor defined in the index's settings`);
      const chain = make(`analyzer ${name}`, options, this.surroundings);
      return this.custom(chain, type === 'custom' ? undefined : name);
    });
  }

  normalizer(name: string): Analyzer {
    const json = this.defined.normalizer.get(name) ?? (name === 'lowercase' ? { filter: name } : undefined);
    if (!json) throw illegalArgument(`normalizer [${name}] not found`);
    return this.customNormalizer(read(`normalizer ${name}`, normalizerOptions, json, illegalArgument));
  }

  customNormalizer(chain: Omit<Chain, 'tokenizer'>): Analyzer {
    const analyzer = this.custom({ ...chain, tokenizer: { type: 'keyword' } });
    const unfit = analyzer.filters.find(({ apply }) => !apply.normalize);
    if (unfit) throw illegalArgument(`Custom normalizer may not use filter [${unfit.name}]`);
    return analyzer;
  }

  custom({ char_filter = [], tokenizer, filter = [] }: Chain, builtIn?: string): Analyzer {
    const charFilters = char_filter.map((each) => this.part('char_filter', CHAR_FILTERS, each));
    const splitter = this.part('tokenizer', TOKENIZERS, tokenizer);
    const filters: Named<TokenFilter>[] = [];
    for (const each of filter) {
      filters.push(this.part('filter', TOKEN_FILTERS, each, new Analyzer(charFilters, splitter, [...filters])));
    }
    return new Analyzer(charFilters, splitter, filters, builtIn);
  }

  private part<Part>(
    kind: 'char_filter' | 'tokenizer' | 'filter',
    factories: Map<string, Factory<Part>>,
    reference: Reference,
    before?: Analyzer,
  ): Named<Part> {
    const isName = typeof reference === 'string';
    const { type, ...options } = isName ? (this.defined[kind].get(reference) ?? { type: reference }) : reference;
    const make = factories.get(show(type));
    if (!make) throw illegalArgument(`${kind} [${show(type)}] is not supported, nor defined in the index's settings`);
    const surroundings = before ? { ...this.surroundings, analyzeSoFar: before.analyze } : this.surroundings;
    return { name: isName ? reference : `__anonymous__${show(type)}`, apply: make(show(type), options, surroundings) };
  }
}

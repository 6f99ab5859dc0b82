import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import type { IndexView } from '../../catalogue/index-view';
import { count, flag, oneOrMany, read } from '../../common/clause';
import type { DocumentReader } from '../../mapping/document-reader';
import type { Field } from '../../mapping/field';
import type { SearchContext } from '../../query/context';
import type { Marker } from '../../query/query';
import { isTextual } from '../../query/text/patterns';
import { givenValues } from '../fields';
import { markUp, type Passage, passagesOf, weightOf, wordEdge } from './passages';

const tags = z.array(z.string()).min(1);

/** Given for all fields, for one, or both. */
const optionsSchema = z.strictObject({
  type: z.enum(['unified', 'plain'], 'only [unified] and [plain] are supported').optional(),
  pre_tags: tags.default(['<em>']),
  post_tags: tags.default(['</em>']),
  fragment_size: count.default(100),
  number_of_fragments: count.default(5),
  no_match_size: count.default(0),
  order: z.enum(['none', 'score']).default('none'),
  encoder: z.enum(['default', 'html']).default('default'),
  require_field_match: flag.default(true),
  highlight_query: jsonObject.optional(),
});

type Options = z.infer<typeof optionsSchema>;

interface Job {
  field: Field;
  options: Options;
  markers: Marker[];
}

const ENTITIES = new Map(
  Object.entries({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#x27;', '/': '&#x2F;' }),
);
const escapeHtml = (text: string) => text.replace(/[&<>"'/]/g, (letter) => ENTITIES.get(letter) ?? letter);

function fragmentsOf({ field, options, markers }: Job, values: string[], index: IndexView): string[] {
  const { fragment_size, number_of_fragments: limit, no_match_size } = options;
  const { maxHighlightedLength } = index.settings;
  // Mapping a field with offsets is how one says that its long values are to be highlighted.
  const hasOffsets =
    options.type !== 'plain' && /offsets/.test(`${field.options.index_options} ${field.options.term_vector}`);
  const passages = values.flatMap((text): Passage[] => {
    if (text.length > maxHighlightedLength && !hasOffsets) {
      throw illegalArgument(
        `The length of [${field.path}] exceeds [${maxHighlightedLength}], the [index.highlight.max_analyzed_offset] of [${index.name}]`,
      );
    }
    const tokens = (field.text?.analyzer ?? index.mapping.analysis.analyzer('keyword')).analyze(text);
    const matches = [...new Set(markers.flatMap((marker) => marker(tokens)))].sort((a, b) => a.start - b.start);
    if (matches.length === 0) return [];
    return limit === 0 ? [{ text, start: 0, end: text.length, matches }] : passagesOf(text, matches, fragment_size);
  });
  const encode = options.encoder === 'html' ? escapeHtml : String;
  const [first] = values;
  if (passages.length === 0)
    return first && no_match_size > 0 ? [encode(first.slice(0, wordEdge(first, no_match_size, 1)))] : [];
  const best = new Set(passages.toSorted((a, b) => weightOf(b) - weightOf(a)).slice(0, limit || undefined));
  const shown = options.order === 'score' ? [...best] : passages.filter((passage) => best.has(passage));
  return shown.map((passage) => markUp(passage, [at(options.pre_tags, 0), at(options.post_tags, 0)], encode));
}

/** Shows where a query matches a hit's text, by analysing that text again and asking each clause which tokens it takes. */
export class Highlighter {
  private readonly jobs = new Map<IndexView, Job[]>();

  constructor(json: JsonObject, context: SearchContext) {
    const { fields = {}, ...shared } = json;
    const asked = read('highlight', oneOrMany(jsonObject), fields)
      .flatMap((each) => Object.entries(each))
      .map(([pattern, own]) => ({
        pattern,
        options: read('highlight', optionsSchema, { ...shared, ...read(pattern, jsonObject, own) }),
      }));
    for (const index of context.indices) {
      const known = new Map<unknown, { path: string; marker: Marker }[]>();
      const markersOf = (query: unknown) =>
        obtain(known, query, () => {
          const found: { path: string; marker: Marker }[] = [];
          context.compileFor(index, query, { mark: (path, marker) => found.push({ path, marker }) });
          return found;
        });
      const jobs = asked.flatMap(({ pattern, options }) =>
        index.mapping
          .fieldsLike(pattern)
          .filter(isTextual)
          .map((field) => {
            const all = markersOf(options.highlight_query ?? context.scope.main?.json);
            const own = all.filter(({ path }) => path === field.path || !options.require_field_match);
            return { field, options, markers: own.map(({ marker }) => marker) };
          }),
      );
      this.jobs.set(index, jobs);
    }
  }

  /** Undefined if there is nothing to show. */
  highlight(index: IndexView, reader: DocumentReader, row: number): Record<string, string[]> | undefined {
    const entries = (this.jobs.get(index) ?? [])
      .map(
        (job) =>
          [job.field.path, fragmentsOf(job, givenValues(job.field, index, reader, row).map(String), index)] as const,
      )
      .filter(([, fragments]) => fragments.length > 0);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
}

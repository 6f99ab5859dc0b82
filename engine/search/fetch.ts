import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { IndexView } from '../catalogue/index-view';
import { PRIMARY_TERM } from '../catalogue/index-view';
import { flag } from '../common/clause';
import type { SortValue } from '../common/sort-values';
import { DocumentReader, type SourceFilter } from '../mapping/document-reader';
import type { Explanation } from '../query/query';
import type { Segment } from '../segment/segment';
import { type FieldFetcher, fetchFields, fieldFetchers, fieldOptions } from './fields';
import { parseSourceFilter } from './source-filter';

export interface Hit {
  _index: string;
  _type: string;
  _id: string;
  _version?: number;
  _seq_no?: number;
  _primary_term?: number;
  _score: number | null;
  _routing?: string;
  _source?: JsonObject;
  fields?: JsonObject;
  highlight?: Record<string, string[]>;
  sort?: SortValue[];
  matched_queries?: string[];
  inner_hits?: JsonObject;
  _explanation?: Explanation;
}

/** What is shown of a document, by a search or by a get. */
export const fetchOptions = fieldOptions.extend({
  _source: z.unknown().optional(),
  version: flag.optional(),
  seq_no_primary_term: flag.optional(),
});

export type FetchOptions = z.infer<typeof fetchOptions>;

/** Turns rows into hits. */
export class Fetcher {
  private readonly filterSource: SourceFilter | undefined;
  private readonly fetchers = new Map<IndexView, FieldFetcher[]>();
  private readonly readers = new Map<Segment, { filtered: DocumentReader; whole: DocumentReader }>();

  constructor(
    private readonly options: FetchOptions,
    indices: readonly IndexView[],
  ) {
    const { stored_fields, script_fields, docvalue_fields, fields, _source } = options;
    const isSourceImplied = stored_fields
      ? stored_fields.includes('_source')
      : Object.keys(script_fields ?? {}).length === 0;
    this.filterSource = parseSourceFilter(_source ?? isSourceImplied);
    if (this.filterSource && stored_fields?.includes('_none_'))
      throw illegalArgument('[stored_fields] cannot be disabled if [_source] is requested');
    if (stored_fields ?? script_fields ?? docvalue_fields ?? fields) {
      for (const index of indices) this.fetchers.set(index, fieldFetchers(options, index));
    }
  }

  readerFor(index: IndexView, segment: Segment): DocumentReader {
    return this.readersFor(index, segment).whole;
  }

  fetch(index: IndexView, segment: Segment, row: number): Hit {
    const { filtered, whole } = this.readersFor(index, segment);
    const hit: Hit = { _index: index.name, _type: '_doc', _id: whole.id(row), _score: null };
    if (this.options.version) hit._version = whole.version(row);
    if (this.options.seq_no_primary_term)
      Object.assign(hit, { _seq_no: whole.seqNo(row), _primary_term: PRIMARY_TERM });
    const routing = whole.routing(row);
    if (routing !== undefined) hit._routing = routing;
    if (this.filterSource && index.mapping.storesSource) hit._source = filtered.source(row);
    const fetchers = this.fetchers.get(index);
    const fields = fetchers && fetchFields(fetchers, whole, row);
    if (fields) hit.fields = fields;
    return hit;
  }

  /** Lets go of the columns read so far, as a scroll must between pages. */
  release(): void {
    this.readers.clear();
  }

  private readersFor({ settings }: IndexView, segment: Segment) {
    return obtain(this.readers, segment, () => ({
      filtered: new DocumentReader(segment, settings.sort, this.filterSource),
      whole: new DocumentReader(segment, settings.sort),
    }));
  }
}

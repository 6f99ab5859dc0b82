import { totalmem } from 'node:os';
import type { JsonObject } from '@/lib/json';
import type { RunTable } from '@/lib/runs';
import type { Table } from '@/lib/table';
import { parseDuration } from '@/lib/time/duration';
import type { ResolveOptions } from './catalogue/catalogue';
import type { Guard } from './catalogue/guard';
import { Storage } from './catalogue/storage';
import { Indices } from './indices';
import { checkFilter, SearchContext } from './query/context';
import { explainDocument, type GetOptions, getDocument } from './search/get';
import { OpenScrolls } from './search/scroll';
import { runSearch, type SearchResult } from './search/search';
import { readRuns, readTable, type TableRequest } from './search/table';
import { SegmentCache } from './segment/cache';
import { type BulkItem, type Operation, runBulk } from './write/bulk';
import { type TableResult, writeTable } from './write/table';

export interface EngineOptions {
  /** The memory for decoded columns, filter bitsets and partial aggregates together. */
  cacheBytes?: number;
  /** False keeps only columns, as a benchmark of first-time questions needs. */
  cacheResults?: boolean;
  now?: () => number;
  /** Told of each index whose documents or aliases a bulk or a request on indices changes, just before the commit. */
  onChange?: (index: string) => void;
  /** Asked before every change but that of `writeTables` to its rows. */
  guard?: Guard;
}

export interface SearchOptions extends ResolveOptions {
  /** Opens a scroll that lives this long between pages, such as `1m`. */
  scroll?: string;
  /** Leaves a scroll's first page for the next request, so that the reply holds only the total. */
  holdFirstPage?: boolean;
  /** Asked as the search goes; true ends it with an error. Another thread can drive it through shared memory. */
  isCancelled?: () => boolean;
}

export interface SearchReply extends Omit<SearchResult, 'scroll'> {
  _scroll_id?: string;
}

/** Room for the columns of some 300 million observations, on a machine that can spare it. */
const defaultCacheBytes = () =>
  Math.min(640 * 2 ** 20, Math.min(totalmem(), process.constrainedMemory() || Infinity) / 10);

/** An Elasticsearch-compatible engine in one SQLite file, which several processes may use at once. */
export class Engine {
  readonly indices: Indices;
  readonly now: () => number;
  private readonly storage: Storage;
  private readonly scrolls: OpenScrolls;

  constructor(
    file: string,
    { cacheBytes = defaultCacheBytes(), cacheResults = true, now = Date.now, onChange, guard }: EngineOptions = {},
  ) {
    this.storage = new Storage(
      file,
      new SegmentCache({ bytes: cacheBytes, results: cacheResults }),
      now,
      checkFilter,
      onChange,
      guard,
    );
    this.now = now;
    this.indices = new Indices(this.storage);
    this.scrolls = new OpenScrolls(now);
  }

  /** Once this returns, every item without an error is on disk. */
  bulk(operations: readonly Operation[], { refresh = false } = {}): BulkItem[] {
    return this.storage.write(() => runBulk(this.storage, operations, refresh));
  }

  /** Stores all of the tables or none, each row under the id that its index-sort values imply, and refreshes. */
  writeTables(tables: ReadonlyMap<string, Table | RunTable>): TableResult {
    const results = this.storage.write(() =>
      [...tables].map(([index, table]) => writeTable(this.storage, index, table)),
    );
    const total = (name: keyof TableResult) => results.reduce((sum, result) => sum + result[name], 0);
    return { created: total('created'), replaced: total('replaced') };
  }

  readTable(expression: string, request: TableRequest, options: SearchOptions = {}): Table {
    return this.searching(expression, options, (context) => readTable(context, request));
  }

  readRuns(expression: string, request: TableRequest, options: SearchOptions = {}): RunTable {
    return this.searching(expression, options, (context) => readRuns(context, request));
  }

  search(expression: string, body: JsonObject = {}, options: SearchOptions = {}): SearchReply {
    const keepAlive = options.scroll === undefined ? undefined : parseDuration('scroll', options.scroll);
    this.scrolls.expire();
    const { scroll, ...reply } = this.searching(expression, options, (context) =>
      runSearch(context, body, keepAlive !== undefined),
    );
    if (!scroll || keepAlive === undefined) return reply;
    const hits = options.holdFirstPage ? reply.hits : scroll.nextPage();
    return { _scroll_id: this.scrolls.add(scroll, keepAlive), ...reply, hits };
  }

  get(index: string, id: string, options: GetOptions = {}) {
    return this.searching(index, {}, (context) => getDocument(context, index, id, options));
  }

  /** Whether a query matches one document, and how its score comes about. */
  explain(index: string, id: string, query: unknown, options: SearchOptions = {}) {
    return this.searching(index, options, (context) => explainDocument(context, index, id, query));
  }

  scroll(id: string, keepAlive?: string, isCancelled?: () => boolean): SearchReply {
    const scroll = this.scrolls.use(id, keepAlive === undefined ? undefined : parseDuration('scroll', keepAlive));
    scroll.context.resume(isCancelled);
    return { _scroll_id: id, hits: scroll.nextPage() };
  }

  clearScroll(id: string): boolean {
    return this.scrolls.close(id);
  }

  /** Returns how many there were. */
  clearAllScrolls(): number {
    return this.scrolls.ids().filter((id) => this.scrolls.close(id)).length;
  }

  openScrollsOn(index: string): number {
    return this.scrolls.countOn(index);
  }

  clearCache(): void {
    this.storage.cache.clear();
  }

  cacheStats() {
    const { counts, bytes } = this.storage.cache;
    return { ...structuredClone(counts), bytes };
  }

  close(): void {
    this.storage.database.$client.close();
  }

  private searching<T>(expression: string, options: SearchOptions, search: (context: SearchContext) => T): T {
    const { storage } = this;
    return storage.read(() => {
      const { indices, filters } = storage.target(expression, options);
      return search(new SearchContext(indices, storage.now(), options.isCancelled, filters));
    });
  }
}

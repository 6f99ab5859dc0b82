import type { ResolveOptions } from './catalogue/catalogue';
import { Indices } from './indices';
import type { JsonObject } from './json';
import { SearchContext } from './search/context';
import type { Hits } from './search/hits';
import { OpenScrolls } from './search/scroll';
import { runSearch } from './search/search';
import { readTable, type TableRequest } from './search/table';
import { SegmentCache } from './segment/cache';
import { Storage } from './storage/storage';
import type { Table } from './table';
import { parseDuration } from './time/duration';
import { type BulkItem, type BulkOperation, runBulk } from './write/bulk';
import { type TableResult, writeTable } from './write/table';

export interface EngineOptions {
  /** The memory for decoded columns, filter bitsets and partial aggregates together. */
  cacheBytes?: number;
  /** False keeps only columns, as a benchmark of first-time questions needs. */
  cacheResults?: boolean;
  now?: () => number;
}

export interface SearchOptions extends ResolveOptions {
  /** Opens a scroll that lives this long between pages, such as `1m`. */
  scroll?: string;
  /** Asked as the search goes; true ends it with an error. Another thread can drive it through shared memory. */
  isCancelled?: () => boolean;
}

export interface SearchReply {
  _scroll_id?: string;
  hits: Hits;
  aggregations?: Record<string, JsonObject>;
}

const DEFAULT_CACHE_BYTES = 256 * 2 ** 20;

/** An Elasticsearch-compatible engine in one SQLite file, which several processes may use at once. */
export class Engine {
  readonly indices: Indices;
  private readonly storage: Storage;
  private readonly scrolls: OpenScrolls;

  constructor(
    file: string,
    { cacheBytes = DEFAULT_CACHE_BYTES, cacheResults = true, now = Date.now }: EngineOptions = {},
  ) {
    this.storage = new Storage(file, new SegmentCache({ bytes: cacheBytes, results: cacheResults }), now);
    this.indices = new Indices(this.storage);
    this.scrolls = new OpenScrolls(now);
  }

  /** Once this returns, every item without an error is on disk. */
  bulk(operations: readonly BulkOperation[], { refresh = false } = {}): BulkItem[] {
    return this.storage.write(() => runBulk(this.storage, operations, refresh));
  }

  /** Stores all of the tables or none, each row under the id that its index-sort values imply, and refreshes. */
  writeTables(tables: ReadonlyMap<string, Table>): TableResult {
    const results = this.storage.write(() =>
      [...tables].map(([index, table]) => writeTable(this.storage, index, table)),
    );
    const total = (name: keyof TableResult) => results.reduce((sum, result) => sum + result[name], 0);
    return { created: total('created'), replaced: total('replaced') };
  }

  readTable(expression: string, request: TableRequest, options: SearchOptions = {}): Table {
    return this.searching(expression, options, (context) => readTable(context, request));
  }

  search(expression: string, body: JsonObject = {}, options: SearchOptions = {}): SearchReply {
    const keepAlive = options.scroll === undefined ? undefined : parseDuration('scroll', options.scroll);
    this.scrolls.expire();
    const { scroll, ...reply } = this.searching(expression, options, (context) =>
      runSearch(context, body, keepAlive !== undefined),
    );
    return scroll ? { _scroll_id: this.scrolls.add(scroll, keepAlive ?? 0), ...reply } : reply;
  }

  scroll(id: string, keepAlive?: string): SearchReply {
    const scroll = this.scrolls.use(id, keepAlive === undefined ? undefined : parseDuration('scroll', keepAlive));
    return { _scroll_id: id, hits: scroll.nextPage() };
  }

  clearScroll(id: string): boolean {
    return this.scrolls.close(id);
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
    return storage.read(() =>
      search(new SearchContext(storage.catalogue.resolve(expression, options), storage.now(), options.isCancelled)),
    );
  }
}

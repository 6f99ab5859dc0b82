import { LRUCache } from 'lru-cache';
import { CodedError } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { type Database, openDatabase } from '@/lib/sqlite';
import { read } from '../common/clause';
import type { SegmentCache } from '../segment/cache';
import { SegmentStore } from '../segment/segment-store';
import { Aliases, type FilterCheck } from './aliases';
import { Catalogue, type ResolveOptions } from './catalogue';
import type { Guard } from './guard';
import type { IndexView } from './index-view';
import { checkName, invalidName } from './names';
import { blueprint, mappingOf, Templates } from './templates';

interface Target {
  version: unknown;
  indices: IndexView[];
  filters: Map<string, JsonObject>;
}

/** The open file: its parts, and the transactions in which they are used. */
export class Storage {
  readonly database: Database;
  readonly segments: SegmentStore;
  readonly catalogue: Catalogue;
  readonly aliases: Aliases;
  readonly templates: Templates;
  private readonly targets = new LRUCache<string, Target>({ max: 100 });
  private readonly dataVersion;

  constructor(
    file: string,
    readonly cache: SegmentCache,
    readonly now: () => number,
    checkFilter: FilterCheck,
    onChange?: (index: string) => void,
    readonly guard?: Guard,
  ) {
    this.database = openDatabase(file, 'engine/storage/migrations');
    this.segments = new SegmentStore(this.database, cache);
    this.catalogue = new Catalogue(this.database, this.segments, () => cache.clear(), onChange);
    this.aliases = new Aliases(this.database, this.catalogue, checkFilter, guard);
    this.templates = new Templates(this.database, guard);
    this.dataVersion = this.database.$client.prepare('PRAGMA data_version').pluck();
  }

  /** What a search of `expression` covers, inside a read. Years of daily indices are looked up only after a change. */
  target(expression: string, options: ResolveOptions): Target {
    // SQLite's counter moves with the commits of other connections. This one's own are seen to in `write`.
    const version = this.dataVersion.get();
    const key = [expression, options.ignoreUnavailable, options.allowNoIndices, options.aliases, options.expands].join(
      ' ',
    );
    const known = this.targets.get(key);
    if (known && known.version === version) return known;
    const indices = this.catalogue.resolve(expression, { expands: ['open'], ...options, refusesClosed: true });
    const target = { version, indices, filters: this.aliases.filters(expression, indices) };
    this.targets.set(key, target);
    return target;
  }

  /** Runs `work` against one moment of the file, whatever other processes write meanwhile. */
  read<T>(work: () => T): T {
    return this.database.transaction(work, { behavior: 'deferred' });
  }

  /** All of `work` is stored, or none of it. A write inside a write can fail alone. */
  write<T>(work: () => T): T {
    try {
      return this.database.transaction(work, { behavior: 'immediate' });
    } catch (error) {
      // The ids that the failed work drew will be drawn again.
      this.catalogue.forget();
      this.cache.clear();
      throw error;
    } finally {
      this.targets.clear();
    }
  }

  createIndex(name: string, body: JsonObject, usesTemplates = true): IndexView {
    checkName('index', name);
    if (this.catalogue.find(name)) {
      throw new CodedError(400, 'resource_already_exists_exception', `index [${name}] already exists`);
    }
    if (this.aliases.exists(name)) throw invalidName('index', name, 'already exists as alias');
    const dictated = this.guard?.create(name, body);
    const own = read('create index', blueprint, dictated ?? body);
    const complete = usesTemplates && !dictated ? this.templates.complete(name, own) : own;
    const index = this.catalogue.insert(name, complete.settings, mappingOf(complete), this.now());
    for (const [alias, definition] of Object.entries(complete.aliases)) {
      this.aliases.add(index, alias, definition);
      this.aliases.checkWriteIndex(alias);
    }
    return index;
  }
}

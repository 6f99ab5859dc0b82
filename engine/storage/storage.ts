import { Aliases } from '../catalogue/aliases';
import { Catalogue } from '../catalogue/catalogue';
import type { IndexView } from '../catalogue/index-view';
import { checkName, invalidName } from '../catalogue/names';
import { blueprint, mappingOf, Templates } from '../catalogue/templates';
import { EngineError } from '../errors';
import { read } from '../json';

import type { SegmentCache } from '../segment/cache';
import { type Database, openDatabase } from './database';
import { SegmentStore } from './segment-store';

/** The open file: its parts, and the transactions in which they are used. */
export class Storage {
  readonly database: Database;
  readonly segments: SegmentStore;
  readonly catalogue: Catalogue;
  readonly aliases: Aliases;
  readonly templates: Templates;

  constructor(
    file: string,
    readonly cache: SegmentCache,
    readonly now: () => number,
    onChange?: (index: string) => void,
  ) {
    this.database = openDatabase(file, 'engine/storage/migrations');
    this.segments = new SegmentStore(this.database, cache);
    this.catalogue = new Catalogue(this.database, this.segments, onChange);
    this.aliases = new Aliases(this.database, this.catalogue);
    this.templates = new Templates(this.database);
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
    }
  }

  createIndex(name: string, body: unknown): IndexView {
    checkName('index', name);
    if (this.catalogue.find(name)) {
      throw new EngineError(400, 'resource_already_exists_exception', `index [${name}] already exists`);
    }
    if (this.aliases.exists(name)) throw invalidName('index', name, 'already exists as alias');
    const complete = this.templates.complete(name, read('create index', blueprint, body));
    const index = this.catalogue.insert(name, complete.settings, mappingOf(complete), this.now());
    for (const [alias, definition] of Object.entries(complete.aliases)) {
      this.aliases.add(index, alias, definition);
      this.aliases.checkWriteIndex(alias);
    }
    return index;
  }
}

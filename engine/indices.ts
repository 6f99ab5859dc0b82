import { type JsonObject, withoutUndefined } from '@/lib/json';
import { releaseSpace } from '@/lib/sqlite';
import type { ResolveOptions } from './catalogue/catalogue';
import { type IndexView, isRefreshDue } from './catalogue/index-view';
import { CLOSED_SETTING, flattenSettings, updatedSettings } from './catalogue/settings';
import type { Storage } from './catalogue/storage';
import { mappingOf, type Template, type TemplateKind } from './catalogue/templates';
import { META } from './segment/segment';
import { forceMerge, mergeAsNeeded, refresh } from './write/merge';

export interface IndexInfo {
  name: string;
  /** Counting writes that are not yet refreshed. */
  documents: number;
  segments: number;
  bytes: number;
  /** Whether any document, even a deleted one, has an id other than that which its sort values imply. */
  storesIds: boolean;
  settings: JsonObject;
  mappings: JsonObject;
  aliases: Record<string, JsonObject>;
}

/** Managing indices. An `expression` is names, aliases and wildcards, joined by commas. */
export class Indices {
  constructor(private readonly storage: Storage) {}

  /** `body` may hold `settings`, `mappings` and `aliases`. */
  create(name: string, body: JsonObject = {}, { usesTemplates = true } = {}): void {
    this.storage.write(() => this.storage.createIndex(name, body, usesTemplates));
  }

  get(expression: string, options?: ResolveOptions): IndexInfo[] {
    const { storage } = this;
    return storage.read(() =>
      storage.catalogue.resolve(expression, options).map((index) => ({
        name: index.name,
        documents: index.segments.reduce((sum, { current }) => sum + current.live.size, 0),
        segments: index.segments.length,
        bytes: index.segments.reduce((sum, { bytes }) => sum + bytes, 0),
        storesIds: index.segments.some(({ current }) => current.summary(META.id) !== undefined),
        settings: index.flatSettings,
        mappings: index.mapping.definition,
        aliases: storage.aliases.of(index),
      })),
    );
  }

  /** The indices as they stand. Only their description may be read: their segments need a transaction. */
  resolve(expression: string, options?: ResolveOptions): IndexView[] {
    return this.storage.read(() => this.storage.catalogue.resolve(expression, options));
  }

  /** The index that writes to a name go to, if the name is an alias. */
  writeIndexOf(alias: string): string | undefined {
    return this.storage.read(() => this.storage.aliases.writeIndex(alias));
  }

  templates(kind: TemplateKind): Template[] {
    return this.storage.read(() => this.storage.templates.all(kind));
  }

  /** Drops indices and gives their disk space back. An alias is not followed. */
  delete(expression: string, options?: ResolveOptions): void {
    const { catalogue } = this.storage;
    // By name alone, so that an index which is too damaged to open can still be dropped.
    this.storage.write(() => {
      for (const index of catalogue.list(expression, { ...options, aliases: false })) catalogue.remove(index);
    });
    releaseSpace(this.storage.database);
  }

  putMapping(expression: string, mappings: JsonObject): void {
    this.change(expression, (index) => {
      this.storage.guard?.check({ kind: 'mapping', index: index.name });
      this.storage.catalogue.update(index, { mapping: index.mapping.merge(mappings) });
    });
  }

  /** A closed index can be neither searched nor written to, and its analyzers can be changed. */
  setClosed(expression: string, isClosed: boolean): void {
    this.change(expression, (index) => {
      if (isClosed) this.storage.guard?.check({ kind: 'close', index: index.name });
      const settings = withoutUndefined({ ...index.flatSettings, [CLOSED_SETTING]: isClosed || undefined });
      this.storage.catalogue.update(refresh(this.storage, index), { settings });
    });
  }

  putSettings(expression: string, change: JsonObject): void {
    this.change(expression, (index) => {
      const settings = updatedSettings(index.flatSettings, change);
      this.storage.guard?.check({ kind: 'settings', index: index.name, settings: flattenSettings(change) });
      mappingOf({ settings, mappings: index.mapping.definition, aliases: {} });
      // A longer interval must not hide again what searches have already seen.
      const settled = isRefreshDue(index, this.storage.now()) ? refresh(this.storage, index) : index;
      this.storage.catalogue.update(settled, { settings });
    });
  }

  /** Applies all of the `add`, `remove` and `remove_index` actions, or none. */
  updateAliases(actions: JsonObject[]): void {
    this.storage.write(() => this.storage.aliases.apply(actions));
  }

  putTemplate(name: string, body: JsonObject, kind: TemplateKind = 'composable'): void {
    this.storage.write(() => this.storage.templates.put(kind, name, body));
  }

  deleteTemplate(name: string, kind: TemplateKind = 'composable'): void {
    this.storage.write(() => this.storage.templates.remove(kind, name));
  }

  refresh(expression: string): void {
    this.change(expression, (index) => mergeAsNeeded(this.storage, refresh(this.storage, index)));
  }

  forceMerge(expression: string): void {
    this.change(expression, (index) => forceMerge(this.storage, index));
  }

  private change(expression: string, apply: (index: IndexView) => void): void {
    this.storage.write(() => {
      for (const index of this.storage.catalogue.resolve(expression)) apply(index);
    });
  }
}

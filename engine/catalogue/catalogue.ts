import { type Column, eq, sql } from 'drizzle-orm';
import { LRUCache } from 'lru-cache';
import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { Database } from '@/lib/sqlite';
import { matchesWildcard } from '@/lib/wildcard';
import { Analysis } from '../analysis/analysis';
import { indexClosed, indexNotFound } from '../common/errors';
import { Mapping } from '../mapping/mapping';
import type { SegmentStore } from '../segment/segment-store';
import { aliases, indices } from '../storage/schema';
import type { IndexView } from './index-view';
import { CLOSED_SETTING, maxFieldsOf, parseSettings } from './settings';

interface IndexRef {
  id: number;
  name: string;
  generation: number;
}

export interface ResolveOptions {
  /** Passes over a name that matches nothing, which is otherwise an error. */
  ignoreUnavailable?: boolean;
  /** Whether a name may be an alias. True unless said. */
  aliases?: boolean;
  /** Whether a wildcard, or the whole expression, may match nothing. True unless said. */
  allowNoIndices?: boolean;
  /** The indices that a wildcard stands for. All unless said. */
  expands?: ('open' | 'closed')[];
  /** Whether a closed index counts as unavailable. */
  refusesClosed?: boolean;
}

interface IndexChange {
  settings?: JsonObject;
  mapping?: Mapping;
  pendingSince?: number | null;
  sequence?: number;
}

const ref = {
  id: indices.id,
  name: indices.name,
  generation: indices.generation,
  isClosed: sql<number | null>`${indices.settings} ->> ${`$."${CLOSED_SETTING}"`}`,
};
const globs = (column: Column) => sql`${column} GLOB ${sql.placeholder('glob')}`;
const toGlob = (pattern: string) => pattern.replace(/[[?]/g, '[$&]');

/** Which indices exist, and what each looks like now. Every method runs inside the caller's transaction. */
export class Catalogue {
  private readonly views = new LRUCache<number, IndexView>({ max: 20_000 });
  /** Daily indices share one mapping, so a search compiles its query once for all of them. */
  private readonly mappings = new LRUCache<string, Mapping>({ max: 1000 });
  private readonly byName;
  private readonly byAlias;
  private readonly byId;

  constructor(
    private readonly database: Database,
    private readonly segments: SegmentStore,
    /** Called when it finds that an index's analyzers have been changed, by this process or another. */
    private readonly onNewAnalysis: () => void,
    /** Told of each index whose documents or aliases are about to change. */
    readonly onChange: (index: string) => void = () => {},
  ) {
    this.byName = database.select(ref).from(indices).where(globs(indices.name)).prepare();
    this.byAlias = database
      .select(ref)
      .from(aliases)
      .innerJoin(indices, eq(aliases.indexId, indices.id))
      .where(globs(aliases.name))
      .prepare();
    this.byId = database
      .select()
      .from(indices)
      .where(eq(indices.id, sql.placeholder('id')))
      .prepare();
  }

  find(name: string): IndexView | undefined {
    const found = this.byName.all({ glob: toGlob(name) }).find((each) => each.name === name);
    return found && this.view(found);
  }

  /** The indices named by an expression such as `a,logs-*,-logs-old`, in order of name. */
  resolve(expression: string, options?: ResolveOptions): IndexView[] {
    return this.list(expression, options).map((each) => this.view(each));
  }

  /** The same, with none of them opened. */
  list(expression: string, options: ResolveOptions = {}): IndexRef[] {
    const found = new Map<string, IndexRef>();
    const parts = expression === '' || expression === '_all' ? ['*'] : expression.split(',');
    parts.forEach((part, position) => {
      if (part.startsWith('-') && position > 0) {
        for (const name of found.keys()) if (matchesWildcard(part.slice(1), name)) found.delete(name);
        return;
      }
      const glob = { glob: toGlob(part) };
      const named = [...this.byName.all(glob), ...(options.aliases === false ? [] : this.byAlias.all(glob))];
      const { expands } = options;
      const matches =
        part.includes('*') && expands
          ? named.filter(({ isClosed }) => expands.includes(isClosed ? 'closed' : 'open'))
          : named;
      if (
        matches.length === 0 &&
        (part.includes('*') ? options.allowNoIndices === false : !options.ignoreUnavailable)
      ) {
        if (part.includes('*') || this.byAlias.all(glob).length === 0) throw indexNotFound(part);
        throw illegalArgument(
          `The provided expression [${part}] matches an alias, specify the corresponding concrete indices instead.`,
        );
      }
      for (const match of matches) {
        if (!(match.isClosed && options.refusesClosed)) found.set(match.name, match);
        else if (!options.ignoreUnavailable) throw indexClosed(match.name);
      }
    });
    if (found.size === 0 && options.allowNoIndices === false) throw indexNotFound(expression);
    return [...found.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  insert(name: string, settings: JsonObject, mapping: Mapping, now: number): IndexView {
    const row = { name, settings, mappings: JSON.stringify(mapping.definition), createdAt: now };
    return this.view(this.database.insert(indices).values(row).returning(ref).get());
  }

  /** Records that the index changed, its segments included, and returns the new view. */
  update(index: IndexView, change: IndexChange = {}) {
    const { mapping, ...rest } = change;
    const generation = index.generation + 1;
    this.database
      .update(indices)
      .set({ ...rest, generation, mappings: mapping && JSON.stringify(mapping.definition) })
      .where(eq(indices.id, index.id))
      .run();
    return this.view({ id: index.id, name: index.name, generation });
  }

  remove(index: IndexRef): void {
    this.onChange(index.name);
    this.database.delete(indices).where(eq(indices.id, index.id)).run();
    this.segments.retire(this.views.get(index.id)?.segments ?? [], []);
    this.views.delete(index.id);
  }

  /** After a rollback, when views may show what never happened. */
  forget(): void {
    this.views.clear();
  }

  private view({ id, name, generation }: IndexRef): IndexView {
    const known = this.views.get(id);
    if (known?.generation === generation) return known;
    const row = this.byId.get({ id });
    if (!row) throw indexNotFound(name);
    const analysis = Analysis.of(row.settings);
    if (known && known.mapping.analysis.key !== analysis.key) this.onNewAnalysis();
    const maxFields = maxFieldsOf(row.settings);
    const mappingKey = maxFields + analysis.key + row.mappings;
    const mapping = this.mappings.get(mappingKey) ?? new Mapping(JSON.parse(row.mappings), analysis, maxFields);
    this.mappings.set(mappingKey, mapping);
    const view = {
      id,
      name,
      generation,
      mapping,
      createdAt: row.createdAt,
      pendingSince: row.pendingSince,
      sequence: row.sequence,
      flatSettings: row.settings,
      settingsKey: JSON.stringify(row.settings),
      settings: parseSettings(row.settings, mapping),
      segments: this.segments.list(id, name),
    };
    if (known) this.segments.retire(known.segments, view.segments);
    this.views.set(id, view);
    return view;
  }
}

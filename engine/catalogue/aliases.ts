import { and, eq, sql } from 'drizzle-orm';
import * as z from 'zod';
import { CodedError, illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject, withoutUndefined } from '@/lib/json';
import type { Database } from '@/lib/sqlite';
import { matchesWildcard } from '@/lib/wildcard';
import { flag, oneOrMany, read, scalar, soleEntry } from '../common/clause';
import { aliases, indices } from '../storage/schema';
import type { Catalogue } from './catalogue';
import type { Guard } from './guard';
import type { IndexView } from './index-view';
import { checkName, invalidName } from './names';

// Every routing leads to the one shard, so it is kept only to be read back.
const route = scalar.transform(String).optional();
const definition = z.strictObject({
  is_write_index: flag.optional(),
  filter: jsonObject.optional(),
  routing: route,
  index_routing: route,
  search_routing: route,
});

export function parseAlias(json: unknown): JsonObject {
  const { routing, index_routing = routing, search_routing = routing, ...rest } = read('alias', definition, json ?? {});
  return withoutUndefined({ ...rest, index_routing, search_routing });
}

const names = oneOrMany(z.string()).default([]);
const action = definition.extend({ index: names, indices: names, alias: names, aliases: names });

/** Throws if the query could not run on the index. */
export type FilterCheck = (index: IndexView, filter: unknown) => void;

/** Other names for indices. Every method runs inside the caller's transaction. */
export class Aliases {
  private readonly filtered;

  constructor(
    private readonly database: Database,
    private readonly catalogue: Catalogue,
    private readonly checkFilter: FilterCheck,
    private readonly guard?: Guard,
  ) {
    const hasFilter = sql`${aliases.definition} -> 'filter' IS NOT NULL`;
    this.filtered = database.select({ name: aliases.name }).from(aliases).where(hasFilter).prepare();
  }

  /** By index name, what a search of `expression` is limited to. An index that it also reaches unfiltered has no entry. */
  filters(expression: string, searched: readonly IndexView[]): Map<string, JsonObject> {
    const patterns = expression.split(',');
    const isNamed = (name: string) => patterns.some((pattern) => matchesWildcard(pattern, name));
    if (!this.filtered.all().some(({ name }) => isNamed(name))) return new Map();
    return new Map(
      searched.flatMap((index) => {
        const should = Object.entries(this.of(index)).flatMap(([name, { filter }]) => (isNamed(name) ? [filter] : []));
        return isNamed(index.name) || should.includes(undefined) ? [] : [[index.name, { bool: { should } }] as const];
      }),
    );
  }

  of(index: IndexView): Record<string, JsonObject> {
    const rows = this.database.select().from(aliases).where(eq(aliases.indexId, index.id)).all();
    return Object.fromEntries(rows.map((row) => [row.name, row.definition]));
  }

  exists(name: string): boolean {
    return this.database.select().from(aliases).where(eq(aliases.name, name)).limit(1).get() !== undefined;
  }

  /** The index that writes to `name` go to; undefined if `name` is no alias. */
  writeIndex(name: string): string | undefined {
    const members = this.members(name);
    if (members.length === 0) return undefined;
    const isWritable = ({ is_write_index }: JsonObject) => is_write_index ?? members.length === 1;
    const target = members.find((member) => isWritable(member.definition));
    if (!target) {
      throw illegalArgument(
        `no write index is defined for alias [${name}]. The write index may be explicitly disabled using is_write_index=false or the alias points to multiple indices without one being designated as a write index`,
      );
    }
    return target.index;
  }

  add(index: IndexView, name: string, json: unknown): void {
    checkName('alias', name);
    if (this.catalogue.find(name)) throw invalidName('alias', name, 'an index exists with the same name as the alias');
    const row = { name, indexId: index.id, definition: parseAlias(json) };
    this.guard?.check({ kind: 'add alias', index: index.name, alias: name, definition: row.definition });
    // Compiled now, so that a bad filter is refused here and not at every search.
    if (row.definition.filter) this.checkFilter(index, row.definition.filter);
    this.catalogue.onChange(index.name);
    this.database
      .insert(aliases)
      .values(row)
      .onConflictDoUpdate({ target: [aliases.name, aliases.indexId], set: row })
      .run();
  }

  /** Call when all changes are made, as a swap passes through a state with two write indices. */
  checkWriteIndex(name: string): void {
    const writers = this.members(name).filter((member) => member.definition.is_write_index === true);
    if (writers.length > 1) {
      throw illegalArgument(`alias [${name}] has more than one write index [${writers.map(({ index }) => index)}]`);
    }
  }

  /** Applies the `actions` of Elasticsearch's `_aliases` request. */
  apply(actions: unknown[]): void {
    const added = new Set<string>();
    // Indices go first, so that an alias can take the name of one that the same request removes.
    const removesIndex = (json: unknown) => soleEntry('alias action', json)[0] === 'remove_index';
    for (const json of actions.toSorted((a, b) => Number(removesIndex(b)) - Number(removesIndex(a)))) {
      const [verb, body] = soleEntry('alias action', json);
      const { index, indices, alias, aliases, ...settings } = read(verb, action, body);
      const [patterns, aliasNames] = [index.concat(indices), alias.concat(aliases)];
      if (patterns.length === 0) throw illegalArgument(`alias action [${verb}] needs an index`);
      if (aliasNames.length === 0 && verb !== 'remove_index')
        throw illegalArgument(`alias action [${verb}] needs an alias`);
      const targets = this.catalogue.resolve(patterns.join(), { aliases: false });
      if (verb === 'add') {
        for (const name of aliasNames) {
          for (const target of targets) this.add(target, name, settings);
          added.add(name);
        }
      } else if (verb === 'remove') {
        this.remove(targets, aliasNames);
      } else if (verb === 'remove_index') {
        for (const target of targets) this.catalogue.remove(target);
      } else {
        throw illegalArgument(`unknown alias action [${verb}]`);
      }
    }
    for (const name of added) this.checkWriteIndex(name);
  }

  private remove(targets: IndexView[], patterns: string[]): void {
    const doomed = targets.flatMap((index) =>
      Object.keys(this.of(index))
        .filter((name) => patterns.some((pattern) => pattern === '_all' || matchesWildcard(pattern, name)))
        .map((name) => ({ index, name })),
    );
    if (doomed.length === 0) throw new CodedError(404, 'aliases_not_found_exception', `aliases [${patterns}] missing`);
    for (const { index, name } of doomed) {
      this.guard?.check({ kind: 'remove alias', index: index.name, alias: name });
      this.catalogue.onChange(index.name);
      this.database
        .delete(aliases)
        .where(and(eq(aliases.indexId, index.id), eq(aliases.name, name)))
        .run();
    }
  }

  private members(name: string) {
    return this.database
      .select({ index: indices.name, definition: aliases.definition })
      .from(aliases)
      .innerJoin(indices, eq(aliases.indexId, indices.id))
      .where(eq(aliases.name, name))
      .all();
  }
}

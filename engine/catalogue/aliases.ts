import { and, eq } from 'drizzle-orm';
import * as z from 'zod';
import { EngineError, illegalArgument } from '../errors';
import { flag, type JsonObject, oneOrMany, read, soleEntry } from '../json';
import type { Database } from '../storage/database';
import { aliases, indices } from '../storage/schema';
import { matchesWildcard } from '../wildcard';
import type { Catalogue } from './catalogue';
import type { IndexView } from './index-view';
import { checkName, invalidName } from './names';

const definition = z.strictObject({ is_write_index: flag.optional() });
const names = oneOrMany(z.string()).default([]);
const action = definition.extend({ index: names, indices: names, alias: names, aliases: names });

/** Other names for indices. Every method runs inside the caller's transaction. */
export class Aliases {
  constructor(
    private readonly database: Database,
    private readonly catalogue: Catalogue,
  ) {}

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
    if (!target) throw illegalArgument(`no write index is defined for alias [${name}]`);
    return target.index;
  }

  add(index: IndexView, name: string, json: unknown): void {
    checkName('alias', name);
    if (this.catalogue.find(name)) throw invalidName('alias', name, 'an index exists with the same name as the alias');
    const row = { name, indexId: index.id, definition: read('alias', definition, json) };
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
    for (const json of actions) {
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
        .filter((name) => patterns.some((pattern) => matchesWildcard(pattern, name)))
        .map((name) => and(eq(aliases.indexId, index.id), eq(aliases.name, name))),
    );
    if (doomed.length === 0) throw new EngineError(404, 'aliases_not_found_exception', `aliases [${patterns}] missing`);
    for (const which of doomed) this.database.delete(aliases).where(which).run();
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

import { and, eq } from 'drizzle-orm';
import * as z from 'zod';
import { EngineError, illegalArgument } from '../errors';
import { count, type JsonObject, jsonObject, mergeDeep, oneOrMany, read } from '../json';
import { expandDots, Mapping } from '../mapping/mapping';
import type { Database } from '../storage/database';
import { templates } from '../storage/schema';
import { matchesWildcard } from '../wildcard';
import { flattenSettings, parseSettings } from './settings';

/** What an index is made from: the body of a create request, or a template's part of it. */
export const blueprint = z.strictObject({
  settings: jsonObject.default({}).transform(flattenSettings),
  mappings: jsonObject.default({}).transform((json) => expandDots(json)),
  aliases: jsonObject.default({}),
});
export type Blueprint = z.infer<typeof blueprint>;

const template = z.strictObject({
  index_patterns: oneOrMany(z.string()),
  priority: count.default(0),
  template: blueprint.prefault({}),
  version: count.optional(),
  _meta: jsonObject.optional(),
});

const overlap = (a: string, b: string) => matchesWildcard(a, b) || matchesWildcard(b, a);

/** Index templates, as `_index_template` takes them. Every method runs inside the caller's transaction. */
export class Templates {
  constructor(private readonly database: Database) {}

  put(name: string, body: JsonObject): void {
    const added = read('index template', template, body);
    parseSettings(added.template.settings, new Mapping(added.template.mappings));
    const rival = this.all().find(
      (other) =>
        other.name !== name &&
        other.priority === added.priority &&
        other.index_patterns.some((a) => added.index_patterns.some((b) => overlap(a, b))),
    );
    if (rival) throw illegalArgument(`index template [${name}] overlaps [${rival.name}], which has the same priority`);
    this.database
      .insert(templates)
      .values({ kind: 'composable', name, body })
      .onConflictDoUpdate({ target: [templates.kind, templates.name], set: { body } })
      .run();
  }

  remove(name: string): void {
    const which = and(eq(templates.kind, 'composable'), eq(templates.name, name));
    if (this.database.delete(templates).where(which).run().changes === 0) {
      throw new EngineError(404, 'index_template_missing_exception', `index_template [${name}] missing`);
    }
  }

  /** Lays a create request over the matching template of the highest priority. */
  complete(index: string, request: Blueprint): Blueprint {
    const [best] = this.all()
      .filter((each) => each.index_patterns.some((pattern) => matchesWildcard(pattern, index)))
      .sort((a, b) => b.priority - a.priority);
    if (!best) return request;
    const aliases = Object.entries(best.template.aliases).map(([name, json]) => [
      name.replaceAll('{index}', index),
      json,
    ]);
    return {
      settings: { ...best.template.settings, ...request.settings },
      mappings: mergeDeep(best.template.mappings, request.mappings),
      aliases: { ...Object.fromEntries(aliases), ...request.aliases },
    };
  }

  private all() {
    const rows = this.database.select().from(templates).all();
    return rows.map(({ name, body }) => ({ name, ...read('index template', template, body) }));
  }
}

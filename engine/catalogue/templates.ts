import { and, eq } from 'drizzle-orm';
import * as z from 'zod';
import { CodedError, illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject, mapValues } from '@/lib/json';
import type { Database } from '@/lib/sqlite';
import { matchesWildcard } from '@/lib/wildcard';
import { Analysis } from '../analysis/analysis';
import { count, numeric, oneOrMany, read } from '../common/clause';
import { invalidRequest } from '../common/errors';
import { expandDots, mergeDefinitions } from '../mapping/definition';
import { Mapping } from '../mapping/mapping';
import { templates } from '../storage/schema';
import { parseAlias } from './aliases';
import type { Guard } from './guard';
import { flattenSettings, maxFieldsOf, parseSettings } from './settings';

/** What an index is made from: the body of a create request, or a template's part of it. */
export const blueprint = z.strictObject({
  settings: jsonObject.default({}).transform(flattenSettings),
  mappings: jsonObject.default({}).transform((json) => expandDots(json)),
  aliases: jsonObject.default({}).transform((json) => mapValues(json, parseAlias)),
});
export type Blueprint = z.infer<typeof blueprint>;

/** Checks the settings too, as each refers to the other. */
export function mappingOf({ settings, mappings }: Blueprint): Mapping {
  const mapping = new Mapping(mappings, Analysis.of(settings), maxFieldsOf(settings));
  parseSettings(settings, mapping);
  return mapping;
}

const shared = { index_patterns: oneOrMany(z.string()), version: count.optional() };

/** `composable` is what `_index_template` takes, and `legacy` what `_template` takes. */
const SCHEMAS = {
  composable: z.strictObject({
    ...shared,
    priority: count.default(0),
    template: blueprint.prefault({}),
    _meta: jsonObject.optional(),
    data_stream: z.strictObject({}).optional(),
    composed_of: z.array(z.never('component templates are not supported')).optional(),
  }),
  legacy: blueprint
    .extend({ ...shared, order: numeric.default(0) })
    .transform(({ index_patterns, version, order, ...template }) => ({
      index_patterns,
      version,
      priority: order,
      template,
    })),
};

export type TemplateKind = keyof typeof SCHEMAS;

export interface Template {
  name: string;
  index_patterns: string[];
  priority: number;
  version?: number;
  _meta?: JsonObject;
  data_stream?: JsonObject;
  template: Blueprint;
}

function parseTemplate(kind: TemplateKind, name: string, body: JsonObject): Template {
  if (body.index_patterns === undefined) throw invalidRequest('index patterns are missing');
  return { name, ...read<Omit<Template, 'name'>>('index template', SCHEMAS[kind], body) };
}

const overlap = (a: string, b: string) => matchesWildcard(a, b) || matchesWildcard(b, a);

const layOver = (under: Blueprint, over: Blueprint): Blueprint => ({
  settings: { ...under.settings, ...over.settings },
  mappings: mergeDefinitions(under.mappings, over.mappings),
  aliases: { ...under.aliases, ...over.aliases },
});

/** Those that fit an index, from the lowest priority to the highest. */
export const templatesFor = (index: string, all: Template[]) =>
  all
    .filter((each) => each.index_patterns.some((pattern) => matchesWildcard(pattern, index)))
    .sort((a, b) => a.priority - b.priority);

/** Index templates. Every method runs inside the caller's transaction. */
export class Templates {
  constructor(
    private readonly database: Database,
    private readonly guard?: Guard,
  ) {}

  put(kind: TemplateKind, name: string, body: JsonObject): void {
    const added = parseTemplate(kind, name, body);
    mappingOf(added.template);
    const { index_patterns: patterns, priority, template } = added;
    this.guard?.check({
      kind: 'put template',
      name,
      patterns,
      priority,
      aliases: Object.keys(template.aliases),
      isComposable: kind === 'composable',
    });
    const rival = this.all(kind).find(
      (other) =>
        other.name !== name &&
        other.priority === added.priority &&
        other.index_patterns.some((a) => added.index_patterns.some((b) => overlap(a, b))),
    );
    if (rival && kind === 'composable') {
      throw illegalArgument(`index template [${name}] overlaps [${rival.name}], which has the same priority`);
    }
    this.database
      .insert(templates)
      .values({ kind, name, body })
      .onConflictDoUpdate({ target: [templates.kind, templates.name], set: { body } })
      .run();
  }

  remove(kind: TemplateKind, pattern: string): void {
    const doomed = this.all(kind).filter(({ name }) => matchesWildcard(pattern, name));
    if (doomed.length === 0 && pattern !== '*') {
      throw new CodedError(404, 'index_template_missing_exception', `index_template [${pattern}] missing`);
    }
    for (const { name } of doomed) {
      this.guard?.check({ kind: 'remove template', name, isComposable: kind === 'composable' });
      this.database
        .delete(templates)
        .where(and(eq(templates.kind, kind), eq(templates.name, name)))
        .run();
    }
  }

  /** Lays a create request over the matching composable template of the highest priority, or else over all legacy ones. */
  complete(index: string, request: Blueprint): Blueprint {
    const matching = (kind: TemplateKind) => templatesFor(index, this.all(kind));
    const best = matching('composable').slice(-1);
    const layers = (best.length > 0 ? best : matching('legacy')).map(({ template }) => {
      const aliases = Object.entries(template.aliases).map(
        ([name, json]) => [name.replaceAll('{index}', index), json] as const,
      );
      return { ...template, aliases: Object.fromEntries(aliases) };
    });
    return [...layers, request].reduce(layOver);
  }

  all(kind: TemplateKind): Template[] {
    const rows = this.database.select().from(templates).where(eq(templates.kind, kind)).all();
    return rows.map(({ name, body }) => parseTemplate(kind, name, body));
  }
}

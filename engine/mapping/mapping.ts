import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import { matchesWildcard } from '@/lib/wildcard';
import { Analysis } from '../analysis/analysis';
import { flag, read } from '../common/clause';
import { mapperError, queryError } from '../common/errors';
import { LIMITS } from '../common/limits';
import { aliasesIn, expandDots, isLeafDefinition, mergeDefinitions } from './definition';
import { DynamicRules, dynamicOptions } from './dynamic';
import { ALL_FIELD, checkRedefinition, type Field } from './field';
import { parseField } from './parse-field';

/** A mapped object: the root of a document, or one inside it. */
export class ObjectField {
  readonly children = new Map<string, Field | ObjectField>();

  constructor(
    readonly path: string,
    /** What becomes of an unmapped key: it is mapped, kept only in `_source`, or refused. */
    readonly dynamic: boolean | 'strict',
    /** False if what it holds is kept in `_source` but never read. */
    readonly isEnabled: boolean,
    /** Whether each of its objects is searched as a document of its own. */
    readonly isNested = false,
  ) {}

  pathOf(name: string): string {
    return this.path ? `${this.path}.${name}` : name;
  }
}

const RESERVED = new Set([
  '_id',
  '_index',
  '_source',
  '_version',
  '_shape',
  '_type',
  '_seq_no',
  '_routing',
  '_doc',
  '_all',
]);

const shared = {
  dynamic: z.union([flag, z.literal('strict')]).optional(),
  enabled: flag.default(true),
  include_in_all: flag.optional(),
  properties: jsonObject.default({}),
};
const rootDefinition = z.strictObject({
  ...shared,
  ...dynamicOptions.shape,
  _meta: jsonObject.optional(),
  _source: z.strictObject({ enabled: flag.default(true) }).prefault({}),
  _all: z.looseObject({ enabled: flag.default(true) }).prefault({ enabled: false }),
});
const aliasDefinition = z.strictObject({ type: z.literal('alias'), path: z.string() });
const objectDefinition = z.strictObject({ ...shared, type: z.enum(['object', 'nested']).optional() });

/** The templates of Logstash and the Beats name these types. Their values are kept in `_source`, and no request may read them. */
const UNREAD_TYPES = new Set<unknown>(['constant_keyword', 'flattened', 'histogram']);

export const isMetadataField = (path: string) => RESERVED.has(path) && path !== ALL_FIELD;

export const isRootOption = (name: string) => Object.hasOwn(rootDefinition.shape, name);

/** The fields of an index. Immutable: `merge` returns a wider mapping. */
export class Mapping {
  readonly definition: JsonObject;
  readonly root: ObjectField;
  /** By path, multi-fields and the fields of nested objects included. */
  readonly fields = new Map<string, Field>();
  readonly objects = new Map<string, ObjectField>();
  readonly storesSource: boolean;
  readonly dynamicRules: DynamicRules;
  private readonly aliases: Map<string, string>;
  private readonly aliasesOf = new Map<string, string[]>();
  /** The type at each path of one of `UNREAD_TYPES`. */
  private readonly unread = new Map<string, unknown>();

  constructor(
    json: unknown,
    readonly analysis = Analysis.of(),
    private readonly maxFields: number = LIMITS.fields,
  ) {
    this.definition = expandDots(read('mappings', jsonObject, json, mapperError));
    const root = read('mappings', rootDefinition, this.definition, mapperError);
    this.storesSource = root._source.enabled;
    this.dynamicRules = new DynamicRules(root);
    const { enabled: hasAll, ...all } = root._all;
    if (hasAll)
      this.fields.set(ALL_FIELD, parseField(ALL_FIELD, { ...all, type: 'text' }, { analysis, isInAll: undefined }));
    this.root = new ObjectField('', root.dynamic ?? true, root.enabled);
    this.aliases = aliasesIn(this.definition);
    for (const [alias, target] of this.aliases) obtain(this.aliasesOf, target, () => []).push(alias);
    this.addChildren(this.root, root.properties, hasAll ? (root.include_in_all ?? true) : undefined);
    for (const [alias, target] of this.aliases) {
      if (this.unread.has(target)) this.unread.set(alias, this.unread.get(target));
      else if (!this.fields.has(alias) || this.nestingOf(alias).at(-1) !== this.nestingOf(target).at(-1))
        throw mapperError(
          `Invalid [path] value [${target}] for field alias [${alias}]: it must be a field in the same scope, and no multi-field`,
        );
    }
    for (const { path, copyTo } of this.fields.values()) {
      const crossing = copyTo.find((target) => this.nestingOf(target).at(-1) !== this.nestingOf(path).at(-1));
      if (crossing)
        throw mapperError(
          `[copy_to] from [${path}] to [${crossing}] is not supported: it enters or leaves a nested object`,
        );
    }
  }

  /** Adds fields. What exists can change only in ways that leave its stored values their meaning. */
  merge(addition: JsonObject): Mapping {
    const merged = new Mapping(mergeDefinitions(this.definition, expandDots(addition)), this.analysis, this.maxFields);
    for (const alias of new Set([...this.aliases.keys(), ...merged.aliases.keys()])) {
      const target = merged.aliases.get(alias);
      if (this.aliases.has(alias) ? target !== this.aliases.get(alias) : this.fields.has(String(target)))
        throw illegalArgument(
          `the field alias [${alias}] cannot be written to or changed, and is not supported unless it is mapped together with its field`,
        );
    }
    for (const old of [this.root, ...this.objects.values()]) {
      const object = old === this.root ? merged.root : merged.objects.get(old.path);
      if (object?.isNested !== old.isNested || object.isEnabled !== old.isEnabled) {
        throw illegalArgument(`object mapping [${old.path}] cannot change its [type] or [enabled]`);
      }
    }
    if (merged.storesSource !== this.storesSource || merged.fields.has(ALL_FIELD) !== this.fields.has(ALL_FIELD)) {
      throw illegalArgument('Cannot update parameter [enabled] of [_source] or [_all]');
    }
    for (const [path, old] of this.fields) {
      const field = merged.fields.get(path);
      if (!field) throw illegalArgument(`mapper [${path}] cannot be changed from type [${old.type}] to [object]`);
      checkRedefinition(old, field);
    }
    return merged;
  }

  /** Refuses a path whose values are stored but cannot be searched, where finding nothing would be a wrong answer. */
  checkReadable(path: string): void {
    for (const [each, type] of this.unread) {
      if (`${path}.`.startsWith(`${each}.`))
        throw queryError(`searching [${path}] is not supported: a field of type [${type}] is kept only in _source`);
    }
  }

  /** The fields that a name with wildcards stands for. */
  fieldsLike(pattern: string): Field[] {
    if (!pattern.includes('*')) return [this.fields.get(pattern) ?? []].flat();
    return [...this.fields.values()].filter(({ path }) => path !== ALL_FIELD && matchesWildcard(pattern, path));
  }

  /** The nested objects that hold `path` or are at it, outermost first. */
  nestingOf(path: string): ObjectField[] {
    return [...this.objects.values()].filter((object) => object.isNested && `${path}.`.startsWith(`${object.path}.`));
  }

  private addChildren(parent: ObjectField, properties: JsonObject, isInAll: boolean | undefined): void {
    for (const [name, json] of Object.entries(properties)) {
      const path = parent.pathOf(name);
      if (RESERVED.has(path)) throw mapperError(`Field [${path}] is a metadata field and cannot be mapped`);
      const definition = read(`mapping of ${path}`, jsonObject, json, mapperError);
      if (definition.type === 'alias') {
        read(`mapping of ${path}`, aliasDefinition, definition, mapperError);
      } else if (UNREAD_TYPES.has(definition.type)) {
        const object = new ObjectField(path, false, false);
        parent.children.set(name, object);
        this.objects.set(path, object);
        this.unread.set(path, definition.type);
      } else if (isLeafDefinition(definition)) {
        const field = parseField(path, definition, {
          analysis: this.analysis,
          isInAll,
          aliases: this.aliasesOf.get(path),
        });
        parent.children.set(name, field);
        for (const each of [field, ...field.multiFields]) this.fields.set(each.path, each);
      } else {
        const inner = read(`mapping of ${path}`, objectDefinition, definition, mapperError);
        const object = new ObjectField(path, inner.dynamic ?? parent.dynamic, inner.enabled, inner.type === 'nested');
        parent.children.set(name, object);
        this.objects.set(path, object);
        this.addChildren(
          object,
          inner.properties,
          isInAll === undefined || object.isNested ? undefined : (inner.include_in_all ?? isInAll),
        );
      }
      if (this.fields.size + this.objects.size > this.maxFields) {
        throw illegalArgument(`Limit of total fields [${this.maxFields}] has been exceeded`);
      }
    }
  }
}

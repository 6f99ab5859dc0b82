import * as z from 'zod';
import { illegalArgument, mapperError } from '../errors';
import { flag, isObject, type JsonObject, jsonObject, mergeDeep, read } from '../json';
import { LIMITS } from '../limits';
import { type Field, parseField } from './field';

/** A mapped object: the root of a document, or one inside it. */
export class ObjectField {
  readonly children = new Map<string, Field | ObjectField>();

  constructor(
    readonly path: string,
    /** What becomes of an unmapped key: it is mapped, kept only in `_source`, or refused. */
    readonly dynamic: boolean | 'strict',
  ) {}

  pathOf(name: string): string {
    return this.path ? `${this.path}.${name}` : name;
  }
}

const RESERVED = new Set(['_id', '_index', '_source', '_version', '_shape', '_type', '_seq_no', '_routing', '_doc']);

const shared = { dynamic: z.union([flag, z.literal('strict')]).optional(), properties: jsonObject.default({}) };
const rootDefinition = z.strictObject({ ...shared, _meta: jsonObject.optional() });
const objectDefinition = z.strictObject({ ...shared, type: z.literal('object').optional() });

/** The mapping that holds `definition` at a dotted path. */
export function definitionAt(path: string, definition: unknown): JsonObject {
  const names = path.split('.');
  if (names.some((name) => name.trim() === '')) throw mapperError(`field name [${path}] has an empty part`);
  if (names.length > LIMITS.objectDepth) throw tooDeep(path);
  const [name = '', ...rest] = names;
  return { properties: { [name]: rest.length > 0 ? definitionAt(rest.join('.'), definition) : definition } };
}

const tooDeep = (path: string) =>
  illegalArgument(`Limit of mapping depth [${LIMITS.objectDepth}] has been exceeded by [${path}]`);

/** Spells dotted field names out as objects, so that each field has one place. */
export function expandDots(json: JsonObject, depth = 0): JsonObject {
  if (!isObject(json.properties)) return json;
  let expanded: JsonObject = { ...json, properties: {} };
  for (const [name, child] of Object.entries(json.properties)) {
    if (depth >= LIMITS.objectDepth) throw tooDeep(name);
    expanded = mergeDeep(expanded, definitionAt(name, isObject(child) ? expandDots(child, depth + 1) : child));
  }
  return expanded;
}

/** The fields of an index. Immutable: `merge` returns a wider mapping. */
export class Mapping {
  readonly definition: JsonObject;
  readonly root: ObjectField;
  readonly fields = new Map<string, Field>();
  private size = 0;

  constructor(json: unknown) {
    this.definition = expandDots(read('mappings', jsonObject, json, mapperError));
    const { dynamic = true, properties } = read('mappings', rootDefinition, this.definition, mapperError);
    this.root = this.addChildren(new ObjectField('', dynamic), properties);
  }

  /** Adds fields. A field that exists cannot change, as its stored values would change meaning. */
  merge(addition: JsonObject): Mapping {
    const added = new Mapping(addition);
    for (const [path, field] of added.fields) {
      const old = this.fields.get(path);
      if (old && old.type !== field.type) {
        throw illegalArgument(`mapper [${path}] cannot be changed from type [${old.type}] to [${field.type}]`);
      }
      if (old && (old.format?.name !== field.format?.name || !sameJson(old.nullValue, field.nullValue))) {
        throw illegalArgument(`Mapper for [${path}] conflicts with existing mapper`);
      }
    }
    return new Mapping(mergeDeep(this.definition, added.definition));
  }

  /** The field at `path`, or every field inside the object there. */
  fieldsUnder(path: string): Field[] {
    return [...this.fields.values()].filter((field) => field.path === path || field.path.startsWith(`${path}.`));
  }

  private addChildren(parent: ObjectField, properties: JsonObject): ObjectField {
    for (const [name, json] of Object.entries(properties)) {
      const path = parent.pathOf(name);
      if (RESERVED.has(path)) throw mapperError(`Field [${path}] is a metadata field and cannot be mapped`);
      if (++this.size > LIMITS.fields)
        throw illegalArgument(`Limit of total fields [${LIMITS.fields}] has been exceeded`);
      const definition = read(`mapping of ${path}`, jsonObject, json, mapperError);
      if (definition.type === undefined || definition.type === 'object') {
        const inner = read(`mapping of ${path}`, objectDefinition, definition, mapperError);
        const object = new ObjectField(path, inner.dynamic ?? parent.dynamic);
        parent.children.set(name, this.addChildren(object, inner.properties));
      } else {
        const field = parseField(path, definition);
        parent.children.set(name, field);
        this.fields.set(path, field);
      }
    }
    return parent;
  }
}

const sameJson = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

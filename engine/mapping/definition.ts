import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject } from '@/lib/json';
import { LIMITS } from '../common/limits';

// Mappings as JSON, before they are checked.

const tooDeep = (path: string) =>
  illegalArgument(`Limit of mapping depth [${LIMITS.objectDepth}] has been exceeded by [${path}]`);

/** The mapping that holds `definition` at a dotted path. */
export function definitionAt(path: string, definition: unknown): JsonObject {
  const names = path.split('.');
  if (names.some((name) => name.trim() === '')) throw illegalArgument(`field name [${path}] has an empty part`);
  if (names.length > LIMITS.objectDepth) throw tooDeep(path);
  const [name = '', ...rest] = names;
  return { properties: { [name]: rest.length > 0 ? definitionAt(rest.join('.'), definition) : definition } };
}

/** Spells dotted field names out as objects, so that each field has one place. */
export function expandDots(json: JsonObject, depth = 0): JsonObject {
  if (!isObject(json.properties)) return json;
  const properties = new Map<string, unknown>();
  for (const [path, child] of Object.entries(json.properties)) {
    if (depth >= LIMITS.objectDepth) throw tooDeep(path);
    addNamed(properties, definitionAt(path, isObject(child) ? expandDots(child, depth + 1) : child).properties);
  }
  return { ...json, properties: Object.fromEntries(properties) };
}

export const isLeafDefinition = ({ type }: JsonObject) => type !== undefined && type !== 'object' && type !== 'nested';

function addNamed(known: Map<string, unknown>, named: unknown): Map<string, unknown> {
  for (const [name, json] of Object.entries(isObject(named) ? named : {})) {
    const old = known.get(name);
    known.set(name, isObject(old) && isObject(json) ? mergeDefinitions(old, json) : json);
  }
  return known;
}

const templateName = (json: unknown) => (isObject(json) ? Object.keys(json).join() : '');

/** Objects merge. A field's options are replaced as a whole, but it keeps its multi-fields. */
export function mergeDefinitions(under: JsonObject, over: JsonObject): JsonObject {
  const merged = isLeafDefinition(over) ? { ...over } : { ...under, ...over };
  for (const key of ['properties', 'fields']) {
    if (isObject(under[key]) && (over[key] === undefined || isObject(over[key]))) {
      merged[key] = Object.fromEntries(addNamed(new Map(Object.entries(under[key])), over[key]));
    }
  }
  if (Array.isArray(under.dynamic_templates) && Array.isArray(over.dynamic_templates)) {
    const all: unknown[] = [...under.dynamic_templates, ...over.dynamic_templates];
    merged.dynamic_templates = [...new Map(all.map((each) => [templateName(each), each])).values()];
  }
  return merged;
}

/** By the path of each field of type `alias`, the path that it stands for. */
export function aliasesIn(
  { properties }: JsonObject,
  prefix = '',
  found = new Map<string, string>(),
): Map<string, string> {
  for (const [name, child] of Object.entries(isObject(properties) ? properties : {})) {
    if (!isObject(child)) continue;
    if (child.type === 'alias') found.set(prefix + name, String(child.path));
    else aliasesIn(child, `${prefix}${name}.`, found);
  }
  return found;
}

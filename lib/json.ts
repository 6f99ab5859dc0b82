import * as z from 'zod';

export type JsonObject = Record<string, unknown>;

/** A number that is written with a point. A plain `2` may count as a whole number; this `2.0` never does. */
export class Double {
  constructor(readonly value: number) {}

  toJSON(): number {
    return this.value;
  }
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Double);
}

const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*$/;

/** A number, or its decimal spelling; NaN for anything else. Unlike `Number`, '' and '0x10' are not numbers. */
export function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  if (value instanceof Double) return value.value;
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : Number.NaN;
}

export function show(value: unknown): string {
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  return text.length > 100 ? `${text.slice(0, 100)}…` : text;
}

/** Passes the object through untouched, so that keys such as `__proto__` stay ordinary keys. */
export const jsonObject = z.custom<JsonObject>(isObject, 'expected an object');
/** Objects merge key by key; any other value of `over` replaces the one under it. */
export function mergeDeep(under: JsonObject, over: JsonObject): JsonObject {
  const merged = new Map(Object.entries(under));
  for (const [key, value] of Object.entries(over)) {
    const old = merged.get(key);
    merged.set(key, isObject(old) && isObject(value) ? mergeDeep(old, value) : value);
  }
  return Object.fromEntries(merged);
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(target: JsonObject, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Every leaf under a dotted path, whether the document spells it with objects, arrays or dots. */
export function valuesAt(json: unknown, path: string): unknown[] {
  if (!isObject(json)) return Array.isArray(json) ? json.flatMap((item) => valuesAt(item, path)) : [];
  return Object.entries(json).flatMap(([key, value]) => {
    if (key === path) return [value];
    return path.startsWith(`${key}.`) ? valuesAt(value, path.slice(key.length + 1)) : [];
  });
}

export const mapValues = <From, To>(object: Record<string, From>, change: (value: From, key: string) => To) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

export const withoutUndefined = (object: JsonObject): JsonObject =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));

/** Turns dotted names into objects. */
export function unflatten(flat: JsonObject): JsonObject {
  const nest = (name: string, value: unknown) => name.split('.').reduceRight((inner, key) => ({ [key]: inner }), value);
  return Object.entries(flat).reduce<JsonObject>((all, entry) => mergeDeep(all, jsonObject.parse(nest(...entry))), {});
}

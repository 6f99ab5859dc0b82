import { illegalArgument } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { Double, isObject } from '@/lib/json';
import { doubleText } from '../common/json-text';
import { runtimeError } from './errors';

/** A script's value. Every whole number is a 64-bit bigint and every other a double, so 1 / 2 is 0 as in Java. */
export type Value = null | boolean | bigint | number | string | Value[] | Map<Value, Value> | JavaObject;

/** An object of one of the few classes that scripts know. Two are equal if they are of one class and print the same. */
export abstract class JavaObject {
  abstract readonly type: string;
  abstract readonly text: string;
}

export class Point extends JavaObject {
  readonly type = 'GeoPoint';

  constructor(readonly point: GeoPoint) {
    super();
  }

  get text(): string {
    return `${doubleText(this.point.lat)}, ${doubleText(this.point.lon)}`;
  }
}

/** A member of an enum, such as `DayOfWeek.MONDAY`. There is one object for each, so it can be a map's key. */
export class Constant extends JavaObject {
  constructor(
    readonly type: string,
    readonly text: string,
    readonly number: number,
  ) {
    super();
  }
}

export class StringBuilder extends JavaObject {
  readonly type = 'StringBuilder';
  text = '';
}

export function typeName(value: Value): string {
  if (value === null) return 'null';
  if (value instanceof JavaObject) return value.type;
  if (typeof value === 'object') return Array.isArray(value) ? 'List' : 'Map';
  if (typeof value === 'string') return 'String';
  return typeof value === 'bigint' ? 'long' : typeof value === 'number' ? 'double' : 'boolean';
}

export const cannotCast = (value: Value, type: string) => runtimeError(`cannot cast ${typeName(value)} to ${type}`);

export function toDouble(value: Value): number {
  if (typeof value !== 'number' && typeof value !== 'bigint') throw cannotCast(value, 'a number');
  return Number(value);
}

export function toBoolean(value: Value): boolean {
  if (typeof value !== 'boolean') throw cannotCast(value, 'boolean');
  return value;
}

export function asString(value: Value): string {
  if (typeof value !== 'string') throw cannotCast(value, 'String');
  return value;
}

export function asWhole(value: Value): number {
  if (typeof value !== 'bigint') throw cannotCast(value, 'long');
  return Number(value);
}

/** A map finds its keys by identity, which for these values is the same as by equality. */
export function asKey(value: Value): Value {
  if (typeof value !== 'object' || value === null || value instanceof Constant) return value;
  throw runtimeError(`a ${typeName(value)} is not supported as the key of a map`);
}

/** Java's narrowing: a whole number wraps, while a double stops at the limit and NaN becomes 0. */
export function toWhole(value: Value, bits: number): bigint {
  if (typeof value === 'bigint') return BigInt.asIntN(bits, value);
  const double = toDouble(value);
  const limit = 2n ** BigInt(Math.max(bits, 32) - 1);
  if (Number.isNaN(double)) return 0n;
  return BigInt.asIntN(bits, double >= limit ? limit - 1n : double < -limit ? -limit : BigInt(Math.trunc(double)));
}

const WHOLE_BITS = new Map(Object.entries({ byte: 8, short: 16, int: 32, long: 64 }));

export const TYPE_NAMES = new Set([
  ...WHOLE_BITS.keys(),
  ...['float', 'double', 'boolean', 'String', 'def', 'Object', 'List', 'ArrayList', 'Map', 'HashMap', 'StringBuilder'],
  ...['ZonedDateTime', 'Instant', 'LocalDateTime', 'LocalDate', 'LocalTime', 'DayOfWeek', 'Month'],
  ...['ZoneId', 'Duration', 'DateTimeFormatter', 'DecimalFormat'],
]);

/** Without `explicit`, as in an assignment, a double is not cut to a whole number. */
export function cast(value: Value, type: string, explicit: boolean): Value {
  const bits = WHOLE_BITS.get(type);
  if (bits !== undefined) {
    if (!explicit && typeof value === 'number') throw cannotCast(value, type);
    return toWhole(value, bits);
  }
  if (type === 'double') return toDouble(value);
  if (type === 'float') return Math.fround(toDouble(value));
  if (type === 'boolean') return toBoolean(value);
  if (type === 'def' || type === 'Object' || value === null || type.endsWith(typeName(value))) return value;
  throw cannotCast(value, type);
}

/** Bounds the text and the depth of a value that is written out, which a loop can make huge or circular. */
const MAX_WRITTEN = 1_000_000;
const MAX_DEPTH = 50;

export function toText(value: Value): string {
  if (typeof value === 'number') return doubleText(value);
  if (value instanceof JavaObject) return value.text;
  if (value === null || typeof value !== 'object') return String(value);
  // Refuses a collection that is too large to print.
  toJson(value);
  if (Array.isArray(value)) return `[${value.map(toText).join(', ')}]`;
  return `{${[...value].map(([key, item]) => `${toText(key)}=${toText(item)}`).join(', ')}}`;
}

export function fromJson(json: unknown): Value {
  if (json instanceof Double) return json.value;
  if (typeof json === 'number') return Number.isInteger(json) && Math.abs(json) < 2 ** 63 ? BigInt(json) : json;
  if (typeof json === 'string' || typeof json === 'boolean') return json;
  if (Array.isArray(json)) return json.map(fromJson);
  return isObject(json) ? new Map(Object.entries(json).map(([key, item]) => [key, fromJson(item)])) : null;
}

export function toJson(root: Value): unknown {
  let written = 0;
  const write = (value: Value, depth: number): unknown => {
    if (value instanceof Point) return value.point;
    if (value instanceof JavaObject) return write(value.text, depth);
    written += typeof value === 'string' ? 1 + value.length / 10 : 1;
    if (depth > 0 && value === root) throw illegalArgument('Iterable object is self-referencing itself');
    if (written > MAX_WRITTEN || depth > MAX_DEPTH) throw runtimeError('a value is too large, or refers to itself');
    if (typeof value === 'bigint') return Number(value);
    if (typeof value === 'number') return Number.isInteger(value) ? new Double(value) : value;
    if (Array.isArray(value)) return value.map((item) => write(item, depth + 1));
    return value instanceof Map
      ? Object.fromEntries([...value].map(([key, item]) => [toText(key), write(item, depth + 1)]))
      : value;
  };
  return write(root, 0);
}

import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { isObject } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import { runtimeError } from './errors';

/** A script's value. Every whole number is a 64-bit bigint and every other a double, so 1 / 2 is 0 as in Java. */
export type Value =
  | null
  | boolean
  | bigint
  | number
  | string
  | Value[]
  | Map<string, Value>
  | Instant
  | Point
  | DayOfWeek
  | StringBuilder;

export class Instant {
  constructor(readonly millis: number) {}
}

export class Point {
  constructor(readonly point: GeoPoint) {}
}

export class DayOfWeek {
  /** 1 is Monday. */
  constructor(readonly number: number) {}
}

const DAY_NAMES = ['MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY', 'SUNDAY'];

export class StringBuilder {
  text = '';
}

export function typeName(value: Value): string {
  if (value instanceof DayOfWeek) return 'DayOfWeek';
  if (value instanceof StringBuilder) return 'StringBuilder';
  if (value === null) return 'null';
  if (value instanceof Instant) return 'ZonedDateTime';
  if (value instanceof Point) return 'GeoPoint';
  if (typeof value === 'object') return Array.isArray(value) ? 'List' : 'Map';
  return typeof value === 'bigint'
    ? 'long'
    : typeof value === 'number'
      ? 'double'
      : typeof value === 'string'
        ? 'String'
        : 'boolean';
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
  ...['float', 'double', 'boolean', 'String', 'def', 'Object', 'List', 'ArrayList', 'Map', 'HashMap'],
  ...['ZonedDateTime', 'DayOfWeek', 'StringBuilder'],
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

/** A double as Java writes it: `1.0`, `1.0E7`. */
export function doubleText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  const text = size === 0 || (size >= 1e-3 && size < 1e7) ? String(value) : value.toExponential();
  return text.replace(/^(-?\d+)(e|$)/, '$1.0$2').replace(/e\+?/, 'E');
}

/** Bounds the text and the depth of a value that is written out, which a loop can make huge or circular. */
const MAX_WRITTEN = 1_000_000;
const MAX_DEPTH = 50;

export function toText(value: Value): string {
  if (typeof value === 'number') return doubleText(value);
  if (value instanceof Instant) return DateFormat.DEFAULT.print(value.millis);
  if (value instanceof Point) return `${doubleText(value.point.lat)}, ${doubleText(value.point.lon)}`;
  if (value instanceof DayOfWeek) return at(DAY_NAMES, value.number - 1);
  if (value instanceof StringBuilder) return value.text;
  if (value === null || typeof value !== 'object') return String(value);
  // Refuses a collection that is too large to print.
  toJson(value);
  if (Array.isArray(value)) return `[${value.map(toText).join(', ')}]`;
  return `{${[...value].map(([key, item]) => `${key}=${toText(item)}`).join(', ')}}`;
}

/** Marks a number as a double, which `fromJson` would take for a long if it happens to be whole. */
export class Double {
  constructor(readonly value: number) {}
}

export function fromJson(json: unknown): Value {
  if (json instanceof Double) return json.value;
  if (typeof json === 'number') return Number.isSafeInteger(json) ? BigInt(json) : json;
  if (typeof json === 'string' || typeof json === 'boolean') return json;
  if (Array.isArray(json)) return json.map(fromJson);
  return isObject(json) ? new Map(Object.entries(json).map(([key, item]) => [key, fromJson(item)])) : null;
}

export function toJson(root: Value): unknown {
  let written = 0;
  const write = (value: Value, depth: number): unknown => {
    if (value instanceof DayOfWeek || value instanceof StringBuilder) return write(toText(value), depth);
    written += typeof value === 'string' ? 1 + value.length / 10 : 1;
    if (depth > 0 && value === root) throw illegalArgument('Iterable object is self-referencing itself');
    if (written > MAX_WRITTEN || depth > MAX_DEPTH) throw runtimeError('a value is too large, or refers to itself');
    if (typeof value === 'bigint') return Number(value);
    if (value instanceof Instant) return toText(value);
    if (value instanceof Point) return value.point;
    if (Array.isArray(value)) return value.map((item) => write(item, depth + 1));
    return value instanceof Map
      ? Object.fromEntries([...value].map(([key, item]) => [key, write(item, depth + 1)]))
      : value;
  };
  return write(root, 0);
}

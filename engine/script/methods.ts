import { haversineMetres } from '@/lib/geo/distance';
import { runtimeError } from './errors';
import { table } from './method-table';
import { areEqual, boundedText } from './operators';
import { DecimalFormat } from './string-format';
import { Duration, Formatter, Time, Zone } from './time';
import { CONSTANT, DURATION, FORMATTER, TIME, ZONE } from './time-methods';
import {
  asKey,
  asString,
  Constant,
  cannotCast,
  cast,
  Point,
  StringBuilder,
  toDouble,
  toText,
  typeName,
  type Value,
} from './values';

export function position(value: Value, length: number): number {
  if (typeof value !== 'bigint') throw cannotCast(value, 'int');
  if (value < 0 || value >= length) throw runtimeError(`index ${value} is out of bounds for length ${length}`);
  return Number(value);
}

function first(list: Value[]): Value {
  const [value] = list;
  if (value !== undefined) return value;
  throw runtimeError(
    "A document doesn't have a value for a field! Use doc[<field>].size()==0 to check if a document is missing a field!",
  );
}

/** Unlike `==`, this never takes 1 for 1.0. */
const isSame = (a: Value, b: Value) => typeof a === typeof b && areEqual(a, b);

const NUMBER = table<number | bigint>({
  'intValue/0': (self) => cast(self, 'int', true),
  'longValue/0': (self) => cast(self, 'long', true),
  'floatValue/0': (self) => cast(self, 'float', true),
  'doubleValue/0': (self) => Number(self),
  'isNaN/0': (self) => Number.isNaN(self),
  'isInfinite/0': (self) => Math.abs(Number(self)) === Number.POSITIVE_INFINITY,
});

const STRING = table<string>({
  'length/0': (self) => BigInt(self.length),
  'isEmpty/0': (self) => self === '',
  'contains/1': (self, part) => self.includes(asString(part)),
  'startsWith/1': (self, part) => self.startsWith(asString(part)),
  'endsWith/1': (self, part) => self.endsWith(asString(part)),
  'indexOf/1': (self, part) => BigInt(self.indexOf(asString(part))),
  'lastIndexOf/1': (self, part) => BigInt(self.lastIndexOf(asString(part))),
  'substring/1': (self, from) => self.slice(position(from, self.length + 1)),
  'substring/2': (self, from, to) => {
    const end = position(to, self.length + 1);
    return self.slice(position(from, end + 1), end);
  },
  'replace/2': (self, old, replacement) => {
    let result: string | undefined;
    for (const part of self.split(asString(old)))
      result = result === undefined ? part : boundedText(result + asString(replacement) + part);
    return result ?? '';
  },
  'splitOnToken/1': (self, token) => self.split(asString(token)),
  'toLowerCase/0': (self) => self.toLowerCase(),
  'toUpperCase/0': (self) => self.toUpperCase(),
  'equalsIgnoreCase/1': (self, other) => other !== null && self.toLowerCase() === asString(other).toLowerCase(),
  'trim/0': (self) => self.trim(),
});

function firstPoint(list: Value[]) {
  const value = first(list);
  if (!(value instanceof Point)) throw cannotCast(value, 'GeoPoint');
  return value.point;
}

/** A field's values, `doc['f']`, are a list too. */
const LIST = table<Value[]>({
  'size/0': (self) => BigInt(self.length),
  'getLength/0': (self) => BigInt(self.length),
  'isEmpty/0': (self) => self.length === 0,
  'get/1': (self, index) => self[position(index, self.length)] ?? null,
  'contains/1': (self, wanted) => self.some((item) => isSame(item, wanted)),
  'indexOf/1': (self, wanted) => BigInt(self.findIndex((item) => isSame(item, wanted))),
  'add/1': (self, item) => self.push(item) > 0,
  'remove/1': (self, index) => self.splice(position(index, self.length), 1)[0] ?? null,
  'getValue/0': first,
  'getLat/0': (self) => firstPoint(self).lat,
  'getLon/0': (self) => firstPoint(self).lon,
  'arcDistance/2': (self, lat, lon) => haversineMetres(firstPoint(self), { lat: toDouble(lat), lon: toDouble(lon) }),
});

const MAP = table<Map<Value, Value>>({
  'size/0': (self) => BigInt(self.size),
  'isEmpty/0': (self) => self.size === 0,
  'get/1': (self, key) => self.get(asKey(key)) ?? null,
  'getOrDefault/2': (self, key, fallback) => (self.has(asKey(key)) ? (self.get(key) ?? null) : fallback),
  'containsKey/1': (self, key) => self.has(asKey(key)),
  'keySet/0': (self) => [...self.keys()],
  'values/0': (self) => [...self.values()],
  'put/2': (self, key, value) => {
    const old = self.get(asKey(key)) ?? null;
    self.set(asKey(key), value);
    return old;
  },
  'remove/1': (self, key) => {
    const old = self.get(asKey(key)) ?? null;
    self.delete(asKey(key));
    return old;
  },
});

const POINT = table<Point>({ 'getLat/0': (self) => self.point.lat, 'getLon/0': (self) => self.point.lon });

const BUILDER = table<StringBuilder>({
  'length/0': (self) => BigInt(self.text.length),
  'append/1': (self, more) => Object.assign(self, { text: boundedText(self.text + toText(more)) }),
});

const DECIMALS = table<DecimalFormat>({ 'format/1': (self, number) => self.print(toDouble(number)) });

const ANY = table<Value>({ 'toString/0': toText, 'equals/1': (self, other) => isSame(self, other) });

export const METHOD_NAMES = new Set(
  [NUMBER, STRING, LIST, MAP, TIME, ZONE, FORMATTER, DURATION, CONSTANT, POINT, BUILDER, DECIMALS, ANY].flatMap(
    (each) => [...each.keys()],
  ),
);

function tryCall(self: Value, name: string, [a = null, b = null]: Value[]): Value | undefined {
  if (typeof self === 'number' || typeof self === 'bigint') return NUMBER.get(name)?.(self, a, b);
  if (typeof self === 'string') return STRING.get(name)?.(self, a, b);
  if (Array.isArray(self)) return LIST.get(name)?.(self, a, b);
  if (self instanceof Map) return MAP.get(name)?.(self, a, b);
  if (self instanceof Time) return TIME.get(name)?.(self, a, b);
  if (self instanceof Zone) return ZONE.get(name)?.(self, a, b);
  if (self instanceof Formatter) return FORMATTER.get(name)?.(self, a, b);
  if (self instanceof Duration) return DURATION.get(name)?.(self, a, b);
  if (self instanceof Constant) return CONSTANT.get(name)?.(self, a, b);
  if (self instanceof StringBuilder) return BUILDER.get(name)?.(self, a, b);
  if (self instanceof DecimalFormat) return DECIMALS.get(name)?.(self, a, b);
  return self instanceof Point ? POINT.get(name)?.(self, a, b) : undefined;
}

export function callMethod(self: Value, name: string, args: Value[]): Value {
  const signature = `${name}/${args.length}`;
  let result = tryCall(self, signature, args);
  if (result === undefined && self !== null) result = ANY.get(signature)?.(self, args[0] ?? null, null);
  if (result === undefined) throw runtimeError(`${typeName(self)} has no method [${signature}]`);
  return result;
}

/** `self.key` or `self[key]`: a map's entry, a list's item, or a getter, so that `.value` calls `getValue()`. */
export function readMember(self: Value, key: Value): Value {
  if (key === 'value' && Array.isArray(self)) return first(self);
  if (self instanceof Map) return self.get(asKey(key)) ?? null;
  if (Array.isArray(self) && typeof key === 'bigint') {
    return self[position(key < 0 ? key + BigInt(self.length) : key, self.length)] ?? null;
  }
  const name = toText(key).replace(/^./, (letter) => letter.toUpperCase());
  const result = tryCall(self, `get${name}/0`, []) ?? tryCall(self, `is${name}/0`, []);
  if (result === undefined) throw runtimeError(`${typeName(self)} has no field [${toText(key)}]`);
  return result;
}

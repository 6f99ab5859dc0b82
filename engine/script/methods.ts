import { haversineMetres } from '@/lib/geo/distance';
import { DAY } from '@/lib/time/duration';
import { type DateParts, isoWeekday, partsOf } from '@/lib/time/wall-time';
import { runtimeError } from './errors';
import { areEqual, boundedText } from './operators';
import {
  cannotCast,
  cast,
  DayOfWeek,
  Instant,
  Point,
  StringBuilder,
  toDouble,
  toText,
  typeName,
  type Value,
} from './values';

/** Methods by name. A name ends with the number of arguments, as Painless overloads by that alone. */
type Methods<Self> = Record<`${string}/${number}`, (self: Self, a: Value, b: Value) => Value>;

const table = <Self>(methods: Methods<Self>) => new Map(Object.entries(methods));

function text(value: Value): string {
  if (typeof value !== 'string') throw cannotCast(value, 'String');
  return value;
}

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

const NUMBER = table<number | bigint>({
  'intValue/0': (self) => cast(self, 'int', true),
  'longValue/0': (self) => cast(self, 'long', true),
  'floatValue/0': (self) => cast(self, 'float', true),
  'doubleValue/0': (self) => Number(self),
  'isNaN/0': (self) => Number.isNaN(self),
});

const STRING = table<string>({
  'length/0': (self) => BigInt(self.length),
  'isEmpty/0': (self) => self === '',
  'contains/1': (self, part) => self.includes(text(part)),
  'startsWith/1': (self, part) => self.startsWith(text(part)),
  'endsWith/1': (self, part) => self.endsWith(text(part)),
  'indexOf/1': (self, part) => BigInt(self.indexOf(text(part))),
  'lastIndexOf/1': (self, part) => BigInt(self.lastIndexOf(text(part))),
  'substring/1': (self, from) => self.slice(position(from, self.length + 1)),
  'substring/2': (self, from, to) => {
    const end = position(to, self.length + 1);
    return self.slice(position(from, end + 1), end);
  },
  'replace/2': (self, old, replacement) => {
    let result: string | undefined;
    for (const part of self.split(text(old)))
      result = result === undefined ? part : boundedText(result + text(replacement) + part);
    return result ?? '';
  },
  'splitOnToken/1': (self, token) => self.split(text(token)),
  'toLowerCase/0': (self) => self.toLowerCase(),
  'toUpperCase/0': (self) => self.toUpperCase(),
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
  'contains/1': (self, wanted) => self.some((item) => areEqual(item, wanted)),
  'indexOf/1': (self, wanted) => BigInt(self.findIndex((item) => areEqual(item, wanted))),
  'add/1': (self, item) => self.push(item) > 0,
  'remove/1': (self, index) => self.splice(position(index, self.length), 1)[0] ?? null,
  'getValue/0': first,
  'getLat/0': (self) => firstPoint(self).lat,
  'getLon/0': (self) => firstPoint(self).lon,
  'arcDistance/2': (self, lat, lon) => haversineMetres(firstPoint(self), { lat: toDouble(lat), lon: toDouble(lon) }),
});

const MAP = table<Map<string, Value>>({
  'size/0': (self) => BigInt(self.size),
  'isEmpty/0': (self) => self.size === 0,
  'get/1': (self, key) => self.get(toText(key)) ?? null,
  'getOrDefault/2': (self, key, fallback) => self.get(toText(key)) ?? fallback,
  'containsKey/1': (self, key) => self.has(toText(key)),
  'keySet/0': (self) => [...self.keys()],
  'values/0': (self) => [...self.values()],
  'put/2': (self, key, value) => {
    const old = self.get(toText(key)) ?? null;
    self.set(toText(key), value);
    return old;
  },
  'remove/1': (self, key) => {
    const old = self.get(toText(key)) ?? null;
    self.delete(toText(key));
    return old;
  },
});

const part = (name: keyof DateParts) => (self: Instant) => BigInt(partsOf(self.millis)[name]);

const INSTANT = table<Instant>({
  'toInstant/0': (self) => self,
  'toEpochMilli/0': (self) => BigInt(self.millis),
  'getMillis/0': (self) => BigInt(self.millis),
  'toEpochSecond/0': (self) => BigInt(Math.floor(self.millis / 1000)),
  'getYear/0': part('year'),
  'getMonthValue/0': part('month'),
  'getDayOfMonth/0': part('day'),
  'getHour/0': part('hour'),
  'getMinute/0': part('minute'),
  'getSecond/0': part('second'),
  'getDayOfWeek/0': (self) => BigInt(isoWeekday(self.millis)),
  'getDayOfWeekEnum/0': (self) => new DayOfWeek(isoWeekday(self.millis)),
  'getDayOfYear/0': ({ millis }) => BigInt(Math.round((millis - new Date(millis).setUTCMonth(0, 1)) / DAY) + 1),
});

const POINT = table<Point>({ 'getLat/0': (self) => self.point.lat, 'getLon/0': (self) => self.point.lon });

const DAY_OF_WEEK = table<DayOfWeek>({ 'getValue/0': (self) => BigInt(self.number) });

const BUILDER = table<StringBuilder>({
  'length/0': (self) => BigInt(self.text.length),
  'append/1': (self, more) => Object.assign(self, { text: boundedText(self.text + toText(more)) }),
});

const ANY = table<Value>({ 'toString/0': toText, 'equals/1': areEqual });

export const METHOD_NAMES = new Set(
  [NUMBER, STRING, LIST, MAP, INSTANT, POINT, DAY_OF_WEEK, BUILDER, ANY].flatMap((each) => [...each.keys()]),
);

function tryCall(self: Value, name: string, [a = null, b = null]: Value[]): Value | undefined {
  if (typeof self === 'number' || typeof self === 'bigint') return NUMBER.get(name)?.(self, a, b);
  if (typeof self === 'string') return STRING.get(name)?.(self, a, b);
  if (Array.isArray(self)) return LIST.get(name)?.(self, a, b);
  if (self instanceof Map) return MAP.get(name)?.(self, a, b);
  if (self instanceof Instant) return INSTANT.get(name)?.(self, a, b);
  if (self instanceof DayOfWeek) return DAY_OF_WEEK.get(name)?.(self, a, b);
  if (self instanceof StringBuilder) return BUILDER.get(name)?.(self, a, b);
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
  if (self instanceof Map) return self.get(toText(key)) ?? null;
  if (Array.isArray(self) && typeof key === 'bigint') {
    return self[position(key < 0 ? key + BigInt(self.length) : key, self.length)] ?? null;
  }
  const name = toText(key).replace(/^./, (letter) => letter.toUpperCase());
  const result = tryCall(self, `get${name}/0`, []) ?? tryCall(self, `is${name}/0`, []);
  if (result === undefined) throw runtimeError(`${typeName(self)} has no field [${toText(key)}]`);
  return result;
}

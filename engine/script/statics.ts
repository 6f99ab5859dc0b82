import { at } from '@/lib/arrays';
import { toNumber } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import { wallTimeFrom } from '@/lib/time/date-pattern';
import { SECOND } from '@/lib/time/duration';
import { wallTimeOf } from '@/lib/time/wall-time';
import { parseOffset } from '@/lib/time/zone';
import { runtimeError } from './errors';
import { MATH_FUNCTIONS, type ScriptFunction } from './math';
import { MOVING } from './moving';
import { boundedText } from './operators';
import { formatString } from './string-format';
import {
  asFormatter,
  asTime,
  asZone,
  Duration,
  Formatter,
  instanceOf,
  MONTHS,
  Time,
  UNITS,
  WEEKDAYS,
  Zone,
} from './time';
import { TIME_FIELDS } from './time-methods';
import { asString, asWhole, Constant, cannotCast, toDouble, toText, type Value } from './values';

// What a script reaches through the name of a class.

const notA = (type: string, text: string) => runtimeError(`[${text}] cannot be read as ${type}`);

function parseWhole(value: Value, bits: number): bigint {
  const text = asString(value);
  const whole = /^[+-]?\d{1,20}$/.test(text) ? BigInt(text) : undefined;
  if (whole === undefined || BigInt.asIntN(bits, whole) !== whole) throw notA('a whole number', text);
  return whole;
}

function parseDouble(value: Value): number {
  const text = asString(value);
  if (/^(NaN|[+-]?Infinity)$/.test(text)) return Number(text);
  if (Number.isNaN(toNumber(text))) throw notA('a number', text);
  return toNumber(text);
}

function parseZoned(value: Value): Time {
  const text = asString(value);
  const [, moment = '', offset = '', region] = /^(.+T.+(Z|[+-]\d\d:\d\d))(?:\[(.+)\])?$/.exec(text) ?? [];
  const [millis, shift] = [DateFormat.DEFAULT.tryParse(moment), parseOffset(offset)];
  if (millis === undefined || shift === undefined) throw notA('a date with an offset', text);
  return new Time(millis, 'ZonedDateTime', region ? new Zone(region) : Zone.ofOffset(shift));
}

const MIDNIGHT = { hour: 0, minute: 0, second: 0, millisecond: 0 };

function parseLocal(type: 'LocalDate' | 'LocalDateTime', value: Value, formatter: Value): Time {
  const found = asFormatter(formatter).pattern.read(asString(value));
  const wall = found && wallTimeFrom(type === 'LocalDate' ? { ...found, ...MIDNIGHT } : found);
  if (wall === undefined) throw notA(`a ${type}`, asString(value));
  return new Time(wall, type);
}

function asList(value: Value): Value[] {
  if (!Array.isArray(value)) throw cannotCast(value, 'List');
  return value;
}

const asLocale = instanceOf(Constant, 'Locale');

/** Java starts a week on the day that the locale does, which for `Locale.ROOT` alone is Monday. */
function formatterOf(value: Value, locale?: string): Formatter {
  const pattern = asString(value);
  if (locale !== 'ROOT' && /[Yw]|(?<!e)ee?(?!e)/.test(pattern.replace(/'[^']*'/g, '')))
    throw runtimeError(
      `the weeks of [${pattern}] depend on a locale: give Locale.ROOT for ISO weeks, and write yyyy for the year`,
    );
  return new Formatter(pattern);
}

const ISO_DATE = new Formatter('yyyy-MM-dd');
const ISO_DATE_TIME = new Formatter("yyyy-MM-dd'T'HH:mm[:ss[.SSS]]");

const FUNCTIONS: Record<`${string}.${string}/${number}`, (a: Value, b: Value, c: Value) => Value> = {
  'Boolean.parseBoolean/1': (text) => text !== null && asString(text).toLowerCase() === 'true',
  'Integer.parseInt/1': (text) => parseWhole(text, 32),
  'Long.parseLong/1': (text) => parseWhole(text, 64),
  'Double.parseDouble/1': parseDouble,
  'Float.parseFloat/1': (text) => Math.fround(parseDouble(text)),
  'Integer.toString/1': (whole) => String(asWhole(whole)),
  'Long.toString/1': (whole) => (typeof whole === 'bigint' ? String(whole) : String(asWhole(whole))),
  'Double.toString/1': (number) => toText(toDouble(number)),
  'Double.isNaN/1': (number) => Number.isNaN(toDouble(number)),
  'Double.isFinite/1': (number) => Number.isFinite(toDouble(number)),
  'Double.isInfinite/1': (number) => Math.abs(toDouble(number)) === Number.POSITIVE_INFINITY,
  'String.valueOf/1': toText,
  'String.join/2': (separator, parts) =>
    asList(parts).reduce<string>(
      (text, part, i) => boundedText(text + (i ? asString(separator) : '') + asString(part)),
      '',
    ),
  'String.format/2': (pattern, values) => formatString(asString(pattern), asList(values)),
  'ZoneId.of/1': (id) => new Zone(asString(id)),
  'ZoneOffset.of/1': (id) => new Zone(asString(id)),
  'Instant.ofEpochMilli/1': (millis) => new Time(asWhole(millis), 'Instant'),
  'Instant.ofEpochSecond/1': (seconds) => new Time(asWhole(seconds) * SECOND, 'Instant'),
  'Instant.parse/1': (text) => new Time(parseZoned(text).millis, 'Instant'),
  'ZonedDateTime.parse/1': parseZoned,
  'ZonedDateTime.ofInstant/2': (instant, zone) => new Time(asTime(instant).millis, 'ZonedDateTime', asZone(zone)),
  'LocalDateTime.ofInstant/2': (instant, zone) =>
    new Time(asZone(zone).rules.wallTime(asTime(instant).millis), 'LocalDateTime'),
  'LocalDateTime.parse/1': (text) => parseLocal('LocalDateTime', text, ISO_DATE_TIME),
  'LocalDateTime.parse/2': (text, formatter) => parseLocal('LocalDateTime', text, formatter),
  'LocalDate.parse/1': (text) => parseLocal('LocalDate', text, ISO_DATE),
  'LocalDate.parse/2': (text, formatter) => parseLocal('LocalDate', text, formatter),
  'LocalDate.of/3': (year, month, day) => {
    const date = { year: asWhole(year), month: asWhole(month), day: asWhole(day) };
    const wall = wallTimeOf({ ...date, ...MIDNIGHT });
    if (wall === undefined) throw notA('a date', Object.values(date).join('-'));
    return new Time(wall, 'LocalDate');
  },
  'DateTimeFormatter.ofPattern/1': (pattern) => formatterOf(pattern),
  'DateTimeFormatter.ofPattern/2': (pattern, locale) => formatterOf(pattern, asLocale(locale).text),
  'Duration.between/2': (start, end) => new Duration(asTime(end).millis - asTime(start).millis),
};

const MOVING_ARITIES = new Map(Object.entries({ stdDev: 2, ewma: 2, holt: 3 }));

/** By class, name and number of arguments. */
export const STATIC_FUNCTIONS = new Map<string, Omit<ScriptFunction, 'arity'>>([
  ...[...MATH_FUNCTIONS].map(([name, each]) => [`Math.${name}/${each.arity}`, each] as const),
  ...Object.entries(FUNCTIONS).map(([name, call]) => {
    const apply = ([a = null, b = null, c = null]: Value[]) => call(a, b, c);
    return [name, { apply, givesDouble: /parse(Double|Float)/.test(name) }] as const;
  }),
  ...Object.entries(MOVING).map(([name, compute]) => {
    const apply = (args: Value[]) => {
      const [a, b] = args.slice(1).map(toDouble);
      return compute(asList(at(args, 0)).map(toDouble), a, b);
    };
    return [`MovingFunctions.${name}/${MOVING_ARITIES.get(name) ?? 1}`, { apply, givesDouble: true }] as const;
  }),
]);

const members = (type: string, ...names: string[]) => names.map((name, i) => new Constant(type, name, i));

export const STATIC_CONSTANTS = new Map<string, Value>([
  ...Object.entries({
    'Math.PI': Math.PI,
    'Math.E': Math.E,
    'Integer.MAX_VALUE': 2n ** 31n - 1n,
    'Integer.MIN_VALUE': -(2n ** 31n),
    'Long.MAX_VALUE': 2n ** 63n - 1n,
    'Long.MIN_VALUE': -(2n ** 63n),
    'Double.MAX_VALUE': Number.MAX_VALUE,
    'Double.NaN': Number.NaN,
    'Double.POSITIVE_INFINITY': Number.POSITIVE_INFINITY,
    'Double.NEGATIVE_INFINITY': Number.NEGATIVE_INFINITY,
    'ZoneOffset.UTC': Zone.UTC,
    'DateTimeFormatter.ISO_LOCAL_DATE': ISO_DATE,
  }),
  ...[
    ...WEEKDAYS,
    ...MONTHS,
    ...UNITS,
    ...members('TextStyle', 'FULL', 'SHORT'),
    ...members('Locale', 'ROOT', 'ENGLISH', 'US'),
  ].map((each) => [`${each.type}.${each.text.toUpperCase()}`, each] as const),
  ...TIME_FIELDS.map((each) => [each.text, each] as const),
]);

export const CLASS_NAMES = new Set(
  [...STATIC_FUNCTIONS.keys(), ...STATIC_CONSTANTS.keys()].map((name) => name.slice(0, name.indexOf('.'))),
);

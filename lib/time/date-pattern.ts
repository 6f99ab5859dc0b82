import { at } from '../arrays';
import { illegalArgument } from '../errors';
import { DAY_NAMES, dayOfYear, isoWeek, MONTH_NAMES, startOfWeekday, startOfYear } from './calendar';
import { DAY } from './duration';
import { formatOffset, isoWeekday, partsOf, wallTimeOf } from './wall-time';
import { parseOffset, type TimeZone } from './zone';

/** Each thing that a pattern can say, read off a wall time. */
const PARTS = {
  year: (date: Date) => date.getUTCFullYear(),
  quarter: (date: Date) => Math.floor(date.getUTCMonth() / 3) + 1,
  month: (date: Date) => date.getUTCMonth() + 1,
  day: (date: Date) => date.getUTCDate(),
  dayOfYear: (date: Date) => dayOfYear(date.getTime()),
  weekYear: (date: Date) => isoWeek(date.getTime()).weekYear,
  week: (date: Date) => isoWeek(date.getTime()).week,
  weekday: (date: Date) => isoWeekday(date.getTime()),
  hour: (date: Date) => date.getUTCHours(),
  clockHour: (date: Date) => date.getUTCHours() % 12 || 12,
  half: (date: Date) => (date.getUTCHours() < 12 ? 1 : 2),
  minute: (date: Date) => date.getUTCMinutes(),
  second: (date: Date) => date.getUTCSeconds(),
  millisecond: (date: Date) => date.getUTCMilliseconds(),
};

type Part = keyof typeof PARTS;
export type Found = Partial<Record<Part | 'offset', number>>;

/** One layout of a date. */
export interface DatePattern {
  /** What the text says; undefined if it does not fit. */
  read(text: string): Found | undefined;
  print(instant: number, zone: TimeZone): string;
}

interface Piece {
  syntax: string;
  print(wall: Date, offset: number): string;
  /** Absent from plain text. */
  field?: { part: keyof Found; parse(text: string): number };
}

/** For each letter, what it stands for and the most digits that it takes. */
const NUMBERS = new Map<string, [Part, digits: number]>([
  ['y', ['year', 4]],
  ['u', ['year', 4]],
  ['Y', ['weekYear', 4]],
  ['Q', ['quarter', 2]],
  ['M', ['month', 2]],
  ['w', ['week', 2]],
  ['d', ['day', 2]],
  ['D', ['dayOfYear', 3]],
  ['e', ['weekday', 2]],
  ['H', ['hour', 2]],
  ['h', ['clockHour', 2]],
  ['m', ['minute', 2]],
  ['s', ['second', 2]],
]);

function numbered(part: Part, width: number, digits: number): Piece {
  const isShortYear = digits === 4 && width === 2;
  const value = (wall: Date) => (isShortYear ? PARTS[part](wall) % 100 : PARTS[part](wall));
  return {
    syntax: `\\d{${width},${isShortYear ? 2 : digits}}`,
    print: (wall) => String(value(wall)).padStart(width, '0'),
    field: { part, parse: (text) => Number(text) + (isShortYear ? 2000 : 0) },
  };
}

const named = (part: Part, names: string[]): Piece => ({
  syntax: names.join('|'),
  print: (wall) => at(names, PARTS[part](wall) - 1),
  field: { part, parse: (text) => names.indexOf(text) + 1 },
});

function piece(token: string, pattern: string): Piece {
  if (token === '[' || token === ']') return { syntax: token === '[' ? '(?:' : ')?', print: () => '' };
  if (!/^[a-zA-Z]/.test(token)) {
    const text = token.startsWith("'") ? token.slice(1, -1) || "'" : token;
    return { syntax: text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'), print: () => text };
  }
  const width = token.length;
  const number = NUMBERS.get(token.charAt(0));
  if (number && width <= number[1]) return numbered(number[0], width, number[1]);
  const cut = (names: string[]) => (width === 4 ? names : names.map((name) => name.slice(0, 3)));
  if (/^M{3,4}$/.test(token)) return named('month', cut(MONTH_NAMES));
  if (/^(E{1,4}|e{3,4})$/.test(token)) return named('weekday', cut(DAY_NAMES));
  if (token === 'a') return named('half', ['AM', 'PM']);
  if (/^S{1,9}$/.test(token)) {
    return {
      syntax: String.raw`\d{1,9}`,
      print: (wall) => String(wall.getUTCMilliseconds()).padStart(3, '0').padEnd(width, '0').slice(0, width),
      field: { part: 'millisecond', parse: (text) => Number(text.padEnd(3, '0').slice(0, 3)) },
    };
  }
  if (/^(X{1,3}|x{1,3}|Z{1,3})$/.test(token)) {
    const separator = width === 3 && token !== 'ZZZ' ? ':' : '';
    const print = (_: Date, offset: number) => {
      if (offset === 0 && token.startsWith('X')) return 'Z';
      const text = formatOffset(offset, separator);
      return /^[Xx]$/.test(token) ? text.replace(/00$/, '') : text;
    };
    const parse = (text: string) => parseOffset(text) ?? Number.NaN;
    return { syntax: String.raw`Z|[+-]\d\d(?::?\d\d)?`, print, field: { part: 'offset', parse } };
  }
  throw illegalArgument(`invalid format [${pattern}]: [${token}] is not supported`);
}

/** Bounds the time that a text can take to be tried against optional parts. */
const MAX_PARTS = 20;

/** Compiles a pattern of Java's, such as `EEE d MMM yyyy[ HH:mm]`. Names are English, and weeks are those of ISO 8601. */
export function compilePattern(pattern: string): DatePattern {
  const tokens = pattern.match(/'[^']*'|([a-zA-Z])\1*|[^']/g) ?? [];
  const pieces = tokens.map((token) => piece(token, pattern));
  const fields = pieces.flatMap(({ field }) => field ?? []);
  let open = 0;
  const closesTooSoon = tokens.some((token) => (token === '[' ? ++open : token === ']' ? --open : open) < 0);
  const isTooLong = fields.length + tokens.filter((token) => token === '[').length > MAX_PARTS;
  if (tokens.join('') !== pattern || fields.length === 0 || closesTooSoon || open > 0 || isTooLong)
    throw illegalArgument(`invalid format [${pattern}]`);
  const syntax = new RegExp(`^${pieces.map((each) => (each.field ? `(${each.syntax})` : each.syntax)).join('')}$`);
  return {
    read(text) {
      const groups = syntax.exec(text);
      if (!groups) return undefined;
      const found: Found = {};
      for (const [i, { part, parse }] of fields.entries()) {
        const given = groups[i + 1];
        if (given === undefined) continue;
        const value = parse(given);
        if ((found[part] ?? value) !== value) return undefined;
        found[part] = value;
      }
      return found;
    },
    print(instant, zone) {
      const offset = zone.offsetAt(instant);
      const wall = new Date(instant + offset);
      return pieces.map((each) => each.print(wall, offset)).join('');
    },
  };
}

/** The parts that only restate the date, or that stand in for others. */
const RESTATING: Part[] = ['quarter', 'dayOfYear', 'weekYear', 'week', 'weekday', 'clockHour', 'half'];

/** The wall time that was read; undefined if there is none such. `roundUp` fills a missing time of day with its last moment. */
export function wallTimeFrom(found: Found, roundUp = false): number | undefined {
  const { year = 1970, month = ((found.quarter ?? 1) - 1) * 3 + 1, day = 1, weekYear, clockHour, half = 1 } = found;
  let date = { year, month, day };
  if (found.dayOfYear !== undefined) date = partsOf(startOfYear(year) + (found.dayOfYear - 1) * DAY);
  else if (weekYear !== undefined && found.year === undefined)
    date = partsOf(startOfWeekday(weekYear, found.week ?? 1, found.weekday ?? 1));
  const hour = found.hour ?? (clockHour === undefined ? undefined : (clockHour % 12) + (half - 1) * 12);
  const wall = wallTimeOf({
    year: date.year,
    month: date.month,
    day: date.day,
    hour: hour ?? (roundUp ? 23 : 0),
    minute: found.minute ?? (roundUp ? 59 : 0),
    second: found.second ?? (roundUp ? 59 : 0),
    millisecond: found.millisecond ?? (roundUp ? 999 : 0),
  });
  if (wall === undefined || (found.month ?? date.month) !== date.month || (found.day ?? date.day) !== date.day)
    return undefined;
  const agrees = (part: Part) => found[part] === undefined || found[part] === PARTS[part](new Date(wall));
  return RESTATING.every(agrees) ? wall : undefined;
}

import { illegalArgument } from '../errors';
import { type DateParts, formatOffset, partsOf } from './wall-time';
import type { TimeZone } from './zone';

/** A layout of a date: a regular expression whose groups are named after date parts, and its printer. */
export interface DatePattern {
  syntax: RegExp;
  print(instant: number, zone: TimeZone): string;
}

interface Piece {
  syntax: string;
  print(parts: DateParts, offset: number): string;
}

const LETTERS = new Map<string, keyof DateParts>([
  ['y', 'year'],
  ['u', 'year'],
  ['M', 'month'],
  ['d', 'day'],
  ['H', 'hour'],
  ['m', 'minute'],
  ['s', 'second'],
]);

export const OFFSET_SYNTAX = String.raw`(?<offset>Z|[+-]\d\d(?::?\d\d)?)`;

function piece(token: string, pattern: string): Piece {
  if (!/^[a-zA-Z[\]]/.test(token)) {
    const text = token.startsWith("'") ? token.slice(1, -1) || "'" : token;
    return { syntax: text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'), print: () => text };
  }
  const width = token.length;
  const part = LETTERS.get(token.charAt(0));
  if (part && (part === 'year' ? width === 4 : width <= 2)) {
    const syntax = `(?<${part}>\\d{${width === 1 ? '1,2' : width}})`;
    return { syntax, print: (parts) => String(parts[part]).padStart(width, '0') };
  }
  if (/^S{1,9}$/.test(token)) {
    const print = (parts: DateParts) => String(parts.millisecond).padStart(3, '0').padEnd(width, '0').slice(0, width);
    return { syntax: String.raw`(?<fraction>\d{1,9})`, print };
  }
  if (/^(XXX?|xxx?|Z)$/.test(token)) {
    const print = (_: DateParts, offset: number) =>
      offset === 0 && token.startsWith('X') ? 'Z' : formatOffset(offset, width === 3 ? ':' : '');
    return { syntax: OFFSET_SYNTAX, print };
  }
  throw illegalArgument(`invalid format [${pattern}]: [${token}] is not supported`);
}

/** Compiles the numeric part of Java's date patterns, such as `yyyy-MM-dd HH:mm`. */
export function compilePattern(pattern: string): DatePattern {
  const tokens = pattern.match(/'[^']*'|([a-zA-Z])\1*|[^']/g) ?? [];
  const pieces = tokens.map((token) => piece(token, pattern));
  const syntax = pieces.map((each) => each.syntax).join('');
  const groups = syntax.match(/\(\?<\w+>/g) ?? [];
  if (tokens.join('') !== pattern || groups.length === 0 || new Set(groups).size < groups.length) {
    throw illegalArgument(`invalid format [${pattern}]`);
  }
  return {
    syntax: new RegExp(`^${syntax}$`),
    print(instant, zone) {
      const offset = zone.offsetAt(instant);
      const parts = partsOf(instant + offset);
      return pieces.map((each) => each.print(parts, offset)).join('');
    },
  };
}

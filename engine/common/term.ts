import type { GeoPoint } from '@/lib/geo/point';

/** One indexed value. Dates are epoch milliseconds, and booleans 0 or 1. */
export type Term = number | string | GeoPoint;

export type TermKind = 'number' | 'text' | 'point';

// Lifts surrogates above the rest of UTF-16, which turns code unit order into code point order.
const codePointRank = (unit: number) => (unit >= 0xd800 ? (unit < 0xe000 ? unit + 0x2000 : unit - 0x800) : unit);

/** Orders text by code point, as Lucene's UTF-8 bytes do. JavaScript's `<` differs for emoji. */
function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const difference = codePointRank(a.charCodeAt(i)) - codePointRank(b.charCodeAt(i));
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}

/** A total order on terms. NaN, which a script can produce, comes after every other number. */
export function compareTerms(a: Term, b: Term): number {
  if (a === b) return 0;
  if (typeof a === 'number' && typeof b === 'number') return a - b || Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'object' && typeof b === 'object') return a.lat - b.lat || a.lon - b.lon;
  return compareText(typeof a, typeof b);
}

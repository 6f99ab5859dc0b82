import { obtain } from '@/lib/arrays';
import { appendSpan, intersect } from './spans';

/**
 * What a day's observations come to, once read in order. Each kind is a list of records for each station, laid end to
 * end; the figure here is the numbers in a record. A record begins with a time.
 */
export const WIDTHS = {
  /** start, end: held time, and the parts of it with no bike or no free dock. */
  observed: 2,
  empty: 2,
  full: 2,
  /** hour, usable observations, those with a bike to rent, those that know their locks, those with a dock to return to. */
  chances: 5,
  /** hour, observations that know their locks, the sum of their fill ratios in `FILL_UNITS`. */
  fills: 3,
  /** hour, bikes that left, bikes that came, in steps of at most `SMALL_MOVE`. */
  moves: 3,
  /** hour, bikes that left, bikes that came, in one larger step: kept apart so that any size can be called rebalancing. */
  jumps: 3,
} as const;

export type Kind = keyof typeof WIDTHS;
export type SpanKind = 'observed' | 'empty' | 'full';
export type HourKind = Exclude<Kind, SpanKind>;

export const KINDS: Kind[] = ['observed', 'empty', 'full', 'chances', 'fills', 'moves', 'jumps'];
export const FILL_UNITS = 1e6;
export const SMALL_MOVE = 2;

export type Records = Map<string, number[]>;
export type Digest = Map<Kind, Records>;

export const isSpanKind = (kind: Kind): kind is SpanKind => WIDTHS[kind] === 2;

export const recordsOf = (digest: Digest, kind: Kind): Records => obtain(digest, kind, () => new Map());

/** `earlier` up to `cut`, which is the start of an hour, followed by `later`. */
export function splice(kind: Kind, earlier: Records, cut: number, later: Records): Records {
  const width = WIDTHS[kind];
  const joined: Records = new Map();
  for (const station of new Set([...earlier.keys(), ...later.keys()])) {
    const [old = [], fresh = []] = [earlier.get(station), later.get(station)];
    const records = isSpanKind(kind)
      ? [...intersect(old, [0, cut])]
      : old.filter((_, i) => (old[i - (i % width)] ?? cut) < cut);
    if (isSpanKind(kind)) appendSpans(records, fresh);
    else records.push(...fresh);
    if (records.length > 0) joined.set(station, records);
  }
  return joined;
}

export function appendSpans(spans: number[], more: readonly number[]): void {
  for (let i = 0; i < more.length; i += 2) appendSpan(spans, more[i] ?? 0, more[i + 1] ?? 0);
}

import { at, obtain } from '@/lib/arrays';
import { RIDING_WIDTH } from '../trips/riding';
import { appendSpans, intersect } from './spans';

/**
 * Stretches of time, as start and end: held time, and the parts of it in which free docks are unknown, with no bike,
 * with no free dock, and with no free dock and more bikes than the listed capacity.
 */
const SPAN_KINDS = ['observed', 'undocked', 'empty', 'full', 'crowded'] as const;
const HOUR_KINDS = ['chances', 'fills', 'moves', 'jumps', 'lapses', 'riding'] as const;

export type SpanKind = (typeof SPAN_KINDS)[number];
export type HourKind = (typeof HOUR_KINDS)[number];
export type Kind = SpanKind | HourKind;

export const KINDS: Kind[] = [...SPAN_KINDS, ...HOUR_KINDS];

/** The numbers in a record of each hourly kind. */
export const WIDTHS: Record<HourKind, number> = {
  /** hour, usable observations, those with a bike to rent, those whose docks are known, those with room for a return. */
  chances: 5,
  /** hour, observations that know their locks, the sum of their fill ratios in `FILL_UNITS`. */
  fills: 3,
  /** hour, bikes that left, bikes that came, in steps of at most `SMALL_MOVE`. Any change in the count makes a record. */
  moves: 3,
  /** hour, bikes that left, bikes that came, in one larger step: kept apart so that any size can be called rebalancing. */
  jumps: 3,
  /** hour, observations that no other followed within the gap limit. */
  lapses: 2,
  /** What the estimate of trips needs. */
  riding: RIDING_WIDTH,
};

export const FILL_UNITS = 1e6;
export const SMALL_MOVE = 2;

/** Each station's records of one kind, laid end to end. A record begins with a time. */
export type Records = Map<string, number[]>;

/** What a day's observations come to, once read in order. */
export type Digest = Map<Kind, Records>;

export const isSpanKind = (kind: Kind): kind is SpanKind => !(kind in WIDTHS);

export const recordsOf = (digest: Digest, kind: Kind): Records => obtain(digest, kind, () => new Map());

/** `earlier` up to `cut`, which is the start of an hour, followed by `later`. */
export function splice(kind: Kind, earlier: Records, cut: number, later: Records): Records {
  const joined: Records = new Map();
  for (const station of new Set([...earlier.keys(), ...later.keys()])) {
    const [old = [], fresh = []] = [earlier.get(station), later.get(station)];
    const records = isSpanKind(kind)
      ? appendSpans([...intersect(old, [0, cut])], fresh)
      : old.filter((_, i) => at(old, i - (i % WIDTHS[kind])) < cut).concat(fresh);
    if (records.length > 0) joined.set(station, records);
  }
  return joined;
}

import { obtain } from '@/lib/arrays';
import { isObject } from '@/lib/json';
import { isFlag, STATE_FIELDS, type StateField } from '@/store/observations/observation';
import { type Stretches, StretchList, stationsOf } from '@/store/observations/stretches';

/** What stands for a value in a map: equal places are one, and a flag that is not known is true. */
export const keyOf = (field: StateField, value: unknown) =>
  isFlag(field) ? value !== false : isObject(value) ? `${value.lat} ${value.lon}` : value;

/** A test of whether a state of one day and a state of another agree on these fields. */
export function agreement(first: Stretches, second: Stretches, fields: readonly StateField[]) {
  const pairs = fields.flatMap((field) => {
    if (!first.columns.has(field) && !second.columns.has(field)) return [];
    const ids = new Map<unknown, number>();
    const sideOf = ({ columns }: Stretches) => {
      const { values = [undefined], codes = new Int32Array(0) } = columns.get(field) ?? {};
      return { codes, ids: Int32Array.from(values, (value) => obtain(ids, keyOf(field, value), () => ids.size)) };
    };
    return { one: sideOf(first), other: sideOf(second) };
  });
  return (a: number, b: number) => {
    for (const { one, other } of pairs) if (one.ids[one.codes[a] ?? 0] !== other.ids[other.codes[b] ?? 0]) return false;
    return true;
  };
}

export const COUNTS = ['bicycles', 'locks'] as const;

/** Numbers of stored rows, by what writing the new ones would do to them. */
export interface Comparison {
  /** Replaced by the very same. */
  alike: number;
  /** Replaced, and carried. */
  carried: number;
  /** Replaced by other counts, and not carried. */
  contradicted: number;
  /** The carried rows that would stay. */
  leftOver: Stretches;
}

/** By stored moment: its place among the new ones, or -1; and how many from it on have the next places, or none. */
function align(stored: Float64Array, fresh: Float64Array) {
  const [places, straight] = [new Int32Array(stored.length), new Int32Array(stored.length)];
  for (let moment = stored.length - 1, place = fresh.length - 1, next = Number.NaN; moment >= 0; moment--) {
    while (place > 0 && (fresh[place] ?? 0) > (stored[moment] ?? 0)) place--;
    const own = fresh[place] === stored[moment] ? place : -1;
    places[moment] = own;
    straight[moment] = next === (own < 0 ? -1 : own + 1) ? (straight[moment + 1] ?? 0) + 1 : 1;
    next = own;
  }
  return { places, straight };
}

export function compare(stored: Stretches, fresh: Stretches): Comparison {
  const [isAlike, hasSameCounts] = [agreement(stored, fresh, STATE_FIELDS), agreement(stored, fresh, COUNTS)];
  const { places, straight } = align(stored.moments, fresh.moments);
  const result = { alike: 0, carried: 0, contradicted: 0 };
  const leftOver = new StretchList();

  /** Goes through one station's stretches on both sides at once. */
  function compareStation(from: number, to: number, freshFrom: number, freshTo: number): void {
    for (let i = from, j = freshFrom; i < to; i++) {
      const state = stored.states[i] ?? 0;
      const isCarried = stored.carried?.[i] ?? 0;
      const end = (stored.starts[i] ?? 0) + (stored.lengths[i] ?? 0);
      for (let moment = stored.starts[i] ?? 0, rows = 0; moment < end; moment += rows) {
        const place = places[moment] ?? 0;
        while (j < freshTo && (fresh.starts[j] ?? 0) + (fresh.lengths[j] ?? 0) <= place) j++;
        rows = Math.min(end - moment, straight[moment] ?? 0);
        const ahead = place < 0 || j === freshTo ? rows : (fresh.starts[j] ?? 0) - place;
        rows = Math.min(rows, ahead > 0 ? ahead : ahead + (fresh.lengths[j] ?? 0));
        if (ahead > 0) {
          if (isCarried) leftOver.add(moment, rows, state);
          continue;
        }
        const freshState = fresh.states[j] ?? 0;
        if (isCarried) result.carried += rows;
        if (isCarried === (fresh.carried?.[j] ?? 0) && isAlike(state, freshState)) result.alike += rows;
        else if (!isCarried && !hasSameCounts(state, freshState)) result.contradicted += rows;
      }
    }
  }
  for (const [station, { from, to }] of stationsOf(stored)) {
    const own = stationsOf(fresh).get(station);
    compareStation(from, to, own?.from ?? 0, own?.to ?? 0);
  }
  return { ...result, leftOver: leftOver.build(stored.moments, stored.columns) };
}

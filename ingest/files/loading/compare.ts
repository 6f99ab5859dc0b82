import { at, obtain } from '@/lib/arrays';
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

export function compare(stored: Stretches, fresh: Stretches): Comparison {
  const [isAlike, hasSameCounts] = [agreement(stored, fresh, STATE_FIELDS), agreement(stored, fresh, COUNTS)];
  const placeOf = new Map(Array.from(fresh.moments, (instant, place) => [instant, place]));
  const places = Int32Array.from(stored.moments, (instant) => placeOf.get(instant) ?? fresh.moments.length);
  /** By new moment: the last stretch that was seen there. Those of earlier stations are told by their numbers. */
  const owners = new Int32Array(fresh.moments.length + 1).fill(-1);
  const freshStations = stationsOf(fresh);
  const result = { alike: 0, carried: 0, contradicted: 0 };
  const leftOver = new StretchList();

  for (const [station, { from, to }] of stationsOf(stored)) {
    const own = freshStations.get(station) ?? { from: 0, to: 0 };
    for (let i = own.from; i < own.to; i++) {
      const start = fresh.starts[i] ?? 0;
      for (let moment = start + (fresh.lengths[i] ?? 0) - 1; moment >= start; moment--) owners[moment] = i;
    }
    for (let i = from; i < to; i++) {
      const [state, isCarried] = [at(stored.states, i), stored.carried?.[i] ?? 0];
      for (let moment = at(stored.starts, i), end = moment + at(stored.lengths, i); moment < end; ) {
        const [start, owner] = [moment, owners[places[moment] ?? 0] ?? -1];
        while (moment < end && owners[places[moment] ?? 0] === owner) moment++;
        const rows = moment - start;
        if (owner < own.from || owner >= own.to) {
          if (isCarried) leftOver.add(start, rows, state);
          continue;
        }
        const freshState = at(fresh.states, owner);
        if (isCarried) result.carried += rows;
        if (isCarried === (fresh.carried?.[owner] ?? 0) && isAlike(state, freshState)) result.alike += rows;
        else if (!isCarried && !hasSameCounts(state, freshState)) result.contradicted += rows;
      }
    }
  }
  return { ...result, leftOver: leftOver.build(stored.moments, stored.columns) };
}

import { at, firstWhere, obtain } from '@/lib/arrays';
import { type TableColumn, valueAt } from '@/lib/table';
import { DAY, MINUTE } from '@/lib/time/duration';
import type { Period } from '@/store/observations/changes';
import { STATE_FIELDS } from '@/store/observations/observation';
import { type Stretches, StretchList, stationsOf } from '@/store/observations/stretches';

/** How far a state is carried. */
export interface CarryLimits {
  /** Not across a longer silence of the whole system. */
  maxSilence: number;
  /** Not further than this past the row that it comes from. */
  maxHold: number;
}

/** A station's last row of an earlier day. */
interface Held {
  time: number;
  /** Of each of `STATE_FIELDS`. */
  values: unknown[];
}

const minuteOf = (instant: number) => Math.floor(instant / MINUTE);

/**
 * Turns change-only history into a row for each station in each minute, a day after another. In a minute with no row
 * of its own a station gets a carried one, at the last time at which any station has a row in that minute, or else at
 * its start. So a feed that was read each minute gets its snapshots back, and the times of all stations stay in runs.
 */
export class Carrier {
  private held = new Map<string, Held>();
  /** The last time so far at which any station has a row. */
  private lastMoment = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly periods: readonly Period[],
    private readonly limits: CarryLimits,
  ) {}

  /** A day's rows with the carried ones among them. `next` is the first time of a row on a later day, if there is one. */
  carry(day: number, real: Stretches, next: number | undefined): Stretches {
    const { moments, places, reach, reachOfHeld, ticks, tickOf } = this.clockOf(day, real.moments, next);
    const { maxHold } = this.limits;
    const held = [...this.held].filter(([, { time }]) => Math.min(time + maxHold, reachOfHeld) >= day * DAY);
    const stateCount = real.columns.get('station')?.codes.length ?? 0;
    const heldStates = new Map(held.map(([station, { time }], i) => [station, { time, state: stateCount + i }]));
    const tickTimes = Float64Array.from(ticks, (moment) => at(moments, moment));
    /** By tick: the first later one whose moment is not the very next. */
    const unbroken = new Int32Array(ticks.length);
    for (let tick = ticks.length - 1; tick >= 0; tick--)
      unbroken[tick] = ticks[tick + 1] === at(ticks, tick) + 1 ? at(unbroken, tick + 1) : tick + 1;

    const list = new StretchList();
    let [state, from, until] = [0, 0, 0];
    const carryTo = (limit: number) => {
      if (limit <= from) return;
      const isCut = (tickTimes[limit - 1] ?? 0) > until;
      const end = isCut ? firstWhere(from, limit, (tick) => at(tickTimes, tick) > until) : limit;
      for (let tick = from; tick < end; tick = unbroken[tick] ?? end)
        list.add(ticks[tick] ?? 0, Math.min(end, unbroken[tick] ?? end) - tick, state, 1);
    };
    const stations = stationsOf(real);
    for (const station of [...new Set([...heldStates.keys(), ...stations.keys()])].sort()) {
      const start = heldStates.get(station);
      [state, from] = [start?.state ?? 0, 0];
      until = start ? Math.min(start.time + maxHold, reachOfHeld) : Number.NEGATIVE_INFINITY;
      const own = stations.get(station) ?? { from: 0, to: 0 };
      for (let i = own.from; i < own.to; i++) {
        for (let moment = real.starts[i] ?? 0, end = moment + (real.lengths[i] ?? 0); moment < end; moment++) {
          carryTo(tickOf[moment] ?? 0);
          state = real.states[i] ?? 0;
          list.add(places[moment] ?? 0, 1, state);
          from = (tickOf[moment] ?? 0) + 1;
          until = Math.min((real.moments[moment] ?? 0) + maxHold, reach[moment] ?? 0);
        }
      }
      carryTo(ticks.length);
    }
    this.held = new Map(held);
    this.remember(real, reach, reachOfHeld, (day + 1) * DAY);
    return list.build(moments, withHeld(real, stateCount, held));
  }

  /** Keeps the states that may go on into the next day. */
  private remember(real: Stretches, reach: Float64Array, reachOfHeld: number, midnight: number): void {
    if (reachOfHeld < midnight) this.held.clear();
    const columns = STATE_FIELDS.map((field) => real.columns.get(field));
    for (const [station, { to }] of stationsOf(real)) {
      const moment = at(real.starts, to - 1) + at(real.lengths, to - 1) - 1;
      const values = columns.map((column) => column && valueAt(column, at(real.states, to - 1)));
      if (at(reach, moment) >= midnight) this.held.set(station, { time: at(real.moments, moment), values });
      else this.held.delete(station);
    }
    this.lastMoment = real.moments.at(-1) ?? this.lastMoment;
  }

  /** Whether states hold from one time with rows to the next. */
  private isBridged(earlier: number, later: number): boolean {
    const period = this.periods[firstWhere(0, this.periods.length, (i) => at(this.periods, i).last >= later)];
    return later - earlier <= this.limits.maxSilence && period !== undefined && period.first <= earlier;
  }

  /** The day's moments with carried rows' among them. A tick is the moment at which a minute's carried rows lie. */
  private clockOf(day: number, real: Float64Array, next = Number.POSITIVE_INFINITY) {
    const times = [this.lastMoment, ...real, next];
    // By time: how far a state from then can go before the system falls silent.
    const reaches = Float64Array.from(times);
    for (let i = times.length - 2; i >= 0; i--)
      if (this.isBridged(at(times, i), at(times, i + 1))) reaches[i] = at(reaches, i + 1);

    const moments: number[] = [];
    const ticks: number[] = [];
    const [places, tickOf] = [new Int32Array(real.length), new Int32Array(real.length)];
    for (let minute = minuteOf(day * DAY), i = 0; minute < minuteOf((day + 1) * DAY); minute++) {
      const first = i;
      for (; i < real.length && minuteOf(at(real, i)) === minute; i++) {
        places[i] = moments.push(at(real, i)) - 1;
        tickOf[i] = ticks.length;
      }
      if (i > first) ticks.push(moments.length - 1);
      else if (at(reaches, i) > minute * MINUTE) ticks.push(moments.push(minute * MINUTE) - 1);
    }
    return {
      moments: Float64Array.from(moments),
      /** By real moment: its place among `moments`, its reach, and its minute's tick. */
      places,
      reach: reaches.subarray(1),
      tickOf,
      reachOfHeld: at(reaches, 0),
      ticks,
    };
  }
}

/** The columns of a day's states, followed by those held from before. */
function withHeld(real: Stretches, stateCount: number, held: [string, Held][]): Stretches['columns'] {
  const columns = STATE_FIELDS.map((field, i) => {
    const own = real.columns.get(field);
    const column: TableColumn = {
      values: [...(own?.values ?? [undefined])],
      codes: new Int32Array(stateCount + held.length),
    };
    if (own) column.codes.set(own.codes);
    const known = new Map(column.values.map((value, code) => [value, code]));
    for (const [row, [, { values }]] of held.entries())
      column.codes[stateCount + row] = obtain(known, values[i], () => column.values.push(values[i]) - 1);
    return [field, column] as const;
  });
  return new Map(columns.filter(([field, { values }]) => field === 'station' || values.length > 1));
}

import { at, obtain } from '@/lib/arrays';
import { PairIndex } from '@/lib/pair-index';
import { Durations } from './durations';
import type { Places } from './places';
import { QUARTER_SECONDS, type Quarter, type SelectedTrips } from './select';

// The ways in which the trips report groups its trips. Each takes a day at a time, in a hot loop.

const SIDES = { inside: 0, outside: 1, unknown: 2 };
/** For a place that the report leaves out. */
const LEFT_OUT = -1;

const sidesOf = ({ all }: Places) => Int8Array.from(all, ({ side }) => SIDES[side ?? 'unknown']);
const originsOf = ({ all }: Places) =>
  Int8Array.from(all, ({ side, isIncluded }) => (isIncluded ? SIDES[side ?? 'unknown'] : LEFT_OUT));

/** The trips of one row of time. */
export class Crossings {
  readonly durations = new Durations();
  /** By the side of the start, times three, and the side of the end. */
  readonly bySides = new Float64Array(9);

  get cells() {
    const between = (from: keyof typeof SIDES, to: keyof typeof SIDES) => at(this.bySides, SIDES[from] * 3 + SIDES[to]);
    return {
      trips: this.bySides.reduce((sum, count) => sum + count, 0),
      median_minutes: this.durations.medianMinutes(),
      inbound: between('outside', 'inside'),
      outbound: between('inside', 'outside'),
      inside: between('inside', 'inside'),
      outside: between('outside', 'outside'),
    };
  }
}

/** Trips by when they began. `keyOf` gives the row to which a quarter of an hour belongs. */
export class ByTime {
  readonly rows = new Map<number, Crossings>();

  constructor(private readonly keyOf: (quarter: Quarter) => number) {}

  add({ count, quarters, starts, seconds, from, to }: SelectedTrips, places: Places): void {
    const rows = quarters.map((quarter) => obtain(this.rows, this.keyOf(quarter), () => new Crossings()));
    const [origins, sides] = [originsOf(places), sidesOf(places)];
    for (let i = 0; i < count; i++) {
      const origin = origins[from[i] ?? 0] ?? LEFT_OUT;
      const row = rows[((starts[i] ?? 0) / QUARTER_SECONDS) | 0];
      if (origin === LEFT_OUT || !row) continue;
      const cell = origin * 3 + (sides[to[i] ?? 0] ?? 0);
      row.bySides[cell] = (row.bySides[cell] ?? 0) + 1;
      row.durations.add(seconds[i] ?? -1);
    }
  }
}

/** Trips that began and that ended at each place, whatever their other end. */
export class ByPlace {
  readonly departures: number[] = [];
  readonly arrivals: number[] = [];
  readonly durations: Durations[] = [];

  constructor(private readonly wantsDurations: boolean) {}

  add({ count, seconds, from, to }: SelectedTrips, places: Places): void {
    const { departures, arrivals, durations } = this;
    while (departures.length < places.all.length) {
      departures.push(0);
      arrivals.push(0);
      durations.push(new Durations());
    }
    for (let i = 0; i < count; i++) {
      const origin = from[i] ?? 0;
      const destination = to[i] ?? 0;
      departures[origin] = (departures[origin] ?? 0) + 1;
      arrivals[destination] = (arrivals[destination] ?? 0) + 1;
    }
    if (this.wantsDurations) for (let i = 0; i < count; i++) durations[from[i] ?? 0]?.add(seconds[i] ?? -1);
  }
}

/** Trips from one station to another. There may be millions of pairs, so only the busiest are timed, in a second pass. */
export class ByPair {
  private readonly pairs = new PairIndex();
  private readonly counts: number[] = [];

  get size(): number {
    return this.pairs.size;
  }

  add({ count, from, to }: SelectedTrips, { all }: Places): void {
    const { pairs, counts } = this;
    const isStation = Uint8Array.from(all, ({ station }) => Number(station !== undefined));
    const isOrigin = Uint8Array.from(all, ({ station, isIncluded }) => Number(station !== undefined && isIncluded));
    for (let i = 0; i < count; i++) {
      const origin = from[i] ?? 0;
      const destination = to[i] ?? 0;
      if (isOrigin[origin] === 0 || isStation[destination] === 0) continue;
      const pair = pairs.add(origin, destination);
      counts[pair] = (counts[pair] ?? 0) + 1;
    }
  }

  /** Busiest first. `rank` orders the places, to settle ties. */
  async busiest(top: number, rank: number[], days: AsyncIterable<SelectedTrips>) {
    const { pairs, counts } = this;
    const least = counts.length > top ? at(new Int32Array(counts).sort(), counts.length - top) : 0;
    const rows: { from: number; to: number; trips: number }[] = [];
    counts.forEach((trips, pair) => {
      if (trips >= least) rows.push({ from: pairs.firstOf(pair), to: pairs.secondOf(pair), trips });
    });
    const order = (a: number, b: number) => at(rank, a) - at(rank, b);
    rows.sort((a, b) => b.trips - a.trips || order(a.from, b.from) || order(a.to, b.to));

    const kept = rows.slice(0, top).map((row) => ({ ...row, durations: new Durations() }));
    const index = new PairIndex();
    for (const { from, to } of kept) index.add(from, to);
    for await (const { count, from, to, seconds } of days) {
      for (let i = 0; i < count; i++) {
        const row = index.find(from[i] ?? 0, to[i] ?? 0);
        if (row >= 0) kept[row]?.durations.add(seconds[i] ?? -1);
      }
    }
    return kept;
  }
}

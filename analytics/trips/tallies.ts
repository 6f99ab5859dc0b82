import { at, obtain } from '@/lib/arrays';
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

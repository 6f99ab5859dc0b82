import { HOUR, SECOND } from '@/lib/time/duration';
import { RIDING, RIDING_WIDTH } from './riding';

// docs/trips.md explains the method and gives its measured error. The loops are hot: a year has millions of records.

/** Where fewer bikes than this move in an hour, a return seldom follows a rental soon enough to make a dip. */
const SPARSE = 2;
/** Riders come in bunches, so more of them cancel out between two polls than if each came alone. */
const BUNCHING = 1.3;
/** Flicker goes on all night. A day has at most this many times the flicker that its quietest hours would give. */
const FLICKER_SPREAD = 3;
/** With fewer busy hours than this, the time between changes says nothing of how often the feed was read. */
const FEWEST_BUSY_HOURS = 100;

type Records = Iterable<[station: string, records: ArrayLike<number>]>;

export interface DayEstimate {
  /** For each station, the trips in each of its records. */
  trips: Map<string, Float64Array>;
  /** The time between polls, in milliseconds. */
  interval: number;
  changes: number;
}

function field(records: ArrayLike<number>, offset: number): Float64Array {
  const values = new Float64Array(records.length / RIDING_WIDTH);
  for (let i = 0; i < values.length; i++) values[i] = records[i * RIDING_WIDTH + 1 + offset] ?? 0;
  return values;
}

function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** One station's day. */
class Hours {
  readonly starts: Float64Array;
  readonly left: Float64Array;
  readonly came: Float64Array;
  readonly dips: Float64Array;
  /** The share of its dips that are more than its riders would make. */
  readonly flickerShare: number;

  constructor(readonly records: ArrayLike<number>) {
    this.starts = field(records, -1);
    this.left = field(records, RIDING.left);
    this.came = field(records, RIDING.came);
    this.dips = field(records, RIDING.dips);
    const dips = sum(this.dips);
    let expected = 0;
    for (let i = 0; dips > 0 && i < this.starts.length; i++) {
      const out = this.rate(this.left, 1, i);
      const back = this.rate(this.came, 1, i);
      expected += (out * back) / (out + back + SPARSE);
    }
    this.flickerShare = dips > expected ? 1 - expected / dips : 0;
  }

  /** Bikes an hour around record `i`, less a share of the dips. */
  rate(bikes: Float64Array, share: number, i: number): number {
    const { starts, dips } = this;
    let total = 0;
    for (let j = Math.max(0, i - 1); j <= i + 1 && j < starts.length; j++) {
      if (Math.abs((starts[j] ?? 0) - (starts[i] ?? 0)) <= HOUR)
        total += ((bikes[j] ?? 0) - share * (dips[j] ?? 0)) * (j === i ? 0.5 : 0.25);
    }
    return Math.max(0, total);
  }
}

/** The most flicker that the whole system can have had, going by the quietest quarter of its hours. */
function flickerCeiling(stations: Hours[], openHours: number[]): number {
  const byHour = new Map(openHours.map((start) => [start, 0]));
  for (const { starts, dips } of stations) {
    starts.forEach((start, i) => {
      byHour.set(start, (byHour.get(start) ?? 0) + (dips[i] ?? 0));
    });
  }
  const quietest = Float64Array.from(byHour.values())
    .sort()
    .subarray(0, Math.ceil(byHour.size / 4));
  return (FLICKER_SPREAD * byHour.size * sum(quietest)) / quietest.length;
}

/**
 * How often the counts could change, in seconds. It is longer than the time between observations where those repeat a
 * slower source, as in change-only history.
 */
function resolutionOf(stations: Hours[]): number {
  const gaps = Int32Array.from(stations.flatMap(({ records }) => [...field(records, RIDING.quickest)].filter(Boolean)));
  return gaps.length < FEWEST_BUSY_HOURS ? 0 : (gaps.sort()[Math.floor(gaps.length / 20)] ?? 0);
}

/**
 * The trips that began at each station in each hour of a day, from the whole system's `riding` records of that day.
 * `openHours` has at least the hours in which bikes were for rent and no count changed.
 */
export function estimateDay(day: Records, openHours: number[]): DayEstimate {
  const byStation = new Map([...day].map(([station, records]) => [station, new Hours(records)]));
  const stations = [...byStation.values()];
  const flicker = sum(stations.map(({ dips, flickerShare }) => sum(dips) * flickerShare));
  const borneOut = flicker > 0 ? Math.min(1, flickerCeiling(stations, openHours) / flicker) : 0;
  const resolution = resolutionOf(stations);

  const trips = new Map<string, Float64Array>();
  const total = { changes: 0, seconds: 0 };
  for (const [station, hours] of byStation) {
    const { records, left, came, dips } = hours;
    const [changes, blind] = [field(records, RIDING.changes), field(records, RIDING.blindSeconds)];
    const share = hours.flickerShare * borneOut;
    const estimate = (seen: number, i: number) => {
      const interval = Math.max(resolution, (blind[i] ?? 0) / (changes[i] ?? 1)) * SECOND;
      const cancelled = (BUNCHING * hours.rate(left, share, i) * hours.rate(came, share, i) * interval) / HOUR;
      return seen - share * (dips[i] ?? 0) + cancelled;
    };
    trips.set(station, left.map(estimate));
    total.changes += sum(changes);
    total.seconds += sum(blind);
  }
  const interval = Math.max(resolution, total.seconds / Math.max(1, total.changes)) * SECOND;
  return { trips, interval, changes: total.changes };
}

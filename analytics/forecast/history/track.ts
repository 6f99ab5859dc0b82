import { at, obtain } from '@/lib/arrays';
import { IS } from '../../definitions';

/** A change of more bikes than this counts as this many towards a station's activity, so that vans do not swamp it. */
const LARGEST_STIR = 3;

/** One station's observations of one day: when it was seen, and each state that it took. */
export interface DayTrack {
  /** Stations that were seen at the same moments share one array. */
  seen: Float64Array;
  since: Float64Array;
  bikes: Int16Array;
  locks: Int16Array;
  /** The bits of `IS`. */
  flags: Uint8Array;
}

export type DayTracks = Map<string, DayTrack>;

/** The last index whose time is not after `time`, or -1. */
function lastUpTo(times: Float64Array, time: number): number {
  let from = 0;
  let to = times.length;
  while (from < to) {
    const middle = (from + to) >> 1;
    if ((times[middle] ?? 0) > time) to = middle;
    else from = middle + 1;
  }
  return from - 1;
}

/** One station over a few days. A state is named by its index. Nothing that is asked about a time depends on later ones. */
export class Track {
  readonly since: Float64Array;
  readonly bikes: Int16Array;
  readonly locks: Int16Array;
  readonly flags: Uint8Array;
  /** The bikes that came or went, up to and with each state. */
  private readonly stirred: Int32Array;

  constructor(private readonly days: readonly DayTrack[]) {
    const length = days.reduce((sum, { since }) => sum + since.length, 0);
    this.since = new Float64Array(length);
    this.bikes = new Int16Array(length);
    this.locks = new Int16Array(length);
    this.flags = new Uint8Array(length);
    this.stirred = new Int32Array(length);
    let start = 0;
    for (const day of days) {
      for (const field of ['since', 'bikes', 'locks', 'flags'] as const) this[field].set(day[field], start);
      start += day.since.length;
    }
    for (let state = 1, sum = 0; state < length; state++) {
      sum += Math.min(LARGEST_STIR, Math.abs(this.change(state - 1, state)));
      this.stirred[state] = sum;
    }
  }

  /** The time of the newest observation up to `time`; -Infinity if there is none. */
  lastSeen(time: number): number {
    for (let day = this.days.length - 1; day >= 0; day--) {
      const { seen } = at(this.days, day);
      if ((seen[0] ?? 0) <= time) return seen[lastUpTo(seen, time)] ?? 0;
    }
    return Number.NEGATIVE_INFINITY;
  }

  /** The state in the newest observation up to `time`; the first state if there is none. */
  stateAt(time: number): number {
    return Math.max(0, lastUpTo(this.since, time));
  }

  has(state: number, flag: number): boolean {
    return ((this.flags[state] ?? 0) & flag) !== 0;
  }

  /** The bikes gained from one state to another; none unless it was renting in both. */
  change(from: number, to: number): number {
    return this.has(from, IS.rents) && this.has(to, IS.rents) ? (this.bikes[to] ?? 0) - (this.bikes[from] ?? 0) : 0;
  }

  activity(from: number, to: number): number {
    return (this.stirred[to] ?? 0) - (this.stirred[from] ?? 0);
  }
}

/** Each station's days joined, in order of station. */
export function joinDays(days: readonly DayTracks[]): Map<string, Track> {
  const pieces = new Map<string, DayTrack[]>();
  for (const day of days) for (const [station, track] of day) obtain(pieces, station, () => []).push(track);
  return new Map([...pieces].sort(([a], [b]) => (a < b ? -1 : 1)).map(([station, own]) => [station, new Track(own)]));
}

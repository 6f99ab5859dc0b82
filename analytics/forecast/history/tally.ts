import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { IS } from '../../definitions';
import type { Track } from './track';

export const SLOT = 30 * MINUTE;
export const SLOTS_A_DAY = DAY / SLOT;

/** Every feed is read at most this often, so that rates mean the same in any city and a count's flicker drops out. */
export const STRIDE = 15 * MINUTE;

/** A day's first change may have begun the day before, so its tally starts this many slots early. */
const LEAD = 6;
export const TALLY_SLOTS = LEAD + SLOTS_A_DAY;

/** What is summed for a station and a slot. Times are in slots, and levels are multiplied by their time. */
export const SUM = {
  time: 0,
  timeEmpty: 1,
  timeFull: 2,
  timeClosed: 3,
  level: 4,
  levelSquared: 5,
  left: 6,
  came: 7,
  /** Squared changes, which show the riders who cancel each other out between two readings. */
  squares: 8,
  vanTook: 9,
  vanBrought: 10,
  activity: 11,
  readings: 12,
} as const;
export const SUMS = Object.keys(SUM).length;

/** What each station did in each half hour of one UTC day. */
export interface Tally {
  day: number;
  start: number;
  stations: { station: string; mostBikes: number; countsDocks: boolean }[];
  /** By station, then slot, then `SUM`. */
  sums: Float32Array;
}

/** A larger change than this between two readings is put down to a van. */
export const mostByRiders = (span: number) => 5 + span / (5 * MINUTE);

/** `tracks` must hold the day before too. Nothing after the day's end is read. */
export function tallyDay(day: number, tracks: Map<string, Track>, gapLimit: number): Tally {
  const [midnight, end] = [day * DAY, (day + 1) * DAY];
  const start = midnight - LEAD * SLOT;
  const longest = Math.min(gapLimit + STRIDE, 3 * HOUR);
  const present = [...tracks].filter(([, track]) => track.lastSeen(end - 1) >= midnight);
  const sums = new Float32Array(present.length * TALLY_SLOTS * SUMS);
  const amounts = new Float64Array(SUMS);
  const stations = present.map(([station, track], row) => {
    const record = { station, mostBikes: 0, countsDocks: false };
    let from = track.lastSeen(midnight - 1);
    for (let mark = midnight + STRIDE; mark <= end; mark += STRIDE) {
      const to = track.lastSeen(mark - 1);
      if (to === from) continue;
      const state = track.stateAt(to);
      record.mostBikes = Math.max(record.mostBikes, track.bikes[state] ?? 0);
      record.countsDocks ||= track.has(state, IS.docksKnown);
      if (to - from <= longest && measure(track, from, to, amounts)) {
        for (let slot = Math.floor((from - start) / SLOT); start + slot * SLOT < to; slot++) {
          const slotStart = start + slot * SLOT;
          const share = (Math.min(to, slotStart + SLOT) - Math.max(from, slotStart)) / (to - from);
          const first = (row * TALLY_SLOTS + slot) * SUMS;
          for (let i = 0; i < SUMS; i++) sums[first + i] = (sums[first + i] ?? 0) + share * (amounts[i] ?? 0);
        }
      }
      from = to;
    }
    return record;
  });
  return { day, start, stations, sums };
}

/** Fills in what happened between two readings, and says whether both were usable. */
function measure(track: Track, from: number, to: number, amounts: Float64Array): boolean {
  const before = track.stateAt(from);
  const after = track.stateAt(to);
  if (!track.has(before, IS.usable) || !track.has(after, IS.usable)) return false;
  const time = (to - from) / SLOT;
  const bikes = track.bikes[before] ?? 0;
  const change = track.change(before, after);
  const ridden = Math.abs(change) <= mostByRiders(to - from) ? change : 0;
  const level = bikes + change / 2;
  amounts[SUM.time] = time;
  amounts[SUM.timeEmpty] = track.has(before, IS.empty) ? time : 0;
  amounts[SUM.timeFull] = track.has(before, IS.full) ? time : 0;
  amounts[SUM.timeClosed] = track.has(before, IS.rents) ? 0 : time;
  amounts[SUM.level] = time * level;
  amounts[SUM.levelSquared] = time * level * level;
  amounts[SUM.left] = Math.max(0, -ridden);
  amounts[SUM.came] = Math.max(0, ridden);
  amounts[SUM.squares] = ridden * ridden;
  amounts[SUM.vanTook] = Math.max(0, ridden - change);
  amounts[SUM.vanBrought] = Math.max(0, change - ridden);
  amounts[SUM.activity] = track.activity(before, after);
  amounts[SUM.readings] = 1;
  return true;
}

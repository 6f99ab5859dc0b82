import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { IS } from '../../definitions';
import { type Habits, USUAL } from '../history/habits';
import type { Profile } from '../history/profile';
import type { Track } from '../history/track';

/** An observation stands for the state at a moment if it is no older than this. */
export const FRESH = 30 * MINUTE;

/** A station as it was last seen before an origin. */
export interface Standing {
  station: string;
  track: Track;
  habits: Habits;
  /** When it was last seen, and its state in the track. */
  seen: number;
  state: number;
  bikes: number;
  /** The most bikes that it can hold: its docks, or where those set no limit, the most that it has held. */
  room: number;
}

/** The whole system at an origin, against what is usual. Rain, a holiday or an early rush show here. */
export interface Mood {
  /** Activity as a multiple of the usual. */
  lastHour: number;
  lastThreeHours: number;
  /** The bikes that the mean station gained in the last hour, beyond the usual. Fewer means more on the road. */
  docked: number;
}

export interface Situation {
  /** The stations seen within the gap limit. */
  standings: Standing[];
  mood: Mood;
}

/** The fewest and the most bikes of the day up to a state, and the most docks. */
export function extremesOf(track: Track, state: number, seen: number) {
  const bikes = track.bikes[state] ?? 0;
  const extremes = { fewest: bikes, most: bikes, docks: 0 };
  for (let each = track.stateAt(seen - DAY); each <= state; each++) {
    if (!track.has(each, IS.usable)) continue;
    const count = track.bikes[each] ?? 0;
    extremes.fewest = Math.min(extremes.fewest, count);
    extremes.most = Math.max(extremes.most, count);
    extremes.docks = Math.max(extremes.docks, count + (track.locks[each] ?? 0));
  }
  return extremes;
}

function moodOf(standings: readonly Standing[]): Mood {
  const busyness = (span: number) => {
    // As if ten bikes had moved as usual, so that a quiet night says little.
    let [stirred, usual] = [10, 10];
    for (const { track, habits, seen, state } of standings) {
      const from = Math.max(seen - span, track.since[0] ?? seen);
      stirred += track.activity(track.stateAt(from), state);
      usual += habits.total(from, seen, USUAL.activity);
    }
    return stirred / usual;
  };
  let docked = 0;
  for (const { track, habits, seen, state } of standings) {
    const usual = habits.at(seen, USUAL.level) - habits.at(seen - HOUR, USUAL.level);
    docked += track.change(track.stateAt(seen - HOUR), state) - usual;
  }
  return { lastHour: busyness(HOUR), lastThreeHours: busyness(3 * HOUR), docked: docked / (standings.length + 20) };
}

export function situationAt(
  origin: number,
  tracks: Map<string, Track>,
  profile: Profile,
  { gapLimit, overflow }: { gapLimit: number; overflow: boolean },
): Situation {
  const standings: Standing[] = [];
  for (const [station, track] of tracks) {
    const seen = track.lastSeen(origin);
    if (origin - seen > gapLimit) continue;
    const state = track.stateAt(seen);
    const habits = profile.stations.get(station) ?? profile.average;
    const bikes = track.bikes[state] ?? 0;
    const locks = track.locks[state] ?? 0;
    const room =
      locks >= 0 && !overflow
        ? bikes + locks
        : Math.max(bikes + locks, habits.mostBikes, extremesOf(track, state, seen).most, bikes + 1);
    standings.push({ station, track, habits, seen, state, bikes, room });
  }
  return { standings, mood: moodOf(standings) };
}

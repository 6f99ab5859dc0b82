import { setImmediate as takeTurns } from 'node:timers/promises';
import { at } from '@/lib/arrays';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { IS } from '../../definitions';
import type { Past } from '../history/past';
import type { Track } from '../history/track';
import { obstacleFor } from './methods';
import { FEATURES, type Landmarks, questionOf } from './question';
import { logChances } from './shape';
import { FRESH, situationAt } from './situation';
import { Surroundings } from './surroundings';

/** A question about the past, and what came of it. */
export interface Lesson extends Landmarks {
  lowest: number;
  /** Where its logarithms of the queue's chances lie in `Lessons.logs`. */
  logsStart: number;
  counts: number;
  rentingOdds: number;
  dockOdds: number;
  horizon: number;
  outcome: number;
  /** The bits of `IS`. */
  outcomeFlags: number;
}

export interface Lessons {
  list: Lesson[];
  /** A row for each lesson. */
  features: Float32Array;
  logs: Float32Array;
}

const MOST_LESSONS = 120_000;
const ORIGIN_STEP = 20 * MINUTE;

/** The horizons that are practised, in minutes. The next few hours matter most, and so come up most. */
const HORIZONS = [10, 15, 20, 30, 40, 60, 60, 60, 60, 80, 120, 120, 180, 180, 180, 180, 240, 360, 540, 720, 1080, 1440];

/** A fair sample of the questions that could have been asked on `days`, and whose outcome was known before `end`. */
export async function gatherLessons(
  past: Past,
  days: number[],
  end: number,
  random: () => number,
  onProgress: (share: number) => void,
): Promise<Lessons> {
  const list: Lesson[] = [];
  const features = new Float32Array(MOST_LESSONS * FEATURES);
  let logs = new Float32Array(MOST_LESSONS);
  let logsEnd = 0;
  for (const [n, day] of days.entries()) {
    onProgress(n / days.length);
    const profile = await past.profile(day);
    const neighbours = await past.neighbours(day);
    const tracks = await past.tracks(day - 1, Math.min(day + 1, end - 1));
    // Later days have more behind them and are more like those to come, so they get larger shares.
    const weight = (i: number) => 1 + (2 * i) / days.length;
    const share = weight(n) / days.slice(n).reduce((sum, _, i) => sum + weight(n + i), 0);
    const keep = ((MOST_LESSONS - list.length) * share) / ((tracks.size * DAY) / ORIGIN_STEP);
    for (let start = day * DAY; start < (day + 1) * DAY; start += ORIGIN_STEP) {
      const { standings, mood } = situationAt(start + random() * ORIGIN_STEP, tracks, profile, past.system);
      const around = new Surroundings(standings, neighbours);
      for (const standing of standings) {
        if (random() > keep || list.length === MOST_LESSONS) continue;
        const { track, seen } = standing;
        const horizon = at(HORIZONS, Math.floor(random() * HORIZONS.length)) * MINUTE;
        const slack = Math.min(FRESH, horizon / 4);
        const seenThen = seenNear(track, seen + horizon, slack);
        if (seenThen === undefined || seen + horizon + slack >= end * DAY) continue;
        const then = track.stateAt(seenThen);
        if (!track.has(then, IS.usable) || obstacleFor(standing, seen + horizon, profile)) continue;
        const question = questionOf(standing, mood, around, seen + horizon, past.zone);
        const own = logChances(question.queue);
        if (logsEnd + own.length > logs.length) logs = doubled(logs);
        logs.set(own, logsEnd);
        features.set(question.features, list.length * FEATURES);
        const { bikes, room, previous, fewest, most, usual, queueMean, queueDeviation } = question;
        list.push({
          bikes,
          room,
          previous,
          fewest,
          most,
          usual,
          queueMean,
          queueDeviation,
          lowest: question.queue.lowest,
          logsStart: logsEnd,
          counts: own.length,
          rentingOdds: question.rentingOdds,
          dockOdds: question.dockOdds,
          horizon: horizon / MINUTE,
          outcome: at(track.bikes, then),
          outcomeFlags: at(track.flags, then),
        });
        logsEnd += own.length;
      }
      if (start % (6 * HOUR) === 0) await takeTurns();
    }
  }
  return { list, features, logs };
}

/** The newest observation up to `time` if that is near enough, or else one just after it. */
function seenNear(track: Track, time: number, slack: number): number | undefined {
  return [track.lastSeen(time), track.lastSeen(time + slack)].find((seen) => seen >= time - slack);
}

function doubled(values: Float32Array) {
  const larger = new Float32Array(2 * values.length);
  larger.set(values);
  return larger;
}

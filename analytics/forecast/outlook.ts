import { at } from '@/lib/arrays';
import { DAY, HOUR } from '@/lib/time/duration';
import { IS } from '../definitions';
import { type Habits, USUAL } from './history/habits';
import type { Method } from './model/methods';
import type { Answer } from './model/model';
import { type Chances, chanceOf, type Demand, demandOf, meanOf, runQueue } from './model/queue';
import type { Mood, Standing } from './model/situation';

/** What is expected of one station at one time. */
export interface Outlook {
  method: Method;
  expected: number;
  low: number;
  high: number;
  bikeChance: number;
  /** Null without a count of free docks. */
  dockChance: number | null;
}

/** A little over 80%, as the days to come hold more surprises than those that were learnt from. */
const IN_BAND = 0.82;

/** Grows from the median, each time towards the side that has more left out, until it is as near as whole counts get. */
export function bandOf({ lowest, of }: Chances): { low: number; high: number } {
  let [low, below] = [0, 0];
  while (below + at(of, low) < 0.5) below += at(of, low++);
  let [high, above] = [low, 1 - below - at(of, low)];
  while (1 - below - above < IN_BAND) {
    const next = at(of, below > above ? low - 1 : high + 1);
    if (1 - below - above + next / 2 > IN_BAND) break;
    if (below > above) [low, below] = [low - 1, below - next];
    else [high, above] = [high + 1, above - next];
  }
  return { low: lowest + low, high: lowest + high };
}

const hasDocks = ({ track, state }: Standing) => track.has(state, IS.docksKnown);

export function outlookOf(method: Method, standing: Standing, answer: Answer, spread = answer.counts): Outlook {
  const { counts, rentingChance, dockChance } = answer;
  const expected = meanOf(counts);
  const { low, high } = bandOf(spread);
  return {
    method,
    expected,
    // The small chance of a van can draw the mean out of a narrow band.
    low: Math.min(low, expected),
    high: Math.max(high, expected),
    bikeChance: rentingChance * Math.max(0, 1 - chanceOf(counts, 0)),
    dockChance: hasDocks(standing) ? dockChance : null,
  };
}

// The simpler ways, for when the model has nothing to go on.

function queueAnswer({ track, state, room }: Standing, counts: Chances, overflow: boolean, open = 1): Answer {
  const takesReturns = track.has(state, IS.hasDock | IS.full) || !track.has(state, IS.rents);
  const hasRoom = overflow ? 1 : 1 - chanceOf(counts, room);
  return { counts, rentingChance: open, dockChance: takesReturns ? open * hasRoom : 0 };
}

/** Rates from a few days are rough, so the band allows for this many more rentals and as many fewer returns. */
const TILTS = [-0.4, 0, 0.4];

function roughQueue(bikes: number, room: number, demands: readonly Demand[]): Chances {
  const tilted = (tilt: number) =>
    demands.map(({ rentals, returns }) => ({ rentals: rentals * (1 + tilt), returns: returns * (1 - tilt) }));
  const queues = TILTS.map((tilt) => runQueue(bikes, room, tilted(tilt)));
  const { lowest, of } = at(queues, 0);
  return { lowest, of: of.map((_, i) => queues.reduce((sum, queue) => sum + at(queue.of, i), 0) / queues.length) };
}

export function queueOutlook(standing: Standing, mood: Mood, to: number, overflow: boolean): Outlook {
  const { habits, seen, bikes, room } = standing;
  const demands = demandOf(habits, seen, to, mood.lastThreeHours);
  const answer = queueAnswer(standing, runQueue(bikes, room, demands), overflow, 1 - habits.at(to, USUAL.closed));
  return outlookOf('queue', standing, answer, roughQueue(bikes, room, demands));
}

export function newOutlook(standing: Standing, to: number, overflow: boolean): Outlook {
  const { track, state, seen, bikes, room } = standing;
  const from = Math.max(seen - DAY, at(track.since, 0));
  // As if it had also been watched for an hour in which two bikes moved, so that one observation is enough.
  const riders = ((track.activity(track.stateAt(from), state) + 2) * (to - seen)) / (seen - from + HOUR);
  const counts = runQueue(bikes, room, [{ rentals: riders / 2, returns: riders / 2 }]);
  const outlook = outlookOf('new', standing, queueAnswer(standing, counts, overflow));
  const { low, high } = bandOf(counts);
  return { ...outlook, expected: bikes, low: Math.min(low, bikes), high: Math.max(high, bikes) };
}

export function closedOutlook({ track, state, bikes }: Standing): Outlook {
  const dockChance = at(track.locks, state) < 0 ? null : Number(track.has(state, IS.hasDock));
  return { method: 'closed', expected: bikes, low: bikes, high: bikes, bikeChance: 0, dockChance };
}

/** Eight in ten of a normal distribution lie within this many standard deviations. */
const BAND_DEVIATIONS = 1.28;

export function usualOutlook(habits: Habits, to: number): Outlook {
  const [expected, reach] = [habits.at(to, USUAL.level), BAND_DEVIATIONS * habits.at(to, USUAL.deviation)];
  const chanceBut = (usual: number) => Math.max(0, 1 - habits.at(to, USUAL.closed) - habits.at(to, usual));
  return {
    method: 'stale',
    expected,
    low: Math.min(expected, Math.max(0, Math.round(expected - reach))),
    high: Math.max(expected, Math.min(habits.mostBikes, Math.round(expected + reach))),
    bikeChance: chanceBut(USUAL.empty),
    dockChance: habits.countsDocks ? chanceBut(USUAL.full) : null,
  };
}

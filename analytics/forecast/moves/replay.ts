import { setImmediate as takeTurns } from 'node:timers/promises';
import { at } from '@/lib/arrays';
import { seededRandom } from '@/lib/random';
import { HOUR } from '@/lib/time/duration';
import { dayOf, localHour } from '@/store/observations/observation';
import { IS } from '../../definitions';
import type { Range } from '../../digest/read';
import type { Scope } from '../../scope';
import { USUAL } from '../history/habits';
import { Past } from '../history/past';
import { mostByRiders, STRIDE } from '../history/tally';
import { obstacleFor } from '../model/methods';
import { REACH } from '../model/queue';
import { type Standing, situationAt } from '../model/situation';
import { docksOf, isServed, planMoves, share } from './plan';

const PLANS = ['moves', 'fill-to-half', 'nothing'] as const;
export type Plan = (typeof PLANS)[number];

/** Knuth's way, which suits the small means that a quarter of an hour has. */
function poisson(mean: number, random: () => number): number {
  let count = 0;
  for (let product = random(); product > Math.exp(-mean); product *= random()) count++;
  return count;
}

/**
 * The riders who came to a station, in order: returns above zero and rentals below. Vans are left out. Those who found
 * it empty or full left no trace, so they are drawn at the usual rate.
 */
function ridersAt({ track, habits, seen }: Standing, end: number, random: () => number): number[] {
  const riders: number[] = [];
  for (let from = seen, mark = seen; mark < end; ) {
    mark = Math.min(end, mark + STRIDE);
    const to = track.lastSeen(mark);
    if (to === from) continue;
    const [before, after] = [track.stateAt(from), track.stateAt(to)];
    const unseen = (bit: number, usual: number) => {
      const outFor = (Number(track.has(before, bit)) + Number(track.has(after, bit))) / 2;
      return outFor > 0 ? poisson(outFor * habits.total(from, to, usual), random) : 0;
    };
    const change = track.change(before, after);
    const ridden = Math.abs(change) <= mostByRiders(to - from) ? change : 0;
    const turnedAway = unseen(IS.full, USUAL.returns) - unseen(IS.empty, USUAL.rentals);
    riders.push(...(track.has(before, IS.empty | IS.full) ? [turnedAway, ridden] : [ridden, turnedAway]));
    from = to;
  }
  return riders;
}

/** As near to half full as can be, by taking only from stations above half and bringing only to those below. */
function halfTargets(standings: readonly Standing[]): number[] {
  const costs = standings.map((standing) => {
    const { bikes } = standing;
    const docks = docksOf(standing);
    const lowest = Math.max(0, bikes - REACH);
    const of = Array.from({ length: Math.min(docks, bikes + REACH) - lowest + 1 }, (_, i) => {
      const distance = Math.abs(lowest + i - docks / 2);
      // The small square puts the furthest from half first.
      return distance + (0.1 * distance * distance) / (docks + 1);
    });
    return { bikes, lowest, of };
  });
  return share(costs, 1.5);
}

/** Starts each plan from the real counts at many origins, and plays the riders of the horizon that followed. */
export async function replayPlans(scope: Scope, { from, to }: Range, horizon: number) {
  const { system } = scope;
  const past = await Past.of(scope);
  const results = PLANS.map((plan) => ({ plan, rounds: 0, moved: 0, failedRentals: 0, failedReturns: 0 }));
  for (let origin = from; origin + horizon <= to; origin += Math.max(horizon, HOUR)) {
    scope.signal?.throwIfAborted();
    if (!scope.weekdays.includes(localHour(origin, scope.timeZone).weekday)) continue;
    const [day, end] = [dayOf(origin), origin + horizon];
    const profile = await past.profile(day);
    const situation = situationAt(origin, await past.tracks(day - 1, dayOf(end)), profile, system);
    const standings = situation.standings.filter(
      (each) => scope.includes(each.station) && isServed(each) && !obstacleFor(each, end, profile),
    );
    if (standings.length === 0) continue;
    const random = seededRandom(origin / HOUR);
    const riders = standings.map((each) => ridersAt(each, end, random));
    const targets: Record<Plan, number[]> = {
      moves: planMoves({ ...situation, standings }, origin, end, system.overflow).map(({ target }) => target),
      'fill-to-half': halfTargets(standings),
      nothing: standings.map(({ bikes }) => bikes),
    };
    for (const result of results) {
      result.rounds++;
      for (const [i, { bikes, room }] of standings.entries()) {
        let count = at(targets[result.plan], i);
        result.moved += Math.max(0, count - bikes);
        for (const change of at(riders, i)) {
          const wanted = count + change;
          count = Math.max(0, system.overflow ? wanted : Math.min(room, wanted));
          result.failedRentals += Math.max(0, count - wanted);
          result.failedReturns += Math.max(0, wanted - count);
        }
      }
    }
    await takeTurns();
  }
  return results.filter(({ rounds }) => rounds > 0);
}

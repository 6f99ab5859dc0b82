import { at } from '@/lib/arrays';
import { IS } from '../../definitions';
import { type Demand, demandOf, REACH, stepsFor } from '../model/queue';
import type { Situation, Standing } from '../model/situation';

/** A bike is not worth moving unless that saves at least this much of a failed rental or return. */
const LEAST_GAIN = 0.05;

/** What each count of bikes that a station could be given, from `lowest` up, would cost. */
export interface Costs {
  bikes: number;
  lowest: number;
  of: number[];
}

export interface Move {
  standing: Standing;
  target: number;
  /** Expected, as the station stands and with its target. */
  failures: number;
  failuresAfter: number;
}

/** The rentals and returns that are expected to fail, for each count at the start. This is the queue, run backwards. */
export function failureCosts(bikes: number, room: number, demands: readonly Demand[], overflow: boolean): Costs {
  const lowest = Math.max(0, bikes - REACH);
  const highest = Math.min(room, bikes + REACH);
  const top = highest - lowest;
  const [atBottom, atTop] = [Number(lowest === 0), Number(highest === room && !overflow)];
  const of = Array.from({ length: top + 1 }, () => 0);
  for (const demand of demands.toReversed()) {
    const steps = stepsFor(demand);
    const [down, up] = [demand.rentals / steps, demand.returns / steps];
    for (let step = 0; step < steps; step++) {
      let below = (of[0] ?? 0) + atBottom;
      for (let count = 0; count <= top; count++) {
        const here = of[count] ?? 0;
        const above = count < top ? (of[count + 1] ?? 0) : here + atTop;
        of[count] = here + down * (below - here) + up * (above - here);
        below = here;
      }
    }
  }
  return { bikes, lowest, of };
}

/**
 * Each station's target. One bike at a time goes from where it is missed least to where it helps most. As each further
 * bike at a station helps less than the one before, no other sharing of the same bikes costs less.
 */
export function share(stations: readonly Costs[], leastGain: number): number[] {
  const targets = stations.map(({ bikes }) => bikes);
  const costOfStep = (i: number, step: number) => {
    const { lowest, of } = at(stations, i);
    const count = at(targets, i) - lowest;
    return (of[count + step] ?? Number.POSITIVE_INFINITY) - at(of, count);
  };
  const taking = stations.map((_, i) => costOfStep(i, -1));
  const bringing = stations.map((_, i) => costOfStep(i, 1));
  const cheapest = (costs: number[]) => costs.reduce((best, cost, i) => (cost < (costs[best] ?? 0) ? i : best), 0);
  while (stations.length > 1) {
    const [from, to] = [cheapest(taking), cheapest(bringing)];
    if (from === to || at(taking, from) + at(bringing, to) > -leastGain) break;
    for (const [i, step] of [
      [from, -1],
      [to, 1],
    ] as const) {
      targets[i] = at(targets, i) + step;
      taking[i] = costOfStep(i, -1);
      bringing[i] = costOfStep(i, 1);
    }
  }
  return targets;
}

/** A van can serve a station that is open both ways. */
export const isServed = ({ track, state }: Standing) => track.has(state, IS.usable) && !track.has(state, IS.closed);

/** The most bikes that may be left at a station: its docks, where they are counted. */
export function docksOf({ track, state, bikes, room }: Standing): number {
  const locks = at(track.locks, state);
  return locks < 0 ? room : bikes + locks;
}

/** The moves among these stations after which the fewest rentals and returns are expected to fail before `to`. */
export function planMoves({ standings, mood }: Situation, from: number, to: number, overflow: boolean): Move[] {
  const costs = standings.map((standing) => {
    const { bikes, room, habits } = standing;
    const all = failureCosts(bikes, room, demandOf(habits, from, to, mood.lastThreeHours), overflow);
    return { ...all, of: all.of.slice(0, docksOf(standing) - all.lowest + 1) };
  });
  return share(costs, LEAST_GAIN).map((target, i) => {
    const { bikes, lowest, of } = at(costs, i);
    return {
      standing: at(standings, i),
      target,
      failures: at(of, bikes - lowest),
      failuresAfter: at(of, target - lowest),
    };
  });
}

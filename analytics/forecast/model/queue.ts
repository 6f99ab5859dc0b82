import { HOUR } from '@/lib/time/duration';
import { type Habits, USUAL } from '../history/habits';
import { SLOT } from '../history/tally';

/** The chance of each count of bikes, from `lowest` up. */
export interface Chances {
  lowest: number;
  of: number[];
}

/** No count further than this from the present one is considered, which bounds the work for a depot of thousands. */
export const REACH = 80;

/** Steps are short enough that at most one rider in this many of them is expected. */
const STEPS_A_RIDER = 3;
const MOST_RIDERS_A_SLOT = 100;

/** An unusually busy or quiet spell is taken to fade over about this long. */
const SPELL = 6 * HOUR;

/** The riders who want a bike, and who bring one, in a stretch of steady demand. */
export interface Demand {
  rentals: number;
  returns: number;
}

/** The usual demand from one time to another, a slot at a time, scaled at first by how busy the system is. */
export function demandOf(habits: Habits, from: number, to: number, busyness: number): Demand[] {
  const demands: Demand[] = [];
  for (let slot = habits.slotOf(from), ahead = 0; habits.start + slot * SLOT < to; slot++, ahead += SLOT) {
    const scale = habits.shareOf(slot, from, to) * (1 + ((busyness - 1) * 0.8 * SPELL) / (SPELL + ahead));
    const hidden = habits.inSlot(slot, USUAL.hidden);
    demands.push({
      rentals: Math.min(MOST_RIDERS_A_SLOT, scale * (habits.inSlot(slot, USUAL.rentals) + hidden)),
      returns: Math.min(MOST_RIDERS_A_SLOT, scale * (habits.inSlot(slot, USUAL.returns) + hidden)),
    });
  }
  return demands;
}

export const stepsFor = ({ rentals, returns }: Demand) => Math.ceil((rentals + returns) * STEPS_A_RIDER) + 1;

/** Where the count ends up if riders come at random, and go away when they find no bike or no room. */
export function runQueue(bikes: number, room: number, demands: readonly Demand[]): Chances {
  const lowest = Math.max(0, bikes - REACH);
  const top = Math.min(room, bikes + REACH) - lowest;
  const of: number[] = [];
  for (let count = 0; count <= top; count++) of.push(count === bikes - lowest ? 1 : 0);
  for (const demand of demands) {
    const steps = stepsFor(demand);
    const [down, up] = [demand.rentals / steps, demand.returns / steps];
    for (let step = 0; step < steps; step++) {
      let fromBelow = 0;
      let here = of[0] ?? 0;
      for (let count = 0; count < top; count++) {
        const above = of[count + 1] ?? 0;
        const rising = here * up - above * down;
        of[count] = here + fromBelow - rising;
        fromBelow = rising;
        here = above;
      }
      of[top] = here + fromBelow;
    }
  }
  return { lowest, of };
}

export function meanOf({ lowest, of }: Chances): number {
  let mean = lowest;
  for (let i = 0; i < of.length; i++) mean += i * (of[i] ?? 0);
  return mean;
}

export function varianceOf({ lowest, of }: Chances, mean: number): number {
  let variance = 0;
  for (let i = 0; i < of.length; i++) variance += (lowest + i - mean) * (lowest + i - mean) * (of[i] ?? 0);
  return variance;
}

export const chanceOf = ({ lowest, of }: Chances, count: number) => of[count - lowest] ?? 0;

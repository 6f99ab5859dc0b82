import { DAY, HOUR } from '@/lib/time/duration';
import { SLOT } from './tally';

/** A day's habits run from this long before it, for what was usual lately, to a day after it, for the longest horizon. */
export const HABITS_LEAD = 4 * HOUR;
export const HABIT_SLOTS = (HABITS_LEAD + 2 * DAY) / SLOT;

/** What is usual in a slot. Rates are bikes in a slot; those of riders are for a station that can serve them. */
export const USUAL = {
  rentals: 0,
  returns: 1,
  /** Rentals that a return hides from the feed, and as many returns. */
  hidden: 2,
  vanTakes: 3,
  vanBrings: 4,
  activity: 5,
  level: 6,
  deviation: 7,
  empty: 8,
  full: 9,
  closed: 10,
  /** The days' worth of observation behind the slot. */
  evidence: 11,
} as const;
export const USUALS = Object.keys(USUAL).length;

export interface StationRecord {
  mostBikes: number;
  /** The slots for which it has been observed, and the last day on which it was. */
  observed: number;
  lastDay: number;
  countsDocks: boolean;
}

/** What is usual for one station through one day and the next, going by earlier days alone. */
export class Habits implements StationRecord {
  readonly mostBikes: number;
  readonly observed: number;
  readonly lastDay: number;
  readonly countsDocks: boolean;

  constructor(
    readonly start: number,
    /** By slot, then `USUAL`. */
    readonly values: Float32Array,
    readonly meanLevel: number,
    record: StationRecord,
  ) {
    this.mostBikes = record.mostBikes;
    this.observed = record.observed;
    this.lastDay = record.lastDay;
    this.countsDocks = record.countsDocks;
  }

  slotOf(time: number): number {
    return Math.floor((time - this.start) / SLOT);
  }

  /** Outside its days, the nearest slot stands in. */
  inSlot(slot: number, usual: number): number {
    return this.values[Math.max(0, Math.min(HABIT_SLOTS - 1, slot)) * USUALS + usual] ?? 0;
  }

  /** On a line between the middles of the slots. */
  at(time: number, usual: number): number {
    const position = (time - this.start) / SLOT - 0.5;
    const slot = Math.floor(position);
    return this.inSlot(slot, usual) * (slot + 1 - position) + this.inSlot(slot + 1, usual) * (position - slot);
  }

  /** How much of a slot lies between two times. */
  shareOf(slot: number, from: number, to: number): number {
    return Math.min(slot + 1, (to - this.start) / SLOT) - Math.max(slot, (from - this.start) / SLOT);
  }

  /** A rate, summed from one time to another. */
  total(from: number, to: number, usual: number): number {
    let sum = 0;
    for (let slot = this.slotOf(from), last = this.slotOf(to); slot <= last; slot++)
      sum += this.shareOf(slot, from, to) * this.inSlot(slot, usual);
    return sum;
  }
}

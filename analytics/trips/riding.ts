import { HOUR, MINUTE, SECOND } from '@/lib/time/duration';

/** Where each amount lies in a `riding` record, after its hour. */
export const RIDING = {
  /** Bikes that left, and that came, in steps small enough to be riders. */
  left: 0,
  came: 1,
  /** Falls whose next change was a rise, soon after. */
  dips: 2,
  /** Changes of the count, and the seconds between the polls around each, summed. */
  changes: 3,
  blindSeconds: 4,
  /** The fewest seconds from one of those changes to the next; 0 if none came soon. */
  quickest: 5,
} as const;

export const RIDING_WIDTH = 7;

/** A count that flickers is nearly always back within this time. */
export const DIP_TIME = HOUR;

/** The most bikes that riders take or leave between two polls. A larger step is a van's. */
const mostRiders = (blind: number) => Math.min(8, 4 + blind / (2 * MINUTE));

/** Tallies what the estimate of trips needs from one station's changes of count. */
export class RidingTally {
  private lastTime = 0;
  private lastWasFall = false;
  /** Where the last change's amounts lie in `records`; -1 if it was not kept. */
  private lastAt = -1;
  private readonly soon: number;

  /** A digest sees no further than one gap limit past its window. */
  constructor(
    private readonly records: number[],
    gapLimit: number,
  ) {
    this.soon = Math.min(DIP_TIME, gapLimit);
  }

  /**
   * Takes every change in order, those after the window too. `blind` is the time since the poll before, and `hour` is
   * what its record begins with, or undefined outside the window.
   */
  add(time: number, blind: number, change: number, hour: number | undefined): void {
    const { records, lastAt } = this;
    const isRiders = Math.abs(change) <= mostRiders(blind);
    if (lastAt >= 0 && time - this.lastTime <= this.soon) {
      const seconds = Math.round((time - this.lastTime) / SECOND);
      if (this.lastWasFall && isRiders && change > 0) this.increase(lastAt + RIDING.dips, 1);
      records[lastAt + RIDING.quickest] = Math.min(seconds, records[lastAt + RIDING.quickest] || seconds);
    }
    this.lastTime = time;
    this.lastWasFall = isRiders && change < 0;
    this.lastAt = -1;
    if (hour === undefined) return;
    if (records.length === 0 || records[records.length - RIDING_WIDTH] !== hour) records.push(hour, 0, 0, 0, 0, 0, 0);
    const at = records.length - RIDING_WIDTH + 1;
    if (isRiders) this.increase(at + (change < 0 ? RIDING.left : RIDING.came), Math.abs(change));
    this.increase(at + RIDING.changes, 1);
    this.increase(at + RIDING.blindSeconds, Math.round(blind / SECOND));
    this.lastAt = at;
  }

  private increase(at: number, amount: number): void {
    this.records[at] = (this.records[at] ?? 0) + amount;
  }
}

import { obtain } from '@/lib/arrays';
import { MINUTE } from '@/lib/time/duration';

/** A time that the clocks show twice, as they go back. */
export interface Twice {
  wall: number;
  first: number;
  second: number;
  /** The moment of the change. */
  change: number;
}

/** One station's way through the hour. */
interface Passage {
  lastWall: number;
  hasTurned: boolean;
  /** The last time that went to the pass which the file reaches first. */
  lastLeading: number | undefined;
  taken: Set<number>;
}

export interface Clues {
  /** 1 for a file that has the oldest first, -1 for the newest. */
  direction: number;
  /** The time between polls, where it is regular. */
  step?: number;
  /** When the station last reported, at the earliest. */
  reported?: number;
}

/** How far a station's clock may run ahead of the poller's. */
const SKEW = 5 * MINUTE;

/** Shares out the rows of autumn's repeated hour between its two passes. */
export class RepeatedHours {
  private readonly passages = new Map<string, Passage>();

  forget(): void {
    this.passages.clear();
  }

  /**
   * In a file written as it was polled, a station's rows are the first pass until its time turns back or repeats. In one
   * that was sorted afterwards the passes alternate, so a row that comes too soon for the next poll is of the other pass.
   */
  choose({ wall, first, second, change }: Twice, station: string, { direction, step, reported }: Clues): number {
    const passage = obtain(this.passages, `${change} ${station}`, () => ({
      lastWall: wall,
      hasTurned: false,
      lastLeading: undefined,
      taken: new Set<number>(),
    }));
    passage.hasTurned ||= (wall - passage.lastWall) * direction < 0;
    passage.lastWall = wall;
    const [leading, trailing] = direction < 0 ? [second, first] : [first, second];
    const isTooSoon = step !== undefined && Math.abs(wall - (passage.lastLeading ?? Number.NaN)) < step * 0.6;
    const choices = passage.hasTurned || isTooSoon ? [trailing, leading] : [leading, trailing];
    const isAfterReport = reported !== undefined && reported > first + SKEW && reported <= second + SKEW;
    const instant = isAfterReport ? second : (choices.find((each) => !passage.taken.has(each)) ?? trailing);
    if (instant === leading) passage.lastLeading = wall;
    passage.taken.add(instant);
    return instant;
  }
}

/** The usual time between a station's rows, if most are that far apart. Gaps of a few seconds are the passes' own. */
export function regularStep(rows: Iterable<[station: unknown, wall: number]>): number | undefined {
  const last = new Map<unknown, number>();
  const gaps: number[] = [];
  for (const [station, wall] of rows) {
    gaps.push(Math.abs(wall - (last.get(station) ?? wall)));
    last.set(station, wall);
  }
  const steps = gaps.filter((gap) => gap > MINUTE / 4).sort((a, b) => a - b);
  const usual = steps[Math.floor(steps.length * 0.6)];
  const isUsual = (gap: number) => usual !== undefined && Math.abs(gap - usual) <= usual * 0.15;
  return steps.filter(isUsual).length > steps.length / 2 ? usual : undefined;
}

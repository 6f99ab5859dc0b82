import type { Range } from './read';

export interface Stretch {
  start: number;
  end: number;
}

/** The stretches that ended in a block of time, whenever they began. */
export interface Ended<T> {
  block: Range;
  stretches: T[];
}

/** More rows than this are streamed. */
const MOST_HELD = 200_000;

/**
 * Rows for stretches, in an `order` that goes by their starts first. `find` goes through the blocks once, and a second
 * time if there are too many stretches to hold; `onEach` sees each stretch once, before this returns.
 */
export async function rowsInOrder<T extends Stretch, R>(
  find: () => AsyncIterable<Ended<T>>,
  order: (a: T, b: T) => number,
  toRow: (stretch: T) => R,
  onEach: (stretch: T) => void = () => {},
  mostHeld = MOST_HELD,
): Promise<R[] | AsyncIterable<R[]>> {
  let held: T[] | undefined = [];
  const crossing: T[] = [];
  for await (const { block, stretches } of find()) {
    for (const stretch of stretches) {
      onEach(stretch);
      if (stretch.start < block.from) crossing.push(stretch);
      if (held && held.push(stretch) > mostHeld) held = undefined;
    }
  }
  if (held) return held.sort(order).map(toRow);

  async function* batches() {
    for await (const { block, stretches } of find()) {
      const startsHere = ({ start }: T) => start >= block.from && start < block.to;
      const sorted = [...stretches.filter(startsHere), ...crossing.filter(startsHere)].sort(order);
      for (let i = 0; i < sorted.length; i += 10_000) yield sorted.slice(i, i + 10_000).map(toRow);
    }
  }
  return batches();
}

/** Joins the pieces of stretches that run from one block into the next. */
export class Joiner<T extends Stretch> {
  private open = new Map<string, T>();
  private opening = new Map<string, T>();
  private ended: T[] = [];

  /** The stretch that a piece belongs to, now reaching to the piece's end. `begin` makes it if the piece starts one. */
  extend(key: string, start: number, end: number, block: Range, begin: () => T): T {
    const carried = start === block.from ? this.open.get(key) : undefined;
    if (carried) this.open.delete(key);
    const stretch = carried ?? begin();
    stretch.end = end;
    if (end === block.to) this.opening.set(key, stretch);
    else this.ended.push(stretch);
    return stretch;
  }

  /** Call it after each block's pieces. */
  finish(block: Range, isLast: boolean): Ended<T> {
    const stretches = [...this.ended, ...this.open.values(), ...(isLast ? this.opening.values() : [])];
    [this.ended, this.open, this.opening] = [[], this.opening, new Map()];
    return { block, stretches };
  }
}

export type OutageKind = 'empty' | 'full';

export interface Outage extends Stretch {
  station: string;
  kind: OutageKind;
}

const compareText = (a: string, b: string) => Number(a > b) - Number(a < b);

export const byStart = (a: Outage, b: Outage) =>
  a.start - b.start || compareText(a.kind, b.kind) || compareText(a.station, b.station);

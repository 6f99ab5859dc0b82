import { at } from '@/lib/arrays';
import { PairIndex } from '@/lib/pair-index';
import { Durations } from './durations';
import type { Places } from './places';
import type { SelectedTrips } from './select';

/** Pairs of this many places have a square table, which is far quicker than a hash. Only the part in use takes memory. */
const SQUARE_SIDE = 4096;

/** Trips from one station to another. There may be millions of pairs, so only the busiest are timed, in a second pass. */
export class ByPair {
  size = 0;
  private places = 0;
  private readonly square: Int32Array;
  private readonly others = new PairIndex();
  private readonly otherCounts: number[] = [];

  constructor(private readonly side = SQUARE_SIDE) {
    this.square = new Int32Array(side * side);
  }

  add({ count, from, to }: Pick<SelectedTrips, 'count' | 'from' | 'to'>, { all }: Pick<Places, 'all'>): void {
    const { side, square, others, otherCounts } = this;
    const isStation = Uint8Array.from(all, ({ station }) => Number(station !== undefined));
    const isOrigin = Uint8Array.from(all, ({ station, isIncluded }) => Number(station !== undefined && isIncluded));
    this.places = Math.min(side, all.length);
    for (let i = 0; i < count; i++) {
      const origin = from[i] ?? 0;
      const destination = to[i] ?? 0;
      if (isOrigin[origin] === 0 || isStation[destination] === 0) continue;
      if (origin < side && destination < side) {
        const cell = origin * side + destination;
        square[cell] = (square[cell] ?? 0) + 1;
      } else {
        const pair = others.add(origin, destination);
        otherCounts[pair] = (otherCounts[pair] ?? 0) + 1;
      }
    }
  }

  private forEach(least: number, visit: (from: number, to: number, trips: number) => void): void {
    const { side, square, places, others } = this;
    for (let from = 0; from < places; from++) {
      for (let to = 0; to < places; to++) {
        const trips = square[from * side + to] ?? 0;
        if (trips >= least) visit(from, to, trips);
      }
    }
    this.otherCounts.forEach((trips, pair) => {
      if (trips >= least) visit(others.firstOf(pair), others.secondOf(pair), trips);
    });
  }

  /** The trips of the last pair among the busiest. It also sets `size`, the number of all pairs. */
  private leastOf(top: number): number {
    const pairsWith: number[] = [];
    this.size = 0;
    this.forEach(1, (_from, _to, trips) => {
      while (pairsWith.length <= trips) pairsWith.push(0);
      pairsWith[trips] = at(pairsWith, trips) + 1;
      this.size++;
    });
    let least = pairsWith.length;
    for (let taken = 0; least > 1 && taken < top; ) taken += at(pairsWith, --least);
    return Math.max(1, least);
  }

  /** Busiest first. `rank` orders the places, to settle ties. */
  async busiest(top: number, rank: number[], days: AsyncIterable<SelectedTrips>) {
    const least = this.leastOf(top);
    const rows: { from: number; to: number; trips: number }[] = [];
    this.forEach(least, (from, to, trips) => rows.push({ from, to, trips }));
    const order = (a: number, b: number) => at(rank, a) - at(rank, b);
    rows.sort((a, b) => b.trips - a.trips || order(a.from, b.from) || order(a.to, b.to));

    const kept = rows.slice(0, top).map(({ from, to, trips }) => ({ from, to, trips, durations: new Durations() }));
    const index = new PairIndex();
    for (const { from, to } of kept) index.add(from, to);
    for await (const day of days) this.time(day, least, index, kept);
    return kept;
  }

  private time(
    { count, from, to, seconds }: SelectedTrips,
    least: number,
    index: PairIndex,
    kept: { durations: Durations }[],
  ): void {
    const { side, square } = this;
    for (let i = 0; i < count; i++) {
      const origin = from[i] ?? 0;
      const destination = to[i] ?? 0;
      if (origin < side && destination < side && (square[origin * side + destination] ?? 0) < least) continue;
      const row = index.find(origin, destination);
      if (row >= 0) kept[row]?.durations.add(seconds[i] ?? -1);
    }
  }
}

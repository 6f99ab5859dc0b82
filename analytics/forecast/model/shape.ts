import type { Landmarks } from './question';
import { type Chances, REACH } from './queue';

/**
 * The network does not give chances itself. It gives a weight to each of a few curves over the counts of bikes, and
 * their sum is added to the logarithm of the queue's chances. With every weight at zero the answer is the queue's.
 */
export const CURVES = 14;

/** Docks that were out of order come back, and some racks take a bike or two too many. */
const SPARE = 3;
/** The least that the queue is taken to give any count, as it knows nothing of vans. */
const FLOOR = 5e-4;

const MOST_COUNTS = 2 * REACH + 1 + SPARE;
const LOGS = Float64Array.from({ length: MOST_COUNTS }, (_, distance) => Math.log(1 + distance));

/** The logarithms of the queue's chances, for every count that the answer may have. */
export function logChances({ of }: Chances): number[] {
  const logs = of.map((chance) => Math.log(chance + FLOOR));
  for (let i = 0; i < SPARE; i++) logs.push(Math.log(FLOOR));
  return logs;
}

/** Works out one answer at a time, in arrays that it keeps. */
export class Shape {
  /** From the lowest count of the question that was last shaped. */
  readonly chances = new Float64Array(MOST_COUNTS);
  private readonly curves = new Float64Array(MOST_COUNTS * CURVES);

  /** The weights are those from `weights[first]` on. */
  form(marks: Landmarks, lowest: number, logs: ArrayLike<number>, weights: Float64Array, first: number): void {
    const { curves, chances } = this;
    const { bikes, room, previous, fewest, most, usual, queueMean, queueDeviation } = marks;
    const perRoom = 3 / Math.min(room + 2, 2 * REACH);
    let highest = Number.NEGATIVE_INFINITY;
    for (let i = 0, cell = 0; i < logs.length; i++, cell += CURVES) {
      const count = lowest + i;
      const log = logs[i] ?? 0;
      const surprise = (count - queueMean) / queueDeviation;
      const fromUsual = Math.min(4, Math.abs(count - usual) * perRoom);
      curves[cell] = log / 3;
      curves[cell + 1] = (count - bikes) * perRoom;
      curves[cell + 2] = (2 * surprise) / (2 + Math.abs(surprise));
      curves[cell + 3] = Math.abs(count - queueMean) * perRoom;
      curves[cell + 4] = (fromUsual * fromUsual) / 2;
      curves[cell + 5] = LOGS[Math.abs(count - bikes)] ?? 0;
      curves[cell + 6] = Math.sign(count - bikes) / 2;
      curves[cell + 7] = count === bikes ? 1 : 0;
      curves[cell + 8] = count === previous ? 1 : 0;
      curves[cell + 9] = count === 0 ? 1 : 0;
      curves[cell + 10] = 2 / (2 + count);
      curves[cell + 11] = count === room ? 1 : 0;
      curves[cell + 12] = count > room ? 2 : 0;
      curves[cell + 13] = count < fewest || count > most ? 1 : 0;
      let sum = log;
      for (let curve = 0; curve < CURVES; curve++) sum += (curves[cell + curve] ?? 0) * (weights[first + curve] ?? 0);
      chances[i] = sum;
      if (sum > highest) highest = sum;
    }
    let total = 0;
    for (let i = 0; i < logs.length; i++) {
      const chance = Math.exp((chances[i] ?? 0) - highest);
      chances[i] = chance;
      total += chance;
    }
    for (let i = 0; i < logs.length; i++) chances[i] = (chances[i] ?? 0) / total;
  }

  /** Turns a loss's slope for each count's logarithm into its slope for each weight. */
  passBack(byCount: Float64Array, counts: number, byWeight: Float64Array, first: number): void {
    const { curves } = this;
    for (let curve = 0; curve < CURVES; curve++) {
      let sum = 0;
      for (let i = 0; i < counts; i++) sum += (byCount[i] ?? 0) * (curves[i * CURVES + curve] ?? 0);
      byWeight[first + curve] = sum;
    }
  }
}

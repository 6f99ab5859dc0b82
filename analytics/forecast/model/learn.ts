import { setImmediate as takeTurns } from 'node:timers/promises';
import { at, obtain } from '@/lib/arrays';
import { Adam } from '@/lib/learning/adam';
import { BATCH } from '@/lib/learning/network';
import { fromOdds } from '@/lib/learning/scales';
import { IS } from '../../definitions';
import type { Lesson, Lessons } from './lessons';
import { DOCK_OUTPUT, Model, RENTING_OUTPUT } from './model';
import { FEATURES } from './question';
import { Shape } from './shape';

const PASSES = 3;
const RATE = 0.004;
/** Weights decay by this over the number of lessons: with few of them the model stays near the queue. */
const CAUTION = 40_000;

/** The loss is the surprise at the count that came, and these times the errors of the mean and of "no bike". */
const MEAN_WEIGHT = 3;
const EMPTY_WEIGHT = 2;

/** No feature counts as further from its mean than this many standard deviations. */
const FURTHEST = 5;

function setScales({ means, scales, lows, highs }: Model, { list, features }: Lessons): void {
  for (let i = 0; i < FEATURES; i++) {
    let [sum, squares, low, high] = [0, 0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let cell = i; cell < list.length * FEATURES; cell += FEATURES) {
      const value = features[cell] ?? 0;
      sum += value;
      squares += value * value;
      if (value < low) low = value;
      if (value > high) high = value;
    }
    const mean = sum / list.length;
    const deviation = Math.sqrt(Math.max(1e-6, squares / list.length - mean * mean));
    means[i] = mean;
    scales[i] = 1 / deviation;
    lows[i] = Math.max(low, mean - FURTHEST * deviation);
    highs[i] = Math.min(high, mean + FURTHEST * deviation);
  }
}

/** The mean squared error of "nothing changes" at each horizon, by which errors at all horizons are made alike. */
function yardsticksOf(list: readonly Lesson[]): Map<number, number> {
  const sums = new Map<number, { squares: number; cases: number }>();
  for (const { horizon, outcome, bikes } of list) {
    const sum = obtain(sums, horizon, () => ({ squares: 1, cases: 1 }));
    sum.squares += (outcome - bikes) ** 2;
    sum.cases++;
  }
  return new Map([...sums].map(([horizon, { squares, cases }]) => [horizon, Math.max(0.5, squares / cases)]));
}

/** Sets the slope of the loss for the logarithm of each count's chance. */
function setCountSlopes(slopes: Float64Array, chances: Float64Array, lesson: Lesson, yardstick: number): void {
  const { counts, lowest } = lesson;
  const came = Math.max(0, Math.min(counts - 1, lesson.outcome - lowest));
  let mean = 0;
  for (let i = 0; i < counts; i++) mean += i * (chances[i] ?? 0);
  const pull = (MEAN_WEIGHT * (mean - came)) / yardstick;
  const none = chances[0] ?? 0;
  const emptyError = EMPTY_WEIGHT * (none - Number(came === 0));
  for (let i = 0; i < counts; i++) {
    const chance = chances[i] ?? 0;
    slopes[i] = chance * (1 + pull * (i - mean)) + (i === 0 ? emptyError : (-emptyError * chance) / (1 + 1e-9 - none));
  }
  slopes[came] = (slopes[came] ?? 0) - 1;
}

function shuffle(order: Int32Array, random: () => number): void {
  for (let i = order.length - 1; i > 0; i--) {
    const other = Math.floor(random() * (i + 1));
    const held = at(order, i);
    order[i] = at(order, other);
    order[other] = held;
  }
}

/** The same lessons and the same random numbers give the same model. */
export async function learn(
  lessons: Lessons,
  random: () => number,
  onProgress: (share: number) => void,
): Promise<Model> {
  const { list, features, logs } = lessons;
  const model = new Model();
  const { network } = model;
  const { output, outputSlopes, outputWidth } = network;
  setScales(model, lessons);
  network.randomise(random);
  const adam = new Adam(network.parameters, CAUTION / list.length);
  const shape = new Shape();
  const countSlopes = new Float64Array(shape.chances.length);
  const yardsticks = yardsticksOf(list);

  const setSlopes = (lesson: Lesson, first: number) => {
    const { lowest, logsStart, counts, outcomeFlags: flags } = lesson;
    shape.form(lesson, lowest, logs.subarray(logsStart, logsStart + counts), output, first);
    setCountSlopes(countSlopes, shape.chances, lesson, yardsticks.get(lesson.horizon) ?? 1);
    shape.passBack(countSlopes, counts, outputSlopes, first);
    const error = (cell: number, odds: number, bit: number) =>
      fromOdds(odds + (output[cell] ?? 0)) - (flags & bit ? 1 : 0);
    const [renting, dock] = [first + RENTING_OUTPUT, first + DOCK_OUTPUT];
    outputSlopes[renting] = error(renting, lesson.rentingOdds, IS.rents);
    outputSlopes[dock] = flags & IS.docksKnown ? EMPTY_WEIGHT * error(dock, lesson.dockOdds, IS.hasDock) : 0;
  };

  const order = Int32Array.from(list.keys());
  const batches = Math.floor(list.length / BATCH);
  const steps = PASSES * batches;
  for (let step = 0; step < steps; step++) {
    if (step % batches === 0) shuffle(order, random);
    const start = (step % batches) * BATCH;
    for (let row = 0; row < BATCH; row++) model.setInput(row, features, at(order, start + row) * FEATURES);
    network.forward();
    for (let row = 0; row < BATCH; row++) setSlopes(at(list, at(order, start + row)), row * outputWidth);
    network.backward();
    // The rate rises briefly and then falls to nothing, so that the last steps average out the noise of the batches.
    adam.step(network.gradient, RATE * Math.min((step + 1) / 100, 1 - step / steps));
    if (step % 16 > 0) continue;
    onProgress(step / steps);
    await takeTurns();
  }
  return model;
}

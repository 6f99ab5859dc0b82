import { BATCH, Network } from '@/lib/learning/network';
import { fromOdds } from '@/lib/learning/scales';
import { FEATURES, type Question } from './question';
import type { Chances } from './queue';
import { CURVES, logChances, Shape } from './shape';

/** The network's outputs after the weights of the curves: what it adds to the question's two first guesses. */
export const RENTING_OUTPUT = CURVES;
export const DOCK_OUTPUT = CURVES + 1;

const LAYERS = [FEATURES, 48, 32, CURVES + 2];

export interface Answer {
  counts: Chances;
  rentingChance: number;
  dockChance: number;
}

/** A network, and the scale of its features. */
export class Model {
  readonly network = new Network(LAYERS);
  readonly means = new Float64Array(FEATURES);
  readonly scales = new Float64Array(FEATURES);
  /** Each feature is held within these, so that what the model has never met is treated as the nearest that it has. */
  readonly lows = new Float64Array(FEATURES);
  readonly highs = new Float64Array(FEATURES);
  private readonly shape = new Shape();

  /** Makes the features from `features[first]` on a row of the network's input. */
  setInput(row: number, features: ArrayLike<number>, first = 0): void {
    const { means, scales, lows, highs } = this;
    const { input, inputWidth } = this.network;
    for (let i = 0; i < FEATURES; i++) {
      const held = Math.max(lows[i] ?? 0, Math.min(highs[i] ?? 0, features[first + i] ?? 0));
      input[row * inputWidth + i] = (held - (means[i] ?? 0)) * (scales[i] ?? 0);
    }
  }

  answer(questions: readonly Question[]): Answer[] {
    const { network, shape } = this;
    const answers: Answer[] = [];
    for (let start = 0; start < questions.length; start += BATCH) {
      const batch = questions.slice(start, start + BATCH);
      for (const [row, { features }] of batch.entries()) this.setInput(row, features);
      network.forward(batch.length);
      for (const [row, question] of batch.entries()) {
        const [first, logs, { lowest }] = [row * network.outputWidth, logChances(question.queue), question.queue];
        shape.form(question, lowest, logs, network.output, first);
        answers.push({
          counts: { lowest, of: logs.map((_, i) => shape.chances[i] ?? 0) },
          rentingChance: fromOdds(question.rentingOdds + (network.output[first + RENTING_OUTPUT] ?? 0)),
          dockChance: fromOdds(question.dockOdds + (network.output[first + DOCK_OUTPUT] ?? 0)),
        });
      }
    }
    return answers;
  }

  private get parts(): Float64Array[] {
    return [this.means, this.scales, this.lows, this.highs, this.network.parameters];
  }

  pack(): Buffer {
    return Buffer.concat(this.parts.map(({ buffer }) => Buffer.from(buffer)));
  }

  static unpack(packed: Buffer): Model {
    const model = new Model();
    let start = 0;
    for (const { buffer } of model.parts) start += packed.copy(Buffer.from(buffer), 0, start);
    return model;
  }
}

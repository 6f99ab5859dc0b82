import { at } from '../arrays';
import { multiply, wholeTiles } from './matrix';

/** The cases that go through a network together. */
export const BATCH = 64;

interface Layer {
  inputs: number;
  outputs: number;
  /** Views of the network's parameters and of its gradient. Weights are a row for each output. */
  weights: Float64Array;
  biases: Float64Array;
  weightSlopes: Float64Array;
  biasSlopes: Float64Array;
  /** A row for each case: what the layer gave, and the slope of the loss with respect to that. */
  values: Float64Array;
  slopes: Float64Array;
}

const rowsOf = (cells: Float64Array, width: number) => ({ cells, across: width, along: 1 });
const columnsOf = (cells: Float64Array, width: number) => ({ cells, across: 1, along: width });

/** Fully connected layers with rectifiers between them. Sizes are rounded up to whole tiles. */
export class Network {
  readonly parameters: Float64Array;
  readonly gradient: Float64Array;
  /** A row of `inputWidth` for each case, for the caller to fill. */
  readonly input: Float64Array;
  readonly inputWidth: number;
  /** Rows of `outputWidth`: the result of `forward`, and what the caller fills before `backward`. */
  readonly output: Float64Array;
  readonly outputSlopes: Float64Array;
  readonly outputWidth: number;
  private readonly layers: Layer[];

  constructor(sizes: readonly number[]) {
    const widths = sizes.map(wholeTiles);
    const shapes = widths.slice(1).map((outputs, i) => ({ inputs: at(widths, i), outputs }));
    const count = shapes.reduce((sum, { inputs, outputs }) => sum + (inputs + 1) * outputs, 0);
    this.parameters = new Float64Array(count);
    this.gradient = new Float64Array(count);
    let end = 0;
    this.layers = shapes.map(({ inputs, outputs }) => {
      const [start, middle] = [end, end + inputs * outputs];
      end = middle + outputs;
      return {
        inputs,
        outputs,
        weights: this.parameters.subarray(start, middle),
        biases: this.parameters.subarray(middle, end),
        weightSlopes: this.gradient.subarray(start, middle),
        biasSlopes: this.gradient.subarray(middle, end),
        values: new Float64Array(BATCH * outputs),
        slopes: new Float64Array(BATCH * outputs),
      };
    });
    const last = at(this.layers, this.layers.length - 1);
    this.inputWidth = at(widths, 0);
    this.input = new Float64Array(BATCH * this.inputWidth);
    [this.output, this.outputSlopes, this.outputWidth] = [last.values, last.slopes, last.outputs];
  }

  /** Leaves the last layer at zero, so that a network which has learnt nothing gives zeros. */
  randomise(random: () => number): void {
    for (const { weights, inputs } of this.layers.slice(0, -1))
      for (let i = 0; i < weights.length; i++) weights[i] = (2 * random() - 1) * Math.sqrt(2 / inputs);
  }

  /** Works out the first `cases` rows. */
  forward(cases = BATCH): void {
    const rows = wholeTiles(cases);
    let given = this.input;
    for (const { inputs, outputs, weights, biases, values } of this.layers) {
      multiply(rowsOf(given, inputs), rowsOf(weights, inputs), values, rows, outputs, inputs);
      const isLast = values === this.output;
      for (let row = 0, cell = 0; row < rows; row++) {
        for (let j = 0; j < outputs; j++, cell++) {
          const sum = (values[cell] ?? 0) + (biases[j] ?? 0);
          // The rectifier, with no branch for the processor to guess wrong half of the time.
          values[cell] = isLast ? sum : (sum + Math.abs(sum)) / 2;
        }
      }
      given = values;
    }
  }

  /** Sets `gradient` to its sum over a whole batch. */
  backward(): void {
    for (let n = this.layers.length - 1; n >= 0; n--) {
      const { inputs, outputs, weights, weightSlopes, biasSlopes, slopes } = at(this.layers, n);
      const below = n > 0 ? at(this.layers, n - 1) : undefined;
      const given = below?.values ?? this.input;
      multiply(columnsOf(slopes, outputs), columnsOf(given, inputs), weightSlopes, outputs, inputs, BATCH);
      for (let j = 0; j < outputs; j++) {
        let sum = 0;
        for (let cell = j; cell < slopes.length; cell += outputs) sum += slopes[cell] ?? 0;
        biasSlopes[j] = sum;
      }
      if (!below) return;
      const passed = below.slopes;
      multiply(rowsOf(slopes, outputs), columnsOf(weights, inputs), passed, BATCH, inputs, outputs);
      for (let cell = 0; cell < passed.length; cell++)
        passed[cell] = (passed[cell] ?? 0) * Number((given[cell] ?? 0) > 0);
    }
  }
}

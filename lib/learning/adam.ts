const MEAN_MEMORY = 0.9;
const SQUARE_MEMORY = 0.995;

/** Gradient descent in which each parameter's step is scaled by the usual size of its slope: Adam, with weight decay. */
export class Adam {
  private readonly means: Float64Array;
  private readonly squares: Float64Array;
  private steps = 0;

  constructor(
    private readonly parameters: Float64Array,
    private readonly decay: number,
  ) {
    this.means = new Float64Array(parameters.length);
    this.squares = new Float64Array(parameters.length);
  }

  step(gradient: Float64Array, rate: number): void {
    const { parameters, means, squares } = this;
    this.steps++;
    const size = (rate * Math.sqrt(1 - SQUARE_MEMORY ** this.steps)) / (1 - MEAN_MEMORY ** this.steps);
    const kept = 1 - rate * this.decay;
    for (let i = 0; i < parameters.length; i++) {
      // The small addend keeps an unused parameter's averages from sinking to subnormal numbers, which are slow.
      const slope = (gradient[i] ?? 0) + 1e-30;
      const mean = MEAN_MEMORY * (means[i] ?? 0) + (1 - MEAN_MEMORY) * slope;
      const square = SQUARE_MEMORY * (squares[i] ?? 0) + (1 - SQUARE_MEMORY) * slope * slope;
      means[i] = mean;
      squares[i] = square;
      parameters[i] = kept * (parameters[i] ?? 0) - (size * mean) / (Math.sqrt(square) + 1e-6);
    }
  }
}

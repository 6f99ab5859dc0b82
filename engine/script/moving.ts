// What `moving_fn` and `moving_avg` make of a window of values, oldest first.

const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);
const unlessEmpty =
  (compute: (values: number[], a: number, b: number) => number) =>
  (values: number[], a = Number.NaN, b = Number.NaN) =>
    values.length === 0 ? Number.NaN : compute(values, a, b);

function holt(values: number[], alpha: number, beta: number): number {
  let [level = Number.NaN] = values;
  let trend = 0;
  for (const value of values.slice(1)) {
    const next = alpha * value + (1 - alpha) * (level + trend);
    trend = beta * (next - level) + (1 - beta) * trend;
    level = next;
  }
  return level;
}

export const MOVING = {
  sum: total,
  max: unlessEmpty((values) => values.reduce((a, b) => Math.max(a, b))),
  min: unlessEmpty((values) => values.reduce((a, b) => Math.min(a, b))),
  unweightedAvg: unlessEmpty((values) => total(values) / values.length),
  // Elasticsearch's weights add up to one more than they should, and a cluster must give the same answer.
  linearWeightedAvg: unlessEmpty(
    (values) => total(values.map((value, i) => value * (i + 1))) / (1 + (values.length * (values.length + 1)) / 2),
  ),
  stdDev: unlessEmpty((values, mean) => Math.sqrt(total(values.map((value) => (value - mean) ** 2)) / values.length)),
  ewma: unlessEmpty((values, alpha) => values.reduce((mean, value) => value * alpha + mean * (1 - alpha))),
  holt: unlessEmpty(holt),
};

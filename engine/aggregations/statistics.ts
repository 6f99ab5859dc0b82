import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, mapValues } from '@/lib/json';
import { numeric, read } from '../common/clause';
import { doubleText } from '../common/json-text';
import type { Leaf } from '../query/context';
import type { RowSet } from '../segment/row-set';
import { Summary } from '../segment/summary';
import type { Aggregation, MetricParser } from './aggregation';
import { parseValues, type Values, valueOptions } from './values';

/** A NaN spreads to the extremes, except from MVEL: facets pass over it. */
function figures({ count, sum, min, max, hasNaN }: Summary, { isMvel }: Values['about']) {
  if (count === 0) return { min: null, max: null, avg: null, sum };
  const spreads = hasNaN && !isMvel;
  return { min: spreads ? Number.NaN : min, max: spreads ? Number.NaN : max, avg: sum / count, sum };
}

type Figure = keyof ReturnType<typeof figures>;

/** `shown` maps each key of the reply to the figure that it holds. */
function statistic(name: string, shown: Record<string, Figure>): MetricParser {
  return (json, context): Aggregation<Summary> => {
    const values = parseValues(name, read(name, valueOptions, json), ['number'], context);
    const entries = Object.entries(shown);
    const wantsExtremes = name !== 'avg' && name !== 'sum';
    const isPlain = !wantsExtremes && !values.about.format && !values.about.printNumber;
    const numbersOf = (leaf: Leaf, rows: RowSet) =>
      wantsExtremes ? values.read(leaf, rows) : values.addends(leaf, rows);
    return {
      collect: (leaf, rows) => Summary.of(numbersOf(leaf, rows), rows, wantsExtremes),
      collectGroups(leaf, { rows, stretches, sizes }) {
        const summaries = Summary.ofGroups(numbersOf(leaf, rows), stretches, sizes.length, wantsExtremes);
        return (cell) => at(summaries, cell);
      },
      reduce(partials) {
        const summary = Summary.merge(partials);
        // By far the commonest replies, of which one search may make tens of thousands.
        if (isPlain)
          return { value: name === 'sum' ? summary.sum : summary.count > 0 ? summary.sum / summary.count : null };
        const all = figures(summary, values.about);
        const reply: JsonObject = name === 'stats' ? { count: summary.count } : {};
        const isPrinted = summary.count > 0 || (name === 'sum' && values.about.printNumber);
        for (const [key, figure] of entries) {
          const value = all[figure];
          reply[key] = value;
          const text = isPrinted && value !== null ? values.figureText(value) : undefined;
          if (text !== undefined) reply[`${key}_as_string`] = text;
        }
        return reply;
      },
    };
  };
}

export const STATISTICS = {
  avg: statistic('avg', { value: 'avg' }),
  max: statistic('max', { value: 'max' }),
  min: statistic('min', { value: 'min' }),
  sum: statistic('sum', { value: 'sum' }),
  stats: statistic('stats', { min: 'min', max: 'max', avg: 'avg', sum: 'sum' }),
};

/** What `extended_stats` adds to `stats`. */
export function spreadOf(
  count: number,
  sum: number,
  squares: number,
  sigma: number,
  print?: (value: number) => string | undefined,
) {
  const variance = (divisor: number) => Math.max(0, (squares - (sum * sum) / count) / divisor);
  const [population, sampling] = [variance(count), count === 1 ? Number.NaN : variance(count - 1)];
  const bound = (sign: number, of: number) => sum / count + sign * sigma * Math.sqrt(of);
  const spread = {
    sum_of_squares: squares,
    variance: population,
    variance_population: population,
    variance_sampling: sampling,
    std_deviation: Math.sqrt(population),
    std_deviation_population: Math.sqrt(population),
    std_deviation_sampling: Math.sqrt(sampling),
  };
  const bounds = {
    upper: bound(1, population),
    lower: bound(-1, population),
    upper_population: bound(1, population),
    lower_population: bound(-1, population),
    upper_sampling: bound(1, sampling),
    lower_sampling: bound(-1, sampling),
  };
  if (count === 0) return { ...mapValues(spread, () => null), std_deviation_bounds: mapValues(bounds, () => null) };
  const reply: JsonObject = { ...spread, std_deviation_bounds: bounds };
  if (print?.(sum / count) === undefined) return reply;
  for (const [name, value] of Object.entries(spread)) reply[`${name}_as_string`] = print(value);
  return { ...reply, std_deviation_bounds_as_string: mapValues(bounds, print) };
}

const extendedSchema = valueOptions.extend({ sigma: numeric.default(2) });

export const extendedStats: MetricParser = (json, context, name): Aggregation<[Summary, number]> => {
  const { sigma, ...options } = read('extended_stats', extendedSchema, json);
  if (sigma < 0)
    throw illegalArgument(`[sigma] must be greater than or equal to 0. Found [${doubleText(sigma)}] in [${name}]`);
  const values = parseValues('extended_stats', options, ['number'], context);
  const squares = values.derive((terms) => terms.map((term) => Number(term) ** 2));
  return {
    collect: (leaf, rows) => [
      Summary.of(values.read(leaf, rows), rows),
      Summary.of(squares.read(leaf, rows), rows).sum,
    ],
    reduce(partials) {
      const summary = Summary.merge(partials.map(([each]) => each));
      const { count, sum } = summary;
      const sumOfSquares = partials.reduce((total, [, each]) => total + each, 0);
      const plain = figures(summary, values.about);
      return {
        count,
        ...(count === 0 ? plain : values.withTexts(plain)),
        ...spreadOf(count, sum, sumOfSquares, sigma, (value) => values.figureText(value)),
      };
    },
  };
};

export const valueCount: MetricParser = (json, context): Aggregation<number> => {
  const values = parseValues(
    'value_count',
    read('value_count', valueOptions, json),
    ['text', 'number', 'point'],
    context,
  );
  const counts = values.derive((terms) => [terms.length]);
  return {
    collect: (leaf, rows) => Summary.of(counts.read(leaf, rows), rows).sum,
    reduce: (partials) => ({ value: partials.reduce((sum, each) => sum + each, 0) }),
  };
};

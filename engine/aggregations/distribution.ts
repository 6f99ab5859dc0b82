import * as z from 'zod';
import { at, firstWhere } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { flag, numeric, read } from '../common/clause';
import { doubleText } from '../common/json-text';
import type { Term } from '../common/term';
import type { SearchContext } from '../query/context';
import type { Aggregation, MetricParser } from './aggregation';
import { parseValues, type ValueOptions, type Values, valueOptions } from './values';

// Elasticsearch estimates these with sketches. A dictionary makes the exact answer about as cheap.

type Tally = Map<Term, number>;

/** Counts each distinct value, and hands the counts over all segments to `reply`. */
function tallied(values: Values, context: SearchContext, reply: (tally: Tally) => JsonObject): Aggregation<Tally> {
  return {
    collect(leaf, rows) {
      const column = values.read(leaf, rows);
      const byCell = new Map<number, number>();
      column.scan(rows, (start, end, cell) => byCell.set(cell, (byCell.get(cell) ?? 0) + end - start));
      const tally: Tally = new Map();
      for (const [cell, count] of byCell) {
        for (const term of column.dictionary.valuesOf(cell)) tally.set(term, (tally.get(term) ?? 0) + count);
      }
      // Five entries take about the memory of one bucket.
      for (let counted = 5; counted <= tally.size; counted += 5) context.collected();
      return tally;
    },
    reduce(partials) {
      const all: Tally = new Map();
      for (const tally of partials) for (const [term, count] of tally) all.set(term, (all.get(term) ?? 0) + count);
      context.step(all.size);
      return reply(all);
    },
  };
}

const cardinalitySchema = valueOptions.extend({
  precision_threshold: numeric.default(0),
  execution_hint: z.string().optional(),
});

const cardinality: MetricParser = (json, context, name) => {
  const { precision_threshold, ...options } = read('cardinality', cardinalitySchema, json);
  if (precision_threshold < 0)
    throw illegalArgument(
      `[precisionThreshold] must be greater than or equal to 0. Found [${precision_threshold}] in [${name}]`,
    );
  return tallied(parseValues('cardinality', options, ['text', 'number'], context), context, ({ size }) => ({
    value: size,
  }));
};

/** A tally of numbers, in order. */
class Ranked {
  readonly sorted: Float64Array;
  readonly total: number;
  /** For each distinct value, how many values are no greater. */
  private readonly ends: Float64Array;

  constructor(readonly tally: Tally) {
    let total = 0;
    this.sorted = Float64Array.from(tally.keys(), Number).sort();
    this.ends = this.sorted.map((value) => {
      const count = tally.get(value);
      if (count === undefined) throw new RangeError(`${value} was not counted`);
      total += count;
      return total;
    });
    this.total = total;
  }

  /** What a t-digest gives when it has merged nothing: each value stands at the middle of its rank, with lines between. */
  percentile(percent: number): number {
    const { sorted, ends, total } = this;
    const ranked = (rank: number) =>
      at(
        sorted,
        firstWhere(0, ends.length, (i) => at(ends, i) > rank),
      );
    const rank = Math.max(0, Math.min(total - 1, (percent / 100) * total - 0.5));
    const [low, high] = [ranked(Math.floor(rank)), ranked(Math.ceil(rank))];
    return low + (high - low) * (rank % 1);
  }

  /** The percentage of the values that are less, with half of those that are equal. */
  rankOf(value: number): number {
    const { sorted, ends, total } = this;
    const less = firstWhere(0, sorted.length, (i) => at(sorted, i) >= value);
    return (100 * ((less === 0 ? 0 : at(ends, less - 1)) + (this.tally.get(value) ?? 0) / 2)) / total;
  }
}

export const percentOptions = {
  percents: z
    .array(numeric.pipe(z.number().min(0).max(100)))
    .min(1)
    .default([1, 5, 25, 50, 75, 95, 99]),
  keyed: flag.default(true),
};

type Print = ((value: number) => string | undefined) | undefined;

export function percentReply(keys: number[], valueAt: (key: number) => number | null, isKeyed: boolean, print: Print) {
  const entries = keys.map((key) => {
    const value = valueAt(key);
    const text = value === null ? undefined : print?.(value);
    return { key, value, ...(text !== undefined && { value_as_string: text }) };
  });
  if (!isKeyed) return { values: entries };
  const values: JsonObject = {};
  for (const { key, value, value_as_string } of entries) {
    values[doubleText(key)] = value;
    if (value_as_string !== undefined) values[`${doubleText(key)}_as_string`] = value_as_string;
  }
  return { values };
}

/** It would trade exactness for memory, and so changes nothing here. */
const compression = numeric
  .refine((value) => value >= 0, {
    error: ({ input }) => `[compression] must be greater than or equal to 0. Found [${doubleText(Number(input))}]`,
  })
  .optional();
const digestOptions = valueOptions.extend({ tdigest: z.strictObject({ compression }).optional() });

/** `reply` gets undefined if there are no values. */
function distribution<Options extends ValueOptions>(
  name: string,
  schema: z.ZodType<Options>,
  reply: (ranked: Ranked | undefined, options: Options, values: Values, context: SearchContext) => JsonObject,
): MetricParser {
  return (json, context) => {
    const options = read(name, schema, json);
    const values = parseValues(name, options, ['number'], context);
    return tallied(values, context, (tally) =>
      reply(tally.size === 0 ? undefined : new Ranked(tally), options, values, context),
    );
  };
}

const ascending = (numbers: number[]) => numbers.toSorted((a, b) => a - b);

const percentiles = distribution(
  'percentiles',
  digestOptions.extend({ ...percentOptions, percents: percentOptions.percents.transform(ascending) }),
  (ranked, { percents, keyed }, values, context) => {
    context.replyValues(percents.length);
    return percentReply(
      percents,
      (percent) => ranked?.percentile(percent) ?? null,
      keyed,
      (value) => values.figureText(value),
    );
  },
);

const percentileRanks = distribution(
  'percentile_ranks',
  digestOptions.extend({ values: z.array(numeric).min(1).transform(ascending), keyed: percentOptions.keyed }),
  (ranked, { values, keyed }, { about }, context) => {
    context.replyValues(values.length);
    return percentReply(values, (value) => ranked?.rankOf(value) ?? null, keyed, about.printNumber);
  },
);

const boxplot = distribution('boxplot', valueOptions.extend({ compression }), (ranked, _, values) => {
  const [min, q1, q2, q3, max] = [0, 25, 50, 75, 100].map((percent) => ranked?.percentile(percent) ?? null);
  const reach = 1.5 * (Number(q3) - Number(q1));
  // A whisker ends at the furthest value within one and a half boxes of the box.
  const lower = ranked?.sorted.find((value) => value >= Number(q1) - reach) ?? null;
  const upper = ranked?.sorted.findLast((value) => value <= Number(q3) + reach) ?? null;
  return values.withTexts({ min, max, q1, q2, q3, lower, upper });
});

const deviationOptions = valueOptions.extend({
  compression: numeric.refine((value) => value > 0, '[compression] must be greater than 0').optional(),
});

const medianAbsoluteDeviation = distribution('median_absolute_deviation', deviationOptions, (ranked, _, values) => {
  if (!ranked) return { value: null };
  const [median, deviations] = [ranked.percentile(50), new Map<Term, number>()];
  for (const [value, count] of ranked.tally) {
    const deviation = Math.abs(Number(value) - median);
    deviations.set(deviation, (deviations.get(deviation) ?? 0) + count);
  }
  const value = new Ranked(deviations).percentile(50);
  const { printNumber } = values.about;
  return { value, ...(printNumber && { value_as_string: printNumber(value) }) };
});

export const DISTRIBUTIONS = {
  boxplot,
  cardinality,
  median_absolute_deviation: medianAbsoluteDeviation,
  percentile_ranks: percentileRanks,
  percentiles,
};

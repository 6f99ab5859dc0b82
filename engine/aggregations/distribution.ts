import * as z from 'zod';
import { at, firstWhere } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { flag, numeric, read } from '../common/clause';
import type { Term } from '../common/term';
import type { SearchContext } from '../query/context';
import { doubleText } from '../script/values';
import type { Aggregation, MetricParser } from './aggregation';
import { parseValues, type Values, valueOptions } from './values';

// Elasticsearch estimates these with sketches. A dictionary makes the exact answer about as cheap.

type Tally = Map<Term, number>;

/** Counts each distinct value, and hands the counts over all segments to `reply`. */
function tallied(
  values: Values,
  context: SearchContext,
  reply: (tally: Tally) => Record<string, unknown>,
): Aggregation<Tally> {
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
      return reply(all);
    },
  };
}

const cardinalitySchema = valueOptions.extend({ precision_threshold: numeric.default(0) });

export const cardinality: MetricParser = (json, context, name) => {
  const { precision_threshold, ...options } = read('cardinality', cardinalitySchema, json);
  if (precision_threshold < 0)
    throw illegalArgument(
      `[precisionThreshold] must be greater than or equal to 0. Found [${precision_threshold}] in [${name}]`,
    );
  return tallied(parseValues('cardinality', options, ['text', 'number'], context), context, ({ size }) => ({
    value: size,
  }));
};

const percentilesSchema = valueOptions.extend({
  percents: z
    .array(numeric.pipe(z.number().min(0).max(100)))
    .min(1)
    .default([1, 5, 25, 50, 75, 95, 99]),
  keyed: flag.default(true),
  tdigest: z.strictObject({ compression: numeric.default(100) }).prefault({}),
});

/** What a t-digest gives when it has merged nothing: each value stands at the middle of its rank, with lines between. */
function percentileOf(tally: Tally): (percent: number) => number | null {
  const sorted = Float64Array.from(tally.keys(), Number).sort();
  let total = 0;
  const ends = sorted.map((value) => {
    total += tally.get(value) ?? 0;
    return total;
  });
  const ranked = (rank: number) =>
    at(
      sorted,
      firstWhere(0, ends.length, (i) => at(ends, i) > rank),
    );
  return (percent) => {
    if (total === 0) return null;
    const rank = Math.max(0, Math.min(total - 1, (percent / 100) * total - 0.5));
    const [low, high] = [ranked(Math.floor(rank)), ranked(Math.ceil(rank))];
    return low + (high - low) * (rank % 1);
  };
}

export const percentiles: MetricParser = (json, context) => {
  const { percents, keyed, tdigest, ...options } = read('percentiles', percentilesSchema, json);
  if (tdigest.compression < 0)
    throw illegalArgument(
      `[compression] must be greater than or equal to 0. Found [${doubleText(tdigest.compression)}]`,
    );
  return tallied(parseValues('percentiles', options, ['number'], context), context, (tally) => {
    const valueAt = percentileOf(tally);
    const entries = percents.toSorted((a, b) => a - b).map((key) => ({ key, value: valueAt(key) }));
    return { values: keyed ? Object.fromEntries(entries.map(({ key, value }) => [doubleText(key), value])) : entries };
  });
};

import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { read } from '../common/clause';
import { RowSet } from '../segment/row-set';
import { Summary } from '../segment/summary';
import type { Aggregation, MetricParser } from './aggregation';
import { parseValues, valueOptions } from './values';

const schema = z.strictObject({ value: valueOptions, weight: valueOptions });

export const weightedAvg: MetricParser = (json, context): Aggregation<{ sum: number; weight: number }> => {
  const options = read('weighted_avg', schema, json);
  const values = parseValues('weighted_avg', options.value, ['number'], context);
  const weights = parseValues('weighted_avg', options.weight, ['number'], context);
  return {
    collect(leaf, rows) {
      const [valueColumn, weightColumn] = [values.read(leaf, rows), weights.read(leaf, rows)];
      const partial = { sum: 0, weight: 0 };
      weightColumn.scan(rows, (start, end, cell) => {
        const [weight, another] = weightColumn.dictionary.valuesOf(cell);
        if (another !== undefined) throw illegalArgument('Encountered more than one weight for a single document');
        if (weight === undefined) return;
        const { sum, count } = Summary.of(valueColumn, new RowSet([start, end], end - start));
        partial.sum += sum * Number(weight);
        partial.weight += count * Number(weight);
      });
      return partial;
    },
    reduce(partials) {
      const total = (name: 'sum' | 'weight') => partials.reduce((sum, each) => sum + each[name], 0);
      return { value: total('weight') === 0 ? null : total('sum') / total('weight') };
    },
  };
};

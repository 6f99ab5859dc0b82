import { type JsonObject, read } from '../json';
import type { Column } from '../segment/column';
import type { RowSet } from '../segment/row-set';
import type { Aggregation, MetricParser } from './aggregation';
import { parseValues, valueOptions } from './values';

export class Summary {
  count = 0;
  sum = 0;
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;

  static of(column: Column, rows: RowSet): Summary {
    const summary = new Summary();
    const { dictionary } = column;
    const { terms } = dictionary;
    column.scan(rows, (start, end, cell) => {
      const single = cell === 0 || cell > terms.length ? undefined : terms[cell - 1];
      if (typeof single === 'number') summary.add(single, end - start);
      else for (const term of dictionary.valuesOf(cell)) summary.add(Number(term), end - start);
    });
    return summary;
  }

  static merge(parts: readonly Summary[]): Summary {
    const all = new Summary();
    for (const part of parts) {
      all.count += part.count;
      all.sum += part.sum;
      all.min = Math.min(all.min, part.min);
      all.max = Math.max(all.max, part.max);
    }
    return all;
  }

  private add(value: number, times: number): void {
    this.count += times;
    this.sum += value * times;
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
  }
}

const figures = ({ count, sum, min, max }: Summary) =>
  count === 0 ? { min: null, max: null, avg: null, sum } : { min, max, avg: sum / count, sum };

type Figure = keyof ReturnType<typeof figures>;

/** `shown` maps each key of the reply to the figure that it holds. */
function statistic(name: string, shown: Record<string, Figure>): MetricParser {
  return (json, context): Aggregation<Summary> => {
    const values = parseValues(name, read(name, valueOptions, json), ['number'], context);
    return {
      collect: (leaf, rows) => Summary.of(values.read(leaf, rows), rows),
      reduce(partials) {
        const summary = Summary.merge(partials);
        const reply: JsonObject = name === 'stats' ? { count: summary.count } : {};
        for (const [key, figure] of Object.entries(shown)) {
          const value = figures(summary)[figure];
          reply[key] = value;
          const isDate = values.about.format && value !== null && summary.count > 0 && Math.abs(value) < 8e15;
          if (isDate) reply[`${key}_as_string`] = values.text(Math.trunc(value));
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

import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import type { Aggregation, MetricParser } from '../aggregations/aggregation';
import { parseValues } from '../aggregations/values';
import { count, oneOrMany, read } from '../common/clause';
import { RowSet } from '../segment/row-set';
import { HitList } from './hits';
import type { Candidate } from './leaf-sorter';

const schema = z.strictObject({
  metrics: oneOrMany(z.strictObject({ field: z.string(), missing: z.unknown().optional() })),
  sort: z.unknown(),
  size: count.pipe(z.number().min(1).max(10)).default(1),
});

/** Some fields of the foremost documents, such as each station's latest count. A field of several values gives its least. */
export const topMetrics: MetricParser = (json, context): Aggregation<(Candidate & { metrics: object })[]> => {
  const { metrics, sort, size } = read('top_metrics', schema, json);
  const list = new HitList({ sort }, context);
  if (sort === undefined || list.keys.length !== 1) throw illegalArgument('[sort] must contain exactly one sort');
  const { dates } = at(list.keys, 0);
  const sources = metrics.map(
    (each) => [each.field, parseValues('top_metrics', each, ['number', 'text'], context)] as const,
  );
  // Its partials point into this search's view of the segments.
  context.isVolatile = true;
  const metricsOf = ({ leaf, row }: Candidate) =>
    Object.fromEntries(
      sources.map(([name, values]) => {
        const [term] = values.read(leaf, RowSet.EMPTY).valuesAt(row);
        if (term === undefined) return [name, null];
        return [name, values.about.type === 'boolean' ? term === 1 : (values.text(term) ?? term)];
      }),
    );
  return {
    collect: (leaf, rows) => list.top(leaf, rows, size).map((each) => ({ ...each, metrics: metricsOf(each) })),
    reduce(partials) {
      const best = partials.flat().sort(list.compare).slice(0, size);
      context.replyValues(best.length * sources.length);
      const shown = (value: Candidate['values'][number]) =>
        dates && value !== null ? dates.print(Number(value)) : value;
      return { top: best.map((each) => ({ sort: each.values.map(shown), metrics: each.metrics })) };
    },
  };
};

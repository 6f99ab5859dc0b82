import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import type { Aggregation, MetricParser } from '../aggregations/aggregation';
import { count, read } from '../common/clause';
import { LIMITS } from '../common/limits';
import { HIT_VALUES, HitList, hitOptions } from './hits';
import type { Candidate } from './leaf-sorter';

const schema = z.strictObject({
  from: count.default(0),
  size: count.default(3),
  ...hitOptions.shape,
});

export const topHits: MetricParser = (json, context): Aggregation<{ total: number; best: Candidate[] }> => {
  const { from, size, ...options } = read('top_hits', schema, json);
  if (from + size > LIMITS.topHits) {
    throw illegalArgument(`Top hits result window is too large, from + size must be at most [${LIMITS.topHits}]`);
  }
  const list = new HitList(options, context);
  // Its partials point into this search's view of the segments.
  context.isVolatile = true;
  return {
    collect: (leaf, rows) => ({ total: rows.size, best: list.top(leaf, rows, from + size) }),
    reduce(partials) {
      const total = partials.reduce((sum, each) => sum + each.total, 0);
      const [first, second] = partials;
      const best = first && !second ? first.best : partials.flatMap((each) => each.best).sort(list.compare);
      context.replyValues(HIT_VALUES * Math.min(size, best.length));
      return { hits: list.render(total, best.slice(0, from + size), from) };
    },
  };
};

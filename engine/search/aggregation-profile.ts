import { obtain } from '@/lib/arrays';
import type { JsonObject } from '@/lib/json';
import type { Aggregation } from '../aggregations/aggregation';
import type { IndexView } from '../catalogue/index-view';

interface Step {
  name: string;
  type: string;
  aggregation?: Aggregation;
  children: Step[];
  costs: Map<IndexView, { nanos: number; rows: number; partials: unknown[] }>;
}

const aggregatorName = (type: string) =>
  `${type.replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase())}Aggregator`;

/** What each aggregation of a profiled search cost, its children included. */
export class AggregationProfile {
  private readonly roots: Step[] = [];
  private siblings = this.roots;
  private readonly segments = new Map<IndexView, { cached: number; computed: number }>();

  /** Parses an aggregation, and gives one that measures it. */
  observe(name: string, type: string, parse: () => Aggregation): Aggregation {
    const step: Step = { name, type, children: [], costs: new Map() };
    const outer = this.siblings;
    outer.push(step);
    this.siblings = step.children;
    const aggregation = parse();
    this.siblings = outer;
    step.aggregation = aggregation;
    return {
      ...aggregation,
      // Taken a bucket at a time, so that each can be measured.
      collectGroups: undefined,
      collect(leaf, rows) {
        const start = performance.now();
        const partial = aggregation.collect(leaf, rows);
        const cost = obtain(step.costs, leaf.index, () => ({ nanos: 0, rows: 0, partials: [] }));
        cost.nanos += Math.round((performance.now() - start) * 1e6);
        cost.rows += rows.size;
        cost.partials.push(partial);
        return partial;
      },
    };
  }

  /** A segment's aggregations are cached together, so one count serves them all. */
  countSegment(index: IndexView, wasCached: boolean): void {
    obtain(this.segments, index, () => ({ cached: 0, computed: 0 }))[wasCached ? 'cached' : 'computed']++;
  }

  report(index: IndexView, steps = this.roots): JsonObject[] {
    const segments = this.segments.get(index) ?? { cached: 0, computed: 0 };
    return steps.map(({ name, type, aggregation, children, costs }) => {
      const { nanos = 0, rows = 0, partials = [] } = costs.get(index) ?? {};
      return {
        type: aggregatorName(type),
        description: name,
        time_in_nanos: nanos,
        breakdown: { collect: nanos, collect_count: rows },
        cached: segments.cached > 0 && segments.computed === 0,
        segments,
        ...aggregation?.describe?.(partials),
        children: this.report(index, children),
      };
    });
  }
}

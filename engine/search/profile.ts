import { obtain } from '@/lib/arrays';
import { type JsonObject, show } from '@/lib/json';
import type { IndexView } from '../catalogue/index-view';
import type { Leaf, SearchContext } from '../query/context';
import { cachedMatch, MATCH_ALL, MATCH_NONE, planned, type Query } from '../query/query';
import { AggregationProfile } from './aggregation-profile';

/** What one step cost over the segments of an index. */
class Cost {
  readonly children: Cost[] = [];
  query: Query | undefined;
  /** A segment is skipped if its summaries settle the step without a column being read. */
  readonly segments = { skipped: 0, cached: 0, computed: 0 };
  private ownNanos = 0;

  constructor(
    readonly type: string,
    readonly description: string,
  ) {}

  get nanos(): number {
    return this.children.reduce((sum, child) => sum + child.nanos, this.ownNanos);
  }

  /** `work` says whether the cache had its answer. */
  measure(work: () => boolean): void {
    const start = performance.now();
    this.segments[work() ? 'cached' : 'computed']++;
    this.ownNanos += Math.round((performance.now() - start) * 1e6);
  }

  /** The innermost clauses go first, so that each finds those inside it cached and is charged only for itself. */
  match(leaf: Leaf): void {
    const { segment } = leaf;
    const plan = planned(this.query ?? MATCH_NONE, segment);
    for (const child of this.children) child.match(leaf);
    if (plan === MATCH_ALL || plan === MATCH_NONE) this.segments.skipped++;
    // A script is charged to the clause around it, which decides what rows it sees.
    else if (!plan.matchAmong) {
      this.measure(() => {
        const { filter } = segment.data.cache.counts;
        const before = { ...filter };
        cachedMatch(plan, segment);
        return filter.hits > before.hits && filter.misses === before.misses;
      });
    }
  }

  report(): JsonObject {
    const { type, description, segments, children } = this;
    const cached = segments.cached > 0 && segments.computed === 0;
    return {
      type,
      description,
      time_in_nanos: this.nanos,
      cached,
      segments,
      children: children.map((each) => each.report()),
    };
  }
}

/** Answers `"profile": true`: for each index, what each clause and aggregation cost, and whether it was cached. */
export class Profile {
  private readonly costs = new Map<IndexView, Cost>();
  readonly aggregations = new AggregationProfile();

  constructor(
    private readonly context: SearchContext,
    private readonly query: JsonObject,
  ) {}

  /** Call before the search itself matches the leaf. */
  match(leaf: Leaf): void {
    this.costOf(leaf.index).match(leaf);
  }

  report(): JsonObject {
    const shards = [...this.costs].map(([index, query]) => ({
      id: `[embedded][${index.name}][0]`,
      searches: [{ query: [query.report()] }],
      aggregations: this.aggregations.report(index),
    }));
    return { shards };
  }

  private costOf(index: IndexView): Cost {
    return obtain(this.costs, index, () => {
      const top = new Cost('', '');
      let parent = top;
      this.context.compileFor(index, this.query, {
        observe(type, body, compile) {
          const [outer, cost] = [parent, new Cost(type, show(body))];
          outer.children.push(cost);
          parent = cost;
          try {
            cost.query = compile();
            return cost.query;
          } finally {
            parent = outer;
          }
        },
      });
      return top.children[0] ?? top;
    });
  }
}

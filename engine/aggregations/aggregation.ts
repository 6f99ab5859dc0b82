import type { JsonObject } from '@/lib/json';
import type { Leaf, SearchContext } from '../query/context';
import type { Groups } from '../segment/groups';
import type { RowSet } from '../segment/row-set';

/**
 * An aggregation passes through three stages: its request is parsed into one of these; `collect` turns each segment's
 * rows into a partial; `reduce` merges the partials into the reply. Partials are cached, so nothing may change one.
 */
export interface Aggregation<Partial = unknown, Reply = JsonObject> {
  collect(leaf: Leaf, rows: RowSet): Partial;
  /** The same as `collect` for each group, in one pass. The function that it gives takes a group's cell. */
  collectGroups?: (leaf: Leaf, groups: Groups) => (cell: number) => Partial;
  reduce(partials: readonly Partial[]): Reply;
  /** What a profile says of it beside its cost. */
  describe?(partials: readonly Partial[]): JsonObject;
}

/** The named aggregations inside a bucket. */
export interface Children extends Aggregation<unknown[], Record<string, JsonObject>> {
  /** One child alone, for a bucket order that depends on it. */
  reduceOne(name: string, partials: readonly unknown[][]): JsonObject;
}

export type MetricParser = (json: unknown, context: SearchContext, name: string) => Aggregation;
export type BucketParser = (json: unknown, context: SearchContext, children: Children) => Aggregation;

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
  /** For an aggregation that has one bucket: the partials of its children. */
  innerOf?(partials: readonly Partial[]): unknown[][];
  /** Whether its keys are doubles, so that a key of 1 is spelled `1.0`. */
  readonly hasDoubleKeys?: boolean;
  /** Present on a histogram: whether it lists its empty buckets too. */
  readonly hasEveryBucket?: boolean;
  /** What a profile says of it beside its cost. */
  describe?(partials: readonly Partial[]): JsonObject;
}

/** The named aggregations inside a bucket. */
export interface Children extends Aggregation<unknown[], Record<string, JsonObject>> {
  /** `reduce`, into the reply of the bucket that holds them. */
  reduceInto(reply: JsonObject, partials: readonly unknown[][]): void;
  /** Reads the number at a path such as `inside>stats.max`, for a bucket order that depends on it. NaN if it has none. */
  measure(path: string): (partials: readonly unknown[][]) => number;
}

export type MetricParser = (json: unknown, context: SearchContext, name: string) => Aggregation;
export type BucketParser = (json: unknown, context: SearchContext, children: Children) => Aggregation;

/** For an aggregation whose children are about other rows than its neighbours are. */
export type ScopeParser = (json: unknown, context: SearchContext, parseChildren: () => Children) => Aggregation;

/** A parsed aggregation or pipeline, as a path from another one sees it. */
export interface Outline {
  readonly type: string;
  /** Absent from a pipeline. */
  readonly aggregation?: Aggregation;
  /** Present on one that has buckets. */
  readonly children?: ReadonlyMap<string, Outline>;
}

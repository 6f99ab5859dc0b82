import { at, obtain } from '../arrays';
import { type IndexView, searchableSegments } from '../catalogue/index-view';
import { EngineError, illegalArgument } from '../errors';
import { LIMITS } from '../limits';
import type { Field } from '../mapping/field';
import { planned, type Query } from '../query/query';
import { compileQuery } from '../query/registry';
import type { Segment } from '../segment/segment';

/** A segment as one search sees it. */
export interface Leaf {
  readonly index: IndexView;
  readonly segment: Segment;
  /** The `_doc` number of its first row. */
  readonly base: number;
}

/** What the parts of one search share. */
export class SearchContext {
  readonly leaves: Leaf[] = [];
  /** Set by whatever makes partial aggregates unfit to cache, such as `now`. */
  isVolatile = false;
  /** Buckets collected from segments so far: the measure of a partial aggregate's size. */
  collectedBuckets = 0;
  /** How the fields that were asked for are mapped, on which a partial aggregate depends. */
  readonly fieldsRead = new Set<string>();
  private repliedBuckets = 0;
  private readonly deadline = performance.now() + LIMITS.searchMilliseconds;

  constructor(
    readonly indices: readonly IndexView[],
    private readonly startedAt: number,
    private readonly isCancelled?: () => boolean,
  ) {
    let base = 0;
    for (const index of indices) {
      for (const segment of searchableSegments(index, startedAt)) {
        this.leaves.push({ index, segment, base });
        base += segment.rowCount;
      }
    }
  }

  readonly now = (): number => {
    this.isVolatile = true;
    return this.startedAt;
  };

  /** The field as the searched indices map it; undefined if none does. */
  field(path: string): Field | undefined {
    if (path === '_id' || path === '_index')
      throw illegalArgument(`sorting and aggregating on [${path}] are not supported`);
    const fields = this.indices.flatMap(({ mapping }) => mapping.fields.get(path) ?? []);
    const rival = fields.find(({ kind }) => kind !== at(fields, 0).kind);
    if (rival)
      throw illegalArgument(`field [${path}] is [${at(fields, 0).type}] in one index and [${rival.type}] in another`);
    const field = fields.find(({ isWhole }) => !isWhole) ?? fields[0];
    this.fieldsRead.add(`${path} ${field?.type} ${field?.format?.name}`);
    return field;
  }

  /** Compiles a query once for each distinct mapping, and gives its plan for a segment. */
  query(json: unknown): (leaf: Leaf) => Query {
    const compiled = new Map<IndexView['mapping'], Map<string, Query>>();
    const queryFor = ({ mapping, settings }: IndexView) =>
      obtain(
        obtain(compiled, mapping, () => new Map()),
        settings.sort.map(({ path, descending }) => path + descending).join(),
        () => compileQuery(json, { mapping, indexSort: settings.sort, now: this.now }),
      );
    const byIndex = new Map(this.indices.map((index) => [index, queryFor(index)]));
    return ({ index, segment }) => planned(byIndex.get(index) ?? queryFor(index), segment);
  }

  /** Ends a search that is cancelled or has run too long. Called wherever work can pile up. */
  readonly checkpoint = (): void => {
    if (this.isCancelled?.()) throw new EngineError(400, 'task_cancelled_exception', 'the search was cancelled');
    if (performance.now() > this.deadline) {
      throw new EngineError(
        408,
        'timeout_exception',
        `the search took more than ${LIMITS.searchMilliseconds / 1000} s`,
      );
    }
  };

  /** Counts a bucket that a segment has yielded. They cost memory long before the reply is cut to size. */
  collected(): void {
    if (++this.collectedBuckets % 1024 > 0) return;
    this.checkpoint();
    if (this.collectedBuckets > LIMITS.collectedBuckets) {
      throw new EngineError(
        400,
        'too_many_buckets_exception',
        `Trying to collect too many buckets: more than [${LIMITS.collectedBuckets}] over all segments. Page with [composite].`,
      );
    }
  }

  /** Counts buckets for the reply against the limit. */
  reply(buckets: number): void {
    this.repliedBuckets += buckets;
    if (this.repliedBuckets > LIMITS.buckets) {
      const reason = `Trying to create too many buckets. Must be less than or equal to: [${LIMITS.buckets}]`;
      throw new EngineError(400, 'too_many_buckets_exception', reason);
    }
  }
}

/** Remembers the answer for the latest leaf. A search finishes one leaf before it starts the next. */
export function perLeaf<T>(compute: (leaf: Leaf) => T): (leaf: Leaf) => T {
  let last: { leaf: Leaf; value: T } | undefined;
  return (leaf) => {
    if (last?.leaf !== leaf) last = { leaf, value: compute(leaf) };
    return last.value;
  };
}

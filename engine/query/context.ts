import { at, obtain } from '@/lib/arrays';
import { CodedError, illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { FilterCheck } from '../catalogue/aliases';
import { type IndexView, searchableSegments } from '../catalogue/index-view';
import { LIMITS } from '../common/limits';
import { checkDocValues, type Field } from '../mapping/field';
import { isMetadataField } from '../mapping/mapping';
import type { RowSet } from '../segment/row-set';
import { boolQuery } from './bool';
import { planned, type Query, type QueryContext, rowsOf, type Shard, type Target } from './query';
import { compileQuery } from './registry';

/** A segment as one search sees it. */
export interface Leaf extends Target {
  readonly index: IndexView;
  /** The `_doc` number of its first row. */
  readonly base: number;
}

/** What a part of a request is about. `global` and `nested` change it for the aggregations inside them. */
export interface Scope {
  /** The query that gives the scores. */
  readonly main?: { json: unknown; queryFor(index: IndexView): Query };
  /** The nested objects that stand in for documents. */
  readonly nestedPath?: string;
  /** Every row that the search could have matched. */
  everything(): [Leaf, RowSet][];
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
  private repliedValues = 0;
  private steps = 0;
  /** Read it while parsing, as it changes then. */
  scope: Scope = { everything: () => this.leaves.map((leaf) => [leaf, this.visibleRows(leaf)]) };
  /** Whether some clause has a `_name`. */
  hasNames = false;
  private readonly aliasQueries = new Map<IndexView, Query>();
  private readonly shards = new Map<IndexView, Shard>();
  private deadline = performance.now() + LIMITS.searchMilliseconds;

  constructor(
    readonly indices: readonly IndexView[],
    private readonly startedAt: number,
    private isCancelled?: () => boolean,
    /** By index name: what the aliases through which it is searched let be seen. */
    private readonly aliasFilters = new Map<string, JsonObject>(),
  ) {
    let base = 0;
    for (const index of indices) {
      const shard = { name: index.name, segments: searchableSegments(index, startedAt) };
      this.shards.set(index, shard);
      for (const segment of shard.segments) {
        this.leaves.push({ index, segment, shard, base });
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
    if (isMetadataField(path)) throw illegalArgument(`sorting and aggregating on [${path}] are not supported`);
    const fields = this.indices.flatMap(({ mapping }) => mapping.fields.get(path) ?? []);
    if (fields.length < this.indices.length) for (const { mapping } of this.indices) mapping.checkReadable(path);
    fields.forEach(checkDocValues);
    const rival = fields.find(
      ({ kind, text }) => kind !== at(fields, 0).kind || text?.analyzer !== at(fields, 0).text?.analyzer,
    );
    if (rival)
      throw illegalArgument(`field [${path}] is [${at(fields, 0).type}] in one index and [${rival.type}] in another`);
    const field = fields.find(({ isWhole }) => !isWhole) ?? fields[0];
    this.fieldsRead.add(`${path} ${field?.type} ${field?.format?.name}`);
    return field;
  }

  shardOf(index: IndexView): Shard {
    return obtain(this.shards, index, () => ({ name: index.name, segments: [] }));
  }

  compileFor(index: IndexView, json: unknown, extra?: Partial<QueryContext>): Query {
    const { mapping, settings } = index;
    const shard = () => this.shardOf(index);
    const { nestedPath } = this.scope;
    const name = () => {
      this.hasNames = true;
    };
    return compileQuery(json, {
      mapping,
      settings,
      now: this.now,
      checkpoint: this.checkpoint,
      shard,
      nestedPath,
      name,
      ...extra,
    });
  }

  /** Compiles a query for every index: once for all that have the same mapping and settings, where it can. */
  compile(json: unknown): (index: IndexView) => Query {
    const shared = new Map<IndexView['mapping'], Map<string, Query>>();
    const queryFor = (index: IndexView) => {
      const alike = obtain(shared, index.mapping, () => new Map<string, Query>());
      const known = alike.get(index.settingsKey);
      if (known) return known;
      let isShareable = true;
      const shard = () => {
        isShareable = false;
        this.isVolatile = true;
        return this.shardOf(index);
      };
      const query = this.compileFor(index, json, { shard });
      if (isShareable) alike.set(index.settingsKey, query);
      return query;
    };
    const byIndex = new Map(this.indices.map((index) => [index, queryFor(index)]));
    return (index) => obtain(byIndex, index, () => queryFor(index));
  }

  /** Compiles a query, and gives its plan for a segment. */
  query(json: unknown): (leaf: Leaf) => Query {
    const queryFor = this.compile(json);
    return ({ index, segment }) => planned(queryFor(index), segment);
  }

  /** Compiles the search's own query, narrowed by the filters of aliases. */
  search(json: unknown): (index: IndexView) => Query {
    const unfiltered = this.compile(json);
    const narrowed = new Map<IndexView, Query>();
    for (const index of this.indices) {
      const filter = this.aliasFilters.get(index.name);
      if (!filter) continue;
      const allowed = obtain(this.aliasQueries, index, () => this.compileFor(index, filter));
      narrowed.set(index, boolQuery({ must: [unfiltered(index)], filter: [allowed] }));
    }
    const queryFor = (index: IndexView) => narrowed.get(index) ?? unfiltered(index);
    this.scope = { ...this.scope, main: { json, queryFor } };
    return queryFor;
  }

  get hasAliasFilters(): boolean {
    return this.aliasQueries.size > 0;
  }

  /** The live rows that the aliases let be seen. */
  visibleRows({ index, segment }: Leaf): RowSet {
    const allowed = this.aliasQueries.get(index);
    return allowed ? rowsOf(allowed, segment).andNot(segment.deleted) : segment.live;
  }

  within<T>(change: Partial<Scope>, parse: () => T): T {
    const outer = this.scope;
    this.scope = { ...outer, ...change };
    try {
      return parse();
    } finally {
      this.scope = outer;
    }
  }

  /** Starts the clock again, for the next page of a scroll. */
  resume(isCancelled?: () => boolean): void {
    this.isCancelled = isCancelled;
    this.repliedValues = 0;
    this.deadline = performance.now() + LIMITS.searchMilliseconds;
  }

  /** Ends a search that is cancelled or has run too long. Called wherever work can pile up. */
  readonly checkpoint = (): void => {
    if (this.isCancelled?.()) throw new CodedError(400, 'task_cancelled_exception', 'the search was cancelled');
    if (performance.now() > this.deadline) {
      throw new CodedError(408, 'timeout_exception', `the search took more than ${LIMITS.searchMilliseconds / 1000} s`);
    }
  };

  /** A checkpoint for work that comes in pieces too small to read the clock for. */
  step(pieces = 1): void {
    this.steps += pieces;
    if (this.steps < 1024) return;
    this.steps = 0;
    this.checkpoint();
  }

  /** Counts a bucket that a segment has yielded. They cost memory long before the reply is cut to size. */
  collected(): void {
    this.step();
    if (++this.collectedBuckets > LIMITS.collectedBuckets) {
      throw new CodedError(
        400,
        'too_many_buckets_exception',
        `Trying to collect too many buckets: more than [${LIMITS.collectedBuckets}] over all segments. Page with [composite].`,
      );
    }
  }

  /** Counts buckets for the reply against the limit. */
  reply(buckets: number): void {
    this.repliedBuckets += buckets;
    checkBucketCount(this.repliedBuckets);
  }

  /** Works out a part of a reply that will not be sent, such as the figure that buckets are ordered by. */
  uncounted<T>(work: () => T): T {
    const { repliedBuckets, repliedValues } = this;
    const result = work();
    Object.assign(this, { repliedBuckets, repliedValues });
    return result;
  }

  /** Counts figures that are worked out for the reply against the limit. */
  replyValues(values: number): void {
    this.step(values);
    this.repliedValues += values;
    if (this.repliedValues <= LIMITS.replyValues) return;
    const reason = `the reply would hold more than [${LIMITS.replyValues}] values: ask for fewer buckets, figures or hits`;
    throw new CodedError(400, 'reply_too_large_exception', reason);
  }
}

export function checkBucketCount(count: number): void {
  if (count <= LIMITS.buckets) return;
  const reason = `Trying to create too many buckets. Must be less than or equal to: [${LIMITS.buckets}]`;
  throw new CodedError(400, 'too_many_buckets_exception', reason);
}

/** Remembers the answer for the latest leaf. A search finishes one leaf before it starts the next. */
export function perLeaf<T>(compute: (leaf: Leaf) => T): (leaf: Leaf) => T {
  let last: { leaf: Leaf; value: T } | undefined;
  return (leaf) => {
    if (last?.leaf !== leaf) last = { leaf, value: compute(leaf) };
    return last.value;
  };
}

export const checkFilter: FilterCheck = (index, filter) => void new SearchContext([index], Date.now()).compile(filter);

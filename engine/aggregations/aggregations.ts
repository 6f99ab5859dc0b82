import { at, obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, jsonObject, setOwn } from '@/lib/json';
import { read, soleEntry } from '../common/clause';
import { parsingError } from '../common/errors';
import { LIMITS } from '../common/limits';
import type { Leaf, SearchContext } from '../query/context';
import type { RowSet } from '../segment/row-set';
import type { Aggregation, Children, MetricParser, Outline } from './aggregation';
import { bucketsIn, keepBuckets } from './buckets';
import { figureReader, hasManyBuckets, invalidPath, stepOf } from './paths';
import type { Pipeline } from './pipelines/pipeline';
import { checkParent, inRunningOrder, PIPELINES } from './pipelines/registry';
import { BUCKETS, METRICS, SCOPES } from './registry';

/** What a search hands its aggregations, from the layer above them. */
export interface Host {
  context: SearchContext;
  /** The metrics that are made of hits. */
  metrics: ReadonlyMap<string, MetricParser>;
  /** Parses an aggregation, and gives one that measures it. */
  observe?(name: string, type: string, parse: () => Aggregation): Aggregation;
}

/** The aggregations of a search or of a bucket, under either of their two names. */
export function aggregationsIn({ aggs, aggregations }: { aggs?: unknown; aggregations?: unknown }): unknown {
  if (aggs !== undefined && aggregations !== undefined)
    throw parsingError('Found two aggregation definitions, [aggs] and [aggregations]: use one');
  return aggs ?? aggregations;
}

/** With no values, a minimum sorts as infinity, and a maximum as its opposite. */
const EMPTY_EXTREMES = new Map(Object.entries({ min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY }));

/** One `aggs` object of a request. */
export class Aggregations implements Children {
  readonly outlines = new Map<string, Outline>();
  readonly collectGroups: Children['collectGroups'];
  private readonly named: [string, Aggregation][] = [];
  private readonly inner = new Map<string, Aggregations>();
  private readonly pipelines = new Map<string, Pipeline>();

  constructor(
    json: unknown,
    private readonly host: Host,
    /** The types of the aggregations that hold these, outermost first. */
    private readonly ancestors: string[] = [],
  ) {
    if (ancestors.length > LIMITS.nestingDepth)
      throw illegalArgument(`aggregations may be nested ${LIMITS.nestingDepth} deep at most`);
    for (const [name, body] of Object.entries(read('aggs', jsonObject, json))) this.add(name, body);
    const collectors = this.named.flatMap(([, { collectGroups }]) => collectGroups ?? []);
    if (collectors.length < this.named.length) return;
    this.collectGroups = (leaf, groups) => {
      const partials = collectors.map((collect) => {
        host.context.step(groups.stretches.length >> 6);
        return collect(leaf, groups);
      });
      const [only] = partials;
      return (cell) => {
        host.context.collected();
        return only && partials.length === 1 ? [only(cell)] : partials.map((partialOf) => partialOf(cell));
      };
    };
  }

  collect(leaf: Leaf, rows: RowSet): unknown[] {
    const { context } = this.host;
    context.collected();
    return this.named.map(([, aggregation]) => {
      context.step(1 + (rows.size >> 8));
      return aggregation.collect(leaf, rows);
    });
  }

  reduce(partials: readonly unknown[][]): Record<string, JsonObject> {
    const replies: Record<string, JsonObject> = {};
    this.reduceInto(replies, partials);
    return replies;
  }

  reduceInto(reply: JsonObject, partials: readonly unknown[][]): void {
    this.host.context.replyValues(this.outlines.size);
    const [only] = partials;
    for (let i = 0; i < this.named.length; i++) {
      const [name, aggregation] = at(this.named, i);
      const own = only?.length === 1 && partials.length === 1 ? only : partials.map((each) => each[i]);
      setOwn(reply, name, aggregation.reduce(own));
    }
  }

  measure(path: string, [first = '', ...later] = path.split('>')): (partials: readonly unknown[][]) => number {
    const step = stepOf(first, this.outlines);
    const aggregation = step?.outline.aggregation;
    if (!step || !aggregation)
      throw invalidPath(path, `there is no aggregation [${first}] to order by, or it is a pipeline`);
    const place = this.named.findIndex(([name]) => name === step.name);
    const own = (partials: readonly unknown[][]) => partials.map((each) => each[place]);
    if (later.length > 0 && later.join() !== '_count') {
      const { innerOf } = aggregation;
      const rest = innerOf && this.inner.get(step.name)?.measure(path, later);
      if (!rest) throw invalidPath(path, `[${step.name}] is not an aggregation of one bucket`);
      return (partials) => rest(innerOf(own(partials)));
    }
    const figureOf = figureReader(path, step);
    const { context } = this.host;
    const ifEmpty = EMPTY_EXTREMES.get(step.key?.replace('value', '') || step.outline.type) ?? Number.NaN;
    const numberOf = (partials: readonly unknown[][]) => {
      context.step();
      const value = figureOf(context.uncounted(() => aggregation.reduce(own(partials))));
      return Number.isNaN(value) ? ifEmpty : value;
    };
    numberOf([]);
    return numberOf;
  }

  /** Checks the pipelines against `parent`, and gives a function that runs them on its reply. Undefined if there are none. */
  finisher(parent?: Outline): ((reply: JsonObject) => void) | undefined {
    if (this.pipelines.size === 0) return undefined;
    for (const [name, pipeline] of this.pipelines) checkParent(name, pipeline, parent);
    const steps = inRunningOrder(this.pipelines, this.outlines).map(([name, { bind }]) => bind(name, this.outlines));
    const run = (buckets: JsonObject[]) =>
      steps.reduce((kept, apply) => {
        this.host.context.step(kept.length);
        return apply(kept);
      }, buckets);
    if (!parent || !hasManyBuckets(parent)) return (reply) => void run([reply]);
    return (reply) => keepBuckets(reply, run(bucketsIn(reply).map(([, body]) => body)));
  }

  private add(name: string, json: unknown): void {
    const { context, metrics, observe } = this.host;
    context.step(16);
    if (/[[\]>]/.test(name)) throw parsingError(`Invalid aggregation name [${name}]: it may not hold '[', ']' or '>'`);
    const { aggs, aggregations, meta, ...rest } = read(name, jsonObject, json);
    const inner = aggregationsIn({ aggs, aggregations });
    const [type, body] = soleEntry(name, rest);
    const [metric, pipeline] = [METRICS.get(type) ?? metrics.get(type), PIPELINES.get(type)];
    if ((metric || pipeline) && inner !== undefined && !(isObject(inner) && Object.keys(inner).length === 0))
      throw illegalArgument(`Aggregator [${name}] of type [${type}] cannot accept sub-aggregations`);
    if (
      (type === 'global' || type === 'composite') &&
      this.ancestors.some((each) => type === 'global' || each !== 'nested')
    )
      throw illegalArgument(
        `[${type}] aggregation cannot be used with a parent aggregation of type: [${this.ancestors.at(-1)}]`,
      );
    if (pipeline) {
      if (meta !== undefined) throw parsingError(`[${type}] does not support [meta]`);
      this.pipelines.set(name, pipeline(body, context));
      this.outlines.set(name, { type });
      return;
    }
    const parse = () => metric?.(body, context, name) ?? this.parseBuckets(name, type, body, inner);
    const plain = observe?.(name, type, parse) ?? parse();
    const aggregation: Aggregation =
      meta === undefined ? plain : { ...plain, reduce: (partials) => ({ meta, ...plain.reduce(partials) }) };
    this.named.push([name, aggregation]);
    this.outlines.set(name, { type, aggregation, children: this.inner.get(name)?.outlines });
  }

  private parseBuckets(name: string, type: string, body: unknown, inner: unknown): Aggregation {
    const { context } = this.host;
    const children = () =>
      obtain(this.inner, name, () => new Aggregations(inner ?? {}, this.host, [...this.ancestors, type]));
    const aggregation = SCOPES.get(type)?.(body, context, children) ?? BUCKETS.get(type)?.(body, context, children());
    if (!aggregation) throw parsingError(`Unknown aggregation type [${type}]`);
    const finish = children().finisher({ type, aggregation, children: children().outlines });
    if (!finish) return aggregation;
    return {
      ...aggregation,
      reduce(partials) {
        const reply = aggregation.reduce(partials);
        finish(reply);
        return reply;
      },
    };
  }
}

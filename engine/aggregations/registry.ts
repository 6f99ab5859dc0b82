import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, jsonObject, setOwn } from '@/lib/json';
import { read, soleEntry } from '../common/clause';
import { parsingError } from '../common/errors';
import { LIMITS } from '../common/limits';
import type { Leaf, SearchContext } from '../query/context';
import type { RowSet } from '../segment/row-set';
import type { Aggregation, BucketParser, Children, MetricParser } from './aggregation';
import { composite } from './composite';
import { cardinality, percentiles } from './distribution';
import { filter, filters } from './filter';
import { geoBounds, geoCentroid, geohashGrid, geotileGrid } from './geo';
import { dateHistogram, histogram } from './histogram';
import { missing } from './missing';
import { inRunningOrder, PIPELINES, type Pipeline } from './pipelines';
import { dateRange, geoDistance, range } from './range';
import { extendedStats, STATISTICS, valueCount } from './statistics';
import { terms } from './terms';
import { weightedAvg } from './weighted-avg';

const METRICS = new Map<string, MetricParser>(
  Object.entries({
    ...STATISTICS,
    cardinality,
    extended_stats: extendedStats,
    geo_bounds: geoBounds,
    geo_centroid: geoCentroid,
    percentiles,
    value_count: valueCount,
    weighted_avg: weightedAvg,
  }),
);

const BUCKETS = new Map<string, BucketParser>(
  Object.entries({
    composite,
    date_histogram: dateHistogram,
    date_range: dateRange,
    filter,
    filters,
    geo_distance: geoDistance,
    geohash_grid: geohashGrid,
    geotile_grid: geotileGrid,
    histogram,
    missing,
    range,
    terms,
  }),
);

/** What a search hands its aggregations, from the layer above them. */
export interface Host {
  context: SearchContext;
  topHits: MetricParser;
  /** Parses an aggregation, and gives one that measures it. */
  observe?(name: string, type: string, parse: () => Aggregation): Aggregation;
}

const SINGLE_BUCKETS = new Set(['filter', 'missing']);

function parseBuckets(type: string, body: unknown, inner: unknown, host: Host, depth: number): Aggregation {
  const parse = BUCKETS.get(type);
  if (!parse) throw parsingError(`Unknown aggregation type [${type}]`);
  const children = new Aggregations(inner ?? {}, host, depth + 1, type);
  const aggregation = parse(body, host.context, children);
  return children.hasPipelines
    ? { ...aggregation, reduce: (partials) => children.runPipelines(aggregation.reduce(partials)) }
    : aggregation;
}

function parseAggregation(name: string, json: unknown, host: Host, depth: number): Aggregation | Pipeline {
  const { context } = host;
  if (/[[\]>]/.test(name)) throw parsingError(`Invalid aggregation name [${name}]: it may not hold '[', ']' or '>'`);
  const { aggs, aggregations = aggs, meta, ...rest } = read(name, jsonObject, json);
  const [type, body] = soleEntry(name, rest);
  const metric = type === 'top_hits' ? host.topHits : METRICS.get(type);
  const pipeline = PIPELINES.get(type);
  if ((metric || pipeline) && aggregations)
    throw illegalArgument(`Aggregator [${name}] of type [${type}] cannot accept sub-aggregations`);
  if (type === 'composite' && depth > 0)
    throw illegalArgument('[composite] aggregation cannot be used with a parent aggregation');
  if (pipeline && meta !== undefined) throw parsingError(`[${type}] does not support [meta]`);
  if (pipeline) return pipeline(body, context);
  const parse = () => metric?.(body, context, name) ?? parseBuckets(type, body, aggregations, host, depth);
  const aggregation = host.observe?.(name, type, parse) ?? parse();
  return meta === undefined
    ? aggregation
    : { ...aggregation, reduce: (partials) => ({ meta, ...aggregation.reduce(partials) }) };
}

/** One `aggs` object of a request. */
export class Aggregations implements Children {
  private readonly named: [string, Aggregation][] = [];
  private readonly pipelines: [string, Pipeline][];
  readonly collectGroups: Children['collectGroups'];

  constructor(
    json: unknown,
    private readonly host: Host,
    depth = 0,
    /** The type of the aggregation that holds these. */
    parent?: string,
  ) {
    if (depth > LIMITS.nestingDepth)
      throw illegalArgument(`aggregations may be nested ${LIMITS.nestingDepth} deep at most`);
    const pipelines = new Map<string, Pipeline>();
    for (const [name, body] of Object.entries(read('aggs', jsonObject, json))) {
      const parsed = parseAggregation(name, body, host, depth);
      if ('collect' in parsed) this.named.push([name, parsed]);
      else if (parent && (parsed.needsHistogram ? parent.endsWith('histogram') : !SINGLE_BUCKETS.has(parent)))
        pipelines.set(name, parsed);
      else
        throw illegalArgument(
          `[${name}] must have ${parsed.needsHistogram ? 'a histogram or date_histogram' : 'a multi-bucket aggregation'} as parent`,
        );
    }
    this.pipelines = inRunningOrder(
      pipelines,
      this.named.map(([name]) => name),
    );
    const collectors = this.named.flatMap(([, { collectGroups }]) => collectGroups ?? []);
    if (collectors.length < this.named.length) return;
    this.collectGroups = (leaf, groups) => {
      const partials = collectors.map((collect) => collect(leaf, groups));
      return (cell) => {
        host.context.collected();
        return partials.map((partialOf) => partialOf(cell));
      };
    };
  }

  get hasPipelines(): boolean {
    return this.pipelines.length > 0;
  }

  /** Adds the pipelines' results to the buckets of the parent's reply. */
  runPipelines(reply: JsonObject): JsonObject {
    const buckets = Object.values(reply.buckets ?? []).filter(isObject);
    for (const [name, { apply }] of this.pipelines) {
      const results = apply(buckets);
      for (const [i, bucket] of buckets.entries()) if (results[i]) setOwn(bucket, name, results[i]);
    }
    return reply;
  }

  collect(leaf: Leaf, rows: RowSet): unknown[] {
    this.host.context.collected();
    return this.named.map(([, aggregation]) => aggregation.collect(leaf, rows));
  }

  reduce(partials: readonly unknown[][]): Record<string, JsonObject> {
    const replies: Record<string, JsonObject> = {};
    this.named.forEach(([name, aggregation], i) => {
      setOwn(replies, name, aggregation.reduce(partials.map((each) => each[i])));
    });
    return replies;
  }

  reduceOne(name: string, partials: readonly unknown[][]): JsonObject {
    const index = this.named.findIndex(([each]) => each === name);
    const aggregation = this.named[index]?.[1];
    if (!aggregation) throw illegalArgument(`Invalid aggregation order path: there is no aggregation [${name}]`);
    return aggregation.reduce(partials.map((each) => each[index]));
  }
}

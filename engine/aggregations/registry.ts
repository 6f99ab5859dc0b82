import { illegalArgument, parsingError } from '../errors';
import { type JsonObject, jsonObject, read, soleEntry } from '../json';
import { LIMITS } from '../limits';
import type { Leaf, SearchContext } from '../search/context';
import type { RowSet } from '../segment/row-set';
import type { Aggregation, BucketParser, Children, MetricParser } from './aggregation';
import { composite } from './composite';
import { filter, filters } from './filter';
import { dateHistogram, histogram } from './histogram';
import { geoDistance, range } from './range';
import { STATISTICS, valueCount } from './statistics';
import { terms } from './terms';
import { topHits } from './top-hits';

const METRICS = new Map<string, MetricParser>(
  Object.entries({ ...STATISTICS, top_hits: topHits, value_count: valueCount }),
);

const BUCKETS = new Map<string, BucketParser>(
  Object.entries({
    composite,
    date_histogram: dateHistogram,
    filter,
    filters,
    geo_distance: geoDistance,
    histogram,
    range,
    terms,
  }),
);

function parseAggregation(name: string, json: unknown, context: SearchContext, depth: number): Aggregation {
  if (/[[\]>]/.test(name)) throw parsingError(`Invalid aggregation name [${name}]: it may not hold '[', ']' or '>'`);
  const { aggs, aggregations = aggs, meta, ...rest } = read(name, jsonObject, json);
  const [type, body] = soleEntry(name, rest);
  const metric = METRICS.get(type);
  if (metric && aggregations)
    throw illegalArgument(`Aggregator [${name}] of type [${type}] cannot accept sub-aggregations`);
  if (type === 'composite' && depth > 0) throw illegalArgument('[composite] cannot be used inside another aggregation');
  const aggregation =
    metric?.(body, context) ??
    BUCKETS.get(type)?.(body, context, new Aggregations(aggregations ?? {}, context, depth + 1));
  if (!aggregation) throw parsingError(`Unknown aggregation type [${type}]`);
  return meta === undefined
    ? aggregation
    : { ...aggregation, reduce: (partials) => ({ meta, ...aggregation.reduce(partials) }) };
}

/** One `aggs` object of a request. */
export class Aggregations implements Children {
  private readonly named: [string, Aggregation][];

  constructor(
    json: unknown,
    private readonly context: SearchContext,
    depth = 0,
  ) {
    if (depth > LIMITS.nestingDepth)
      throw illegalArgument(`aggregations may be nested ${LIMITS.nestingDepth} deep at most`);
    const entries = Object.entries(read('aggs', jsonObject, json));
    this.named = entries.map(([name, body]) => [name, parseAggregation(name, body, context, depth)]);
  }

  collect(leaf: Leaf, rows: RowSet): unknown[] {
    this.context.collected();
    return this.named.map(([, aggregation]) => aggregation.collect(leaf, rows));
  }

  reduce(partials: readonly unknown[][]): Record<string, JsonObject> {
    return Object.fromEntries(
      this.named.map(([name, aggregation], i) => [name, aggregation.reduce(partials.map((each) => each[i]))]),
    );
  }

  reduceOne(name: string, partials: readonly unknown[][]): JsonObject {
    const index = this.named.findIndex(([each]) => each === name);
    const aggregation = this.named[index]?.[1];
    if (!aggregation) throw illegalArgument(`Invalid aggregation order path: there is no aggregation [${name}]`);
    return aggregation.reduce(partials.map((each) => each[index]));
  }
}

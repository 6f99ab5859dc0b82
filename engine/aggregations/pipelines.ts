import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, mapValues } from '@/lib/json';
import { parseDuration } from '@/lib/time/duration';
import { oneOrMany, read } from '../common/clause';
import type { SearchContext } from '../query/context';
import { Script } from '../script/script';
import { Double, doubleText, toDouble } from '../script/values';

/** Works on the finished buckets of the aggregation that it is in. */
export interface Pipeline {
  /** The paths that it reads, each starting with the name of a neighbour. */
  paths: string[];
  needsHistogram: boolean;
  /** What to add to each bucket; undefined for nothing. */
  apply(buckets: JsonObject[]): (JsonObject | undefined)[];
}

export type PipelineParser = (json: unknown, context: SearchContext) => Pipeline;

const gapPolicy = z.enum(['skip', 'insert_zeros']).default('skip');

const headOf = (path: string) => path.split(/[>.[]/)[0] ?? '';

/** The number at a path such as `_count`, `mean`, `stats.max`, `inside>p[99.0]` or `zones['inside']>mean`; NaN for a gap. */
function numberAt(bucket: JsonObject, path: string, policy: z.infer<typeof gapPolicy>): number {
  const steps = path.split('>');
  const [, name = '', dotted, bracketed] = /^([^.[]*)(?:\.(.+)|\[(.+)\])?$/.exec(steps.pop() ?? '') ?? [];
  const child = (json: unknown, key: string) => (isObject(json) && Object.hasOwn(json, key) ? json[key] : undefined);
  const holder = steps.reduce<unknown>((json, step) => {
    const [, name = step, key] = /^(.*)\['(.*)'\]$/.exec(step) ?? [];
    const buckets = key !== undefined && child(child(json, name), 'buckets');
    if (!Array.isArray(buckets)) return key === undefined ? child(json, name) : child(buckets, key);
    return buckets.find((each) => String(child(each, 'key_as_string') ?? child(each, 'key')) === key);
  }, bucket);
  if (name === '_count' || name === '_key') return Number(child(holder, name === '_count' ? 'doc_count' : 'key'));
  const [metric, property = 'value'] = [child(holder, name), dotted ?? bracketed];
  const own = child(metric, property === '_count' ? 'doc_count' : property);
  const value = own === undefined ? child(child(metric, 'values'), doubleText(Number(property))) : own;
  // A pipeline leaves out the buckets that it has no value for, so its absence is a gap too.
  if (value === undefined && (metric !== undefined || steps.length > 0)) {
    throw illegalArgument(
      `buckets_path must reference either a number value or a single value numeric metric aggregation, but [${path}] does not`,
    );
  }
  const isGap = typeof value !== 'number' || !Number.isFinite(value) || bucket.doc_count === 0;
  return isGap ? (policy === 'skip' ? Number.NaN : 0) : value;
}

const onePath = oneOrMany(z.string()).pipe(z.tuple([z.string()]));
const derivativeSchema = z.strictObject({ buckets_path: onePath, gap_policy: gapPolicy, unit: z.string().optional() });

const UNITS = new Map(Object.entries({ second: '1s', minute: '1m', hour: '1h', day: '1d', week: '7d' }));

const derivative: PipelineParser = (json) => {
  const { buckets_path: paths, gap_policy, unit } = read('derivative', derivativeSchema, json);
  const unitLength = unit === undefined ? undefined : parseDuration('unit', UNITS.get(unit) ?? unit);
  const orNull = (value: number) => (Number.isNaN(value) ? null : value);
  return {
    paths,
    needsHistogram: true,
    apply: (buckets) =>
      buckets.map((bucket, i) => {
        const before = buckets[i - 1];
        if (!before) return undefined;
        const change = numberAt(bucket, paths[0], gap_policy) - numberAt(before, paths[0], gap_policy);
        const rate = unitLength && {
          normalized_value: orNull((change * unitLength) / (Number(bucket.key) - Number(before.key))),
        };
        return { value: orNull(change), ...rate };
      }),
  };
};

const sumSchema = z.strictObject({ buckets_path: onePath });

const cumulativeSum: PipelineParser = (json) => {
  const { buckets_path: paths } = read('cumulative_sum', sumSchema, json);
  return {
    paths,
    needsHistogram: true,
    apply(buckets) {
      let value = 0;
      return buckets.map((bucket) => {
        value += numberAt(bucket, paths[0], 'insert_zeros');
        return { value };
      });
    },
  };
};

const scriptSchema = z.strictObject({
  buckets_path: z.record(z.string(), z.string()),
  script: z.unknown(),
  gap_policy: gapPolicy,
});

const bucketScript: PipelineParser = (json, context) => {
  const { buckets_path, gap_policy, ...options } = read('bucket_script', scriptSchema, json);
  const script = new Script(options.script);
  return {
    paths: Object.values(buckets_path),
    needsHistogram: false,
    apply: (buckets) =>
      buckets.map((bucket) => {
        context.checkpoint();
        const inputs = mapValues(buckets_path, (path) => new Double(numberAt(bucket, path, gap_policy)));
        const result = Object.values(inputs).some(({ value }) => Number.isNaN(value))
          ? null
          : script.runAlone([], inputs);
        return result === null ? undefined : { value: toDouble(result) };
      }),
  };
};

export const PIPELINES = new Map<string, PipelineParser>(
  Object.entries({ bucket_script: bucketScript, cumulative_sum: cumulativeSum, derivative }),
);

/** Puts each pipeline after those that it reads. `others` names the ordinary aggregations beside them. */
export function inRunningOrder(pipelines: Map<string, Pipeline>, others: string[]): [string, Pipeline][] {
  const ready = new Set([...others, '_count', '_key']);
  const ordered: [string, Pipeline][] = [];
  while (ordered.length < pipelines.size) {
    const waiting = [...pipelines].filter(([name]) => !ordered.some(([done]) => done === name));
    const next = waiting.filter(([, { paths }]) => paths.every((path) => ready.has(headOf(path))));
    if (next.length === 0)
      throw illegalArgument(
        `No aggregation found for a path of [${waiting.map(([name]) => name)}], or they read each other`,
      );
    for (const entry of next) ready.add(entry[0]);
    ordered.push(...next);
  }
  return ordered;
}

import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, toNumber } from '@/lib/json';
import { doubleText } from '../common/json-text';
import type { Outline } from './aggregation';
import { bucketsIn } from './buckets';

// Paths such as `mean`, `stats.max`, `inside>_count`, `p[99.0]` or `zones['inside']>mean`, from a bucket to a number.

export type Neighbours = ReadonlyMap<string, Outline>;

export interface Step {
  name: string;
  outline: Outline;
  /** The bucket that it picks, or the figure. */
  key?: string;
}

export const hasManyBuckets = ({ children, aggregation }: Outline) => children !== undefined && !aggregation?.innerOf;

/** The step at the start of `text`, among `neighbours`. A name may itself hold a dot. */
export function stepOf(text: string, neighbours: Neighbours): Step | undefined {
  const [, beforeBracket, bracketed] = /^([^[]*)\[(.*)\]$/.exec(text) ?? [];
  const dots = [...text.matchAll(/\./g)].map(({ index }) => [text.slice(0, index), text.slice(index + 1)]);
  for (const [name, key] of [[text], [beforeBracket, bracketed], ...dots]) {
    const outline = name === undefined ? undefined : neighbours.get(name);
    if (name !== undefined && outline) return { name, outline, key };
  }
  return undefined;
}

export const invalidPath = (path: string, reason: string) =>
  illegalArgument(`Invalid aggregation path [${path}]: ${reason}`);

const child = (json: unknown, key: string) => (isObject(json) && Object.hasOwn(json, key) ? json[key] : undefined);

/** A bucket's key as text. `name` is what the reply lists it under, if it lists them by name. */
export function keyText({ aggregation }: Outline, name: string | undefined, body: JsonObject, place: number): string {
  const { key = place, key_as_string: text = name } = body;
  if (isObject(key))
    return `{${Object.entries(key)
      .map(([source, value]) => `${source}=${value}`)
      .join(', ')}}`;
  return String(text ?? (aggregation?.hasDoubleKeys ? doubleText(Number(key)) : key));
}

function bucketAt(reply: unknown, { outline, key = '' }: Step): JsonObject | undefined {
  const wanted = key.replace(/^'(.*)'$/s, '$1');
  const found = isObject(reply) ? bucketsIn(reply) : [];
  return found.find(
    ([name, body], i) => keyText(outline, name, body, i) === wanted || String(body.key) === wanted,
  )?.[1];
}

const FIGURES = new Map([
  ['stats', /^(count|min|max|avg|sum)$/],
  [
    'extended_stats',
    /^(count|min|max|avg|sum|sum_of_squares|(variance|std_deviation|std_upper|std_lower)(_population|_sampling)?)$/,
  ],
  ['boxplot', /^(min|max|q[123]|lower|upper)$/],
  ['percentiles', /^-?[\d.]+(E-?\d+)?$/],
  ['percentile_ranks', /^-?[\d.]+(E-?\d+)?$/],
  ['top_metrics', /./],
  ['derivative', /^(value|normalized_value)$/],
  ['top_hits', /^$./],
  ['geo_bounds', /^$./],
  ['geo_centroid', /^count$/],
]);

function figureIn(reply: unknown, figure: string): unknown {
  const [values, top] = [child(reply, 'values'), child(reply, 'top')];
  if (Array.isArray(top)) return child(child(top[0], 'metrics'), figure) ?? null;
  if (Array.isArray(values))
    return child(
      values.find((each) => child(each, 'key') === toNumber(figure)),
      'value',
    );
  if (values) return child(values, doubleText(toNumber(figure)));
  return /^std_[ul]/.test(figure) ? child(child(reply, 'std_deviation_bounds'), figure.slice(4)) : child(reply, figure);
}

/** Reads the number that the last step of a path names from that aggregation's reply. NaN stands for null. */
export function figureReader(path: string, { outline, key }: Step): (reply: unknown) => number {
  const { type, children } = outline;
  const usual = children ? 'doc_count' : 'value';
  const figure = key === undefined || key === '_count' ? usual : key;
  const isCount = hasManyBuckets(outline) && key === '_bucket_count';
  const fits = FIGURES.get(type.replace(/^(.*(stats|percentiles))_bucket$/, '$1'))?.test(figure) ?? figure === usual;
  if (!isCount && (!fits || hasManyBuckets(outline) || (type === 'top_metrics' && key === undefined)))
    throw invalidPath(path, `it must name one number, and here [${type}] does not give one`);
  return (reply) => {
    const value = isCount && isObject(reply) ? bucketsIn(reply).length : figureIn(reply, figure);
    if (value !== null && typeof value !== 'number') throw invalidPath(path, `[${type}] has no number [${figure}]`);
    return value ?? Number.NaN;
  };
}

/** Reads the number at `path` from a bucket: NaN for null, and undefined where a pipeline or a bucket is absent. */
export function pathReader(
  path: string,
  neighbours: Neighbours,
  rest = path.split('>'),
): (bucket: JsonObject) => number | undefined {
  const [first = '', ...later] = rest;
  if (later.length === 0 && (first === '_count' || first === '_key')) {
    return ({ doc_count, key }) => {
      const value = first === '_count' ? doc_count : key;
      if (typeof value !== 'number') throw invalidPath(path, 'the key is not a number');
      return value;
    };
  }
  const step = stepOf(first, neighbours);
  if (!step) throw illegalArgument(`No aggregation found for path [${path}]`);
  const { name, outline, key } = step;
  const picksBucket = hasManyBuckets(outline) && key?.startsWith("'");
  if (later.length === 0 || (later.join() === '_bucket_count' && key === undefined)) {
    if (picksBucket) return pathReader(path, neighbours, [first, '_count']);
    const figureOf = figureReader(path, { ...step, key: later[0] ?? key });
    return (bucket) => (Object.hasOwn(bucket, name) ? figureOf(bucket[name]) : undefined);
  }
  if (!outline.children) throw invalidPath(path, `[${name}] has no buckets`);
  if (hasManyBuckets(outline) !== (key !== undefined))
    throw invalidPath(
      path,
      key === undefined ? `[${name}] has many buckets: pick one, as in ${name}['key']` : `[${name}] has one bucket`,
    );
  const inner = pathReader(path, outline.children, later);
  return (bucket) => {
    const holder = key === undefined ? child(bucket, name) : bucketAt(child(bucket, name), step);
    return isObject(holder) ? inner(holder) : undefined;
  };
}

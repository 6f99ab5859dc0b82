import * as z from 'zod';
import { isObject, type JsonObject } from '@/lib/json';
import { oncePer } from '@/lib/once-per';
import { direction, oneOrMany, read, soleEntry } from '../common/clause';
import { compareTerms, type Term } from '../common/term';
import type { Leaf } from '../query/context';
import type { Column } from '../segment/column';
import { Groups } from '../segment/groups';
import type { RowSet } from '../segment/row-set';
import type { Children } from './aggregation';
import type { Values } from './values';

/** One segment's share of a bucket. */
export interface Share<Key = Term> {
  readonly key: Key;
  readonly count: number;
  readonly inner: unknown[];
}

/** A bucket over all segments, its children not yet reduced. */
export interface Bucket<Key = Term> {
  readonly key: Key;
  count: number;
  readonly inner: unknown[][];
}

export const shareOf = <Key>(key: Key, children: Children, leaf: Leaf, rows: RowSet): Share<Key> => ({
  key,
  count: rows.size,
  inner: children.collect(leaf, rows),
});

/** A share for each key that the rows hold. */
export function collectByKey(keys: Values, children: Children, leaf: Leaf, rows: RowSet): Share[] {
  const column = keys.read(leaf, rows);
  return (
    collectAtOnce(column, children, leaf, rows) ??
    column.partition(rows).groups.map(([key, group]) => shareOf(key, children, leaf, group))
  );
}

/** The shares in order of their keys, if the keys and all the children can be taken in one pass. */
export function collectAtOnce(
  keys: Column,
  { collectGroups }: Children,
  leaf: Leaf,
  rows: RowSet,
): Share[] | undefined {
  const groups = collectGroups && Groups.of(keys, rows);
  if (!groups) return undefined;
  const innerOf = collectGroups(leaf, groups);
  const shares: Share[] = [];
  groups.sizes.forEach((count, cell) => {
    if (count > 0) shares.push({ key: keys.dictionary.termOf(cell), count, inner: innerOf(cell) });
  });
  return shares;
}

export const emptyBucket = <Key>(key: Key): Bucket<Key> => ({ key, count: 0, inner: [] });

export function mergeShares<Key>(partials: readonly (readonly Share<Key>[])[]): Map<Key, Bucket<Key>> {
  const buckets = new Map<Key, Bucket<Key>>();
  for (const shares of partials) {
    for (const { key, count, inner } of shares) {
      const bucket = buckets.get(key);
      if (bucket) {
        bucket.count += count;
        bucket.inner.push(inner);
      } else buckets.set(key, { key, count, inner: [inner] });
    }
  }
  return buckets;
}

/** Adds the replies of a bucket's children to its own. */
export function withChildren(body: JsonObject, bucket: Bucket<unknown> | undefined, children: Children): JsonObject {
  children.reduceInto(body, bucket?.inner ?? []);
  return body;
}

export const bucketBody = (bucket: Bucket<unknown> | undefined, children: Children) =>
  withChildren({ doc_count: bucket?.count ?? 0 }, bucket, children);

/** The rest of an aggregation that has one bucket, and so one share in each segment. */
export function soleBucket(children: Children) {
  const innerOf = (shares: readonly Share[]) => shares.map(({ inner }) => inner);
  const reduce = (shares: readonly Share[]) =>
    bucketBody({ key: 0, count: shares.reduce((sum, { count }) => sum + count, 0), inner: innerOf(shares) }, children);
  return { innerOf, reduce };
}

type Named = [name: string, body: JsonObject];

/** An object forgets the order of keys that look like numbers, and pipelines depend on it. */
const orders = new WeakMap<object, Named[]>();

/** Buckets as an object, by their names. */
export function byName(entries: Named[]): JsonObject {
  const buckets = Object.fromEntries(entries);
  orders.set(buckets, entries);
  return buckets;
}

/** The buckets of a reply in their order. Those of a list have no names. */
export function bucketsIn({ buckets }: JsonObject): [name: string | undefined, body: JsonObject][] {
  if (Array.isArray(buckets)) return buckets.filter(isObject).map((body) => [undefined, body]);
  return (isObject(buckets) && orders.get(buckets)) || [];
}

/** Leaves a reply with these of its buckets, in this order. */
export function keepBuckets(reply: JsonObject, kept: JsonObject[]): void {
  const names = new Map(bucketsIn(reply).map(([name, body]) => [body, name]));
  reply.buckets = Array.isArray(reply.buckets) ? kept : byName(kept.map((body) => [String(names.get(body)), body]));
}

/** Buckets under different parents share their keys, and printing a date is slow. */
const printed = oncePer((_: Values) => new Map<Term, string>());

export function keyedBody(bucket: Bucket, keys: Values, children: Children): JsonObject {
  const { key, count } = bucket;
  const texts = printed(keys);
  let text = texts.get(key);
  if (text === undefined) {
    text = keys.text(key);
    if (text !== undefined) texts.set(key, text);
  }
  const body: JsonObject =
    text === undefined ? { key, doc_count: count } : { key_as_string: text, key, doc_count: count };
  return withChildren(body, bucket, children);
}

type Comparison = (a: Bucket, b: Bucket) => number;

/** By a child's number. Buckets without one go last. */
function byMetric(path: string, sign: number, children: Children): Comparison {
  const numberOf = children.measure(path);
  const known = new WeakMap<Bucket, number>();
  const measure = (bucket: Bucket) => {
    const value = known.get(bucket) ?? numberOf(bucket.inner) * sign;
    known.set(bucket, value);
    return value;
  };
  return (a, b) => compareTerms(measure(a), measure(b));
}

const orderSteps = oneOrMany(z.unknown());

/** Reads a bucket aggregation's `order`. Ties go by key. */
export function parseOrder(json: unknown, children: Children): Comparison {
  const byKey: Comparison = (a, b) => compareTerms(a.key, b.key);
  const steps = read('order', orderSteps, json).map((each): Comparison => {
    const [path, way] = soleEntry('order', each);
    const sign = read('order', direction, way) === 'asc' ? 1 : -1;
    if (path === '_count') return (a, b) => (a.count - b.count) * sign;
    return ['_key', '_term', '_time'].includes(path) ? (a, b) => byKey(a, b) * sign : byMetric(path, sign, children);
  });
  return steps.reduceRight((later, step) => (a, b) => step(a, b) || later(a, b), byKey);
}

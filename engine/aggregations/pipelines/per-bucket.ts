import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { Double, isObject, type JsonObject, jsonObject, mapValues } from '@/lib/json';
import { count, direction, oneOrMany, read } from '../../common/clause';
import { compareTerms, type Term } from '../../common/term';
import type { SearchContext } from '../../query/context';
import { Script } from '../../script/script';
import { toBoolean, toDouble } from '../../script/values';
import type { Neighbours } from '../paths';
import { gapPolicy, gapReader, isKnown, onePath, type PipelineParser, shown, withResults } from './pipeline';

// The pipelines that work out a number for, drop or reorder the buckets of any aggregation.

const scriptSchema = z.strictObject({
  buckets_path: z.preprocess(
    (json) => {
      if (typeof json === 'string') return { _value: json };
      return Array.isArray(json) ? Object.fromEntries(json.map((path, i) => [`_value${i}`, path])) : json;
    },
    z.record(z.string(), z.string()),
  ),
  script: z.unknown(),
  gap_policy: gapPolicy,
});

/** Gives a bucket's numbers by the names that the script knows them by, and runs it on them. */
function scripted({ buckets_path, gap_policy, script }: z.infer<typeof scriptSchema>, context: SearchContext) {
  const formula = new Script(script);
  return {
    paths: Object.values(buckets_path),
    inputsOf(neighbours: Neighbours) {
      const readers = mapValues(buckets_path, (path) => gapReader(path, gap_policy, neighbours));
      return (bucket: JsonObject) => mapValues(readers, (numberOf) => numberOf(bucket));
    },
    run(inputs: Record<string, number | undefined>) {
      context.checkpoint();
      return formula.runAlone(
        [],
        mapValues(inputs, (value) => (value === undefined ? null : new Double(value))),
      );
    },
  };
}

const formattedSchema = scriptSchema.extend({ format: onePath.shape.format });

const bucketScript: PipelineParser = (json, context) => {
  const options = read('bucket_script', formattedSchema, json);
  const { paths, inputsOf, run } = scripted(options, context);
  return {
    needs: 'buckets',
    paths,
    bind(name, neighbours) {
      const inputsIn = inputsOf(neighbours);
      const resultOf = (bucket: JsonObject) => {
        const inputs = inputsIn(bucket);
        const result = options.gap_policy === 'skip' && !Object.values(inputs).every(isKnown) ? null : run(inputs);
        return result === null ? undefined : shown({ value: toDouble(result) }, options.format);
      };
      return (buckets) => withResults(buckets, name, buckets.map(resultOf));
    },
  };
};

const bucketSelector: PipelineParser = (json, context) => {
  const { paths, inputsOf, run } = scripted(read('bucket_selector', scriptSchema, json), context);
  return {
    needs: 'buckets',
    paths,
    bind(_, neighbours) {
      const inputsIn = inputsOf(neighbours);
      return (buckets) => buckets.filter((bucket) => toBoolean(run(inputsIn(bucket))));
    },
  };
};

const sortSchema = z.strictObject({
  sort: oneOrMany(z.union([z.string().transform((path) => ({ [path]: 'asc' })), jsonObject])).default([]),
  from: count.default(0),
  size: count.pipe(z.number().min(1)).optional(),
  gap_policy: gapPolicy,
});
const waySchema = z.strictObject({ order: direction.default('asc') });

function keyOf({ key }: JsonObject): Term {
  if (typeof key === 'number' || typeof key === 'string') return key;
  throw illegalArgument('[bucket_sort] cannot sort these buckets by [_key]');
}

const bucketSort: PipelineParser = (json) => {
  const { sort, from, size, gap_policy } = read('bucket_sort', sortSchema, json);
  if (sort.length === 0 && size === undefined && from === 0)
    throw illegalArgument('[bucket_sort] is configured to perform nothing. Please set either of [sort, size, from]');
  const keys = sort.flatMap(Object.entries).map(([path, way]) => {
    const { order } = read('bucket_sort', waySchema, isObject(way) ? way : { order: way });
    return { path, sign: order === 'asc' ? 1 : -1 };
  });
  return {
    needs: 'buckets',
    paths: keys.map(({ path }) => path),
    bind(_, neighbours) {
      const readers = keys.map(({ path }) => (path === '_key' ? keyOf : gapReader(path, gap_policy, neighbours)));
      // A gap goes last either way.
      const order = (a: Term, b: Term, sign: number) =>
        compareTerms(a, b) * (Number.isNaN(a) || Number.isNaN(b) ? 1 : sign);
      const compare = (a: Term[], b: Term[]) =>
        keys.reduce((found, { sign }, i) => found || order(at(a, i), at(b, i), sign), 0);
      return (buckets) =>
        buckets
          .map((bucket) => ({ bucket, values: readers.map((reader) => reader(bucket) ?? Number.NaN) }))
          .filter(({ values }) => values.length === 0 || !values.every(Number.isNaN))
          .sort((a, b) => compare(a.values, b.values))
          .slice(from, size && from + size)
          .map(({ bucket }) => bucket);
    },
  };
};

export const PER_BUCKET = { bucket_script: bucketScript, bucket_selector: bucketSelector, bucket_sort: bucketSort };

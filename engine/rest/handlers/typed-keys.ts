import { isObject, type JsonObject, mapValues } from '@/lib/json';
import { givesWholeNumbers } from '../../aggregations/values';
import type { Field } from '../../mapping/field';

// `typed_keys` puts each aggregation's kind before its name, as in `avg#fill`. Typed clients need it to read any reply.

const SIMPLE = [
  'bucket_script',
  'cumulative_sum',
  'serial_diff',
  'moving_fn',
  'moving_avg',
  'avg_bucket',
  'sum_bucket',
];
const OTHER_NAMES = new Map([
  ...SIMPLE.map((type) => [type, 'simple_value'] as const),
  ...Object.entries({ percentiles: 'tdigest_percentiles', percentile_ranks: 'tdigest_percentile_ranks' }),
  ...Object.entries({ min_bucket: 'bucket_metric_value', max_bucket: 'bucket_metric_value' }),
]);

type FieldLookup = (path: string) => Field | undefined;

function kindOf(type: string, options: unknown, fieldAt: FieldLookup): string {
  if (type !== 'terms' || !isObject(options)) return OTHER_NAMES.get(type) ?? type;
  const field = fieldAt(String(options.field));
  const { value_type: valueType = 'string' } = options;
  if (field ? field.kind === 'text' : valueType === 'string') return 'sterms';
  return givesWholeNumbers(field, valueType) ? 'lterms' : 'dterms';
}

/** Renames the keys of `holder` that `requested`, an `aggs` or a `suggest` object, asks for. */
export function withTypedKeys(holder: JsonObject, requested: unknown, fieldAt: FieldLookup): JsonObject {
  if (!isObject(requested)) return holder;
  const entries = Object.entries(holder).map(([name, reply]) => {
    const request = Object.hasOwn(requested, name) ? requested[name] : undefined;
    if (!isObject(request)) return [name, reply];
    const { aggs, aggregations: inner = aggs, meta: _, text: __, prefix: ___, ...own } = request;
    const [type = ''] = Object.keys(own);
    const rename = (json: unknown) => (isObject(json) ? withTypedKeys(json, inner, fieldAt) : json);
    const buckets = isObject(reply) ? reply.buckets : undefined;
    const renamed = Array.isArray(buckets) ? buckets.map(rename) : isObject(buckets) && mapValues(buckets, rename);
    return [
      `${kindOf(type, own[type], fieldAt)}#${name}`,
      renamed && isObject(reply) ? { ...reply, buckets: renamed } : rename(reply),
    ];
  });
  return Object.fromEntries(entries);
}

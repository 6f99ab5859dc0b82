import * as z from 'zod';
import { isObject, type JsonObject, jsonObject } from '@/lib/json';
import { oneOf, readValues } from '@/lib/values';
import { aliasOf, mappingsOf } from '@/store/observations/observation';
import { middleOf } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { TRIP_INDEX, tripsAliasOf } from '@/store/trips/trip';
import { examplesFor, TRIP_EXAMPLES } from './console-examples';
import { FORMATS } from './formats';
import type { Cell, Row } from './report';

export interface ConsoleReply {
  reply: JsonObject;
  milliseconds: number;
  /** The buckets, flattened: the columns that name a bucket, those that measure it, and a row for each innermost bucket. */
  table: { keys: string[]; measures: string[]; rows: Row[]; csv: string };
}

const isCell = (value: unknown): value is Cell =>
  value === null || ['string', 'number', 'boolean'].includes(typeof value);

const BUCKET_FIELDS = new Set(['key', 'key_as_string', 'from', 'to', 'from_as_string', 'to_as_string', 'meta']);

function keysOf(name: string, bucket: JsonObject, fallback: string): Row {
  const key = bucket.key_as_string ?? bucket.key ?? fallback;
  return Object.fromEntries(
    (isObject(key) ? Object.entries(key) : [[name, key]]).filter((entry): entry is [string, Cell] => isCell(entry[1])),
  );
}

/** Follows the first list of buckets at each level; all numbers on the way become measures. */
function flatten(node: JsonObject, prefix: string): { measures: Row; buckets?: { keys: Row; measures: Row }[] } {
  const result: ReturnType<typeof flatten> = { measures: {} };
  for (const [name, value] of Object.entries(node)) {
    if (BUCKET_FIELDS.has(name) || name === '__proto__') continue;
    if (typeof value === 'number' || value === null)
      result.measures[name === 'value' ? prefix.slice(0, -1) : prefix + name] = value;
    if (!isObject(value) || name === 'hits') continue;
    if (typeof value.buckets === 'object' && value.buckets !== null) {
      result.buckets ??= Object.entries(value.buckets).flatMap(([fallback, bucket]) => {
        const inner = flatten(isObject(bucket) ? bucket : {}, '');
        const keys = keysOf(name, isObject(bucket) ? bucket : {}, fallback);
        return (
          inner.buckets?.map((each) => ({ ...each, keys: { ...keys, ...each.keys } })) ?? {
            keys,
            measures: inner.measures,
          }
        );
      });
    } else {
      const inner = flatten(value, `${prefix}${name}.`);
      Object.assign(result.measures, inner.measures);
      result.buckets ??= inner.buckets;
    }
  }
  return result;
}

/** Runs a user's search over one system's observations or trips. A search can change nothing. */
export async function runConsoleQuery(
  store: Store,
  systemId: string,
  body: JsonObject,
  signal?: AbortSignal,
  options: unknown = {},
): Promise<ConsoleReply> {
  const { index } = readValues(z.object({ index: oneOf('bikes', 'trips').default('bikes') }), options);
  const system = store.systems.get(systemId);
  const startedAt = performance.now();
  const { total, hits, aggregations } = await store.backend.search(
    (index === 'trips' ? tripsAliasOf : aliasOf)(system.id),
    body,
    signal,
  );
  const milliseconds = Math.round(performance.now() - startedAt);

  const { buckets = [] } = flatten(isObject(aggregations) ? aggregations : {}, '');
  const namesOf = (part: 'keys' | 'measures') => [...new Set(buckets.flatMap((bucket) => Object.keys(bucket[part])))];
  const [keys, measures] = [namesOf('keys'), namesOf('measures')];
  const rows = buckets.map((bucket) => ({ ...bucket.measures, ...bucket.keys }));
  const columns = [...keys, ...measures].map((name) => ({ name }));
  let csv = '';
  for await (const text of FORMATS.csv.write({
    report: 'console',
    system,
    columns,
    batches: [rows],
    notes: [],
    facts: undefined,
    searches: [],
  }))
    csv += text;
  return {
    reply: { hits: { total: { value: total }, hits }, aggregations },
    milliseconds,
    table: { keys, measures, rows, csv },
  };
}

/** What the editor offers for each kind of index. */
export const consoleHelp = (store: Store, system: System) => ({
  bikes: {
    fields: Object.keys(jsonObject.parse(mappingsOf(system).properties)),
    examples: examplesFor(system.centre ?? middleOf(store.stations.list(system.id)), system.timezone),
  },
  trips: { fields: Object.keys(TRIP_INDEX.mappings.properties), examples: TRIP_EXAMPLES },
});

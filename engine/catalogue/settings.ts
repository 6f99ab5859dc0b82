import * as z from 'zod';
import { illegalArgument } from '../errors';
import { count, direction, isObject, type JsonObject, oneOrMany, read } from '../json';
import { LIMITS } from '../limits';
import type { Mapping } from '../mapping/mapping';
import type { SortField } from '../segment/ids';
import { parseDuration } from '../time/duration';

export interface IndexSettings {
  /** Milliseconds until a write is seen by searches without a refresh; Infinity for never. */
  readonly refreshInterval: number;
  readonly sort: readonly SortField[];
  readonly maxResultWindow: number;
}

const known = z.strictObject({
  // Accepted so that one template serves a cluster too. This engine always has one shard and no replica.
  'index.number_of_shards': count.optional(),
  'index.number_of_replicas': count.optional(),
  'index.refresh_interval': z.union([z.string(), z.literal(-1)]).default('1s'),
  'index.max_result_window': count.default(LIMITS.resultWindow),
  'index.sort.field': oneOrMany(z.string()).default([]),
  'index.sort.order': oneOrMany(direction).optional(),
});

const FIXED_AT_CREATION = /^index\.(sort\.|number_of_shards$)/;

/** Turns any nesting of settings into dotted names that start with `index.`. */
export function flattenSettings(json: JsonObject): JsonObject {
  const flatten = (object: JsonObject, prefix: string): [string, unknown][] =>
    Object.entries(object).flatMap(([key, value]) =>
      isObject(value) ? flatten(value, `${prefix}${key}.`) : [[prefix + key, value]],
    );
  return Object.fromEntries(flatten(json, '').map(([key, value]) => [key.replace(/^(index\.)?/, 'index.'), value]));
}

/** Applies a change to flat settings. A null restores the default. */
export function updatedSettings(settings: JsonObject, change: JsonObject): JsonObject {
  const flat = flattenSettings(change);
  const fixed = Object.keys(flat).find((name) => FIXED_AT_CREATION.test(name));
  if (fixed) throw illegalArgument(`final index setting [${fixed}], not updateable`);
  return Object.fromEntries(Object.entries({ ...settings, ...flat }).filter(([, value]) => value !== null));
}

export function parseSettings(flat: JsonObject, mapping: Mapping): IndexSettings {
  const settings = read('settings', known, flat, illegalArgument);
  const { 'index.sort.field': fields, 'index.sort.order': orders } = settings;
  if (orders && orders.length !== fields.length) {
    throw illegalArgument('index.sort.field and index.sort.order must be of the same length');
  }
  const interval = String(settings['index.refresh_interval']);
  return {
    refreshInterval: interval.startsWith('-1')
      ? Number.POSITIVE_INFINITY
      : parseDuration('index.refresh_interval', interval),
    maxResultWindow: settings['index.max_result_window'],
    sort: fields.map((path, i) => {
      const kind = mapping.fields.get(path)?.kind;
      if (kind === undefined || kind === 'point') throw illegalArgument(`cannot sort the index by field [${path}]`);
      return { path, kind, descending: orders?.[i] === 'desc' };
    }),
  };
}

import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject } from '@/lib/json';
import { parseDuration } from '@/lib/time/duration';
import { isAnalysisSetting } from '../analysis/analysis';
import { count, direction, oneOrMany, read } from '../common/clause';
import { LIMITS } from '../common/limits';
import type { Mapping } from '../mapping/mapping';
import type { SortField } from '../segment/ids';

export interface IndexSettings {
  /** Milliseconds until a write is seen by searches without a refresh; Infinity for never. */
  readonly refreshInterval: number;
  readonly isClosed: boolean;
  readonly sort: readonly SortField[];
  readonly maxResultWindow: number;
  readonly maxTermsCount: number;
  readonly maxDocValueFields: number;
  readonly maxScriptFields: number;
  readonly maxAnalyzedTokens: number;
  readonly maxHighlightedLength: number;
  readonly maxNestedObjects: number;
  /** What a text query with no field searches. */
  readonly defaultFields: string[] | undefined;
}

/** Holds the one mapping type of an index that was made in the old way. Only the legacy REST forms read it. */
export const TYPE_SETTING = 'index.legacy_type';

/** Set by `_close`, under the name that Elasticsearch shows it by. */
export const CLOSED_SETTING = 'index.verified_before_close';

const fieldLimit = count.pipe(z.number().max(LIMITS.fieldsAtMost)).default(LIMITS.fields);

export const maxFieldsOf = (flat: JsonObject) =>
  read('index.mapping.total_fields.limit', fieldLimit, flat['index.mapping.total_fields.limit'], illegalArgument);

const known = z.strictObject({
  // Accepted so that one template serves a cluster too. This engine always has one shard and no replica.
  'index.number_of_shards': count.optional(),
  'index.number_of_replicas': count.optional(),
  'index.codec': z.enum(['default', 'best_compression']).optional(),

  [CLOSED_SETTING]: z.literal(true).optional(),
  'index.mapping.total_fields.limit': fieldLimit,
  'index.max_terms_count': count.default(65_536),
  'index.max_docvalue_fields_search': count.default(100),
  'index.max_script_fields': count.default(32),
  'index.analyze.max_token_count': count.default(10_000),
  'index.highlight.max_analyzed_offset': count.default(1_000_000),
  'index.mapping.nested_objects.limit': count.default(10_000),
  'index.query.default_field': oneOrMany(z.string()).optional(),
  [TYPE_SETTING]: z.string().optional(),
  'index.refresh_interval': z.union([z.string(), z.literal(-1)]).default('1s'),
  'index.max_result_window': count.default(LIMITS.resultWindow),
  'index.sort.field': oneOrMany(z.string()).default([]),
  'index.sort.order': oneOrMany(direction).optional(),
});

const FIXED_AT_CREATION = /^index\.(sort\.|number_of_shards$)/;

/** The settings that hold unless an index says otherwise. */
export const DEFAULT_SETTINGS = known.parse({});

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
  const fixed = Object.keys(flat).find((name) => FIXED_AT_CREATION.test(name) || name === CLOSED_SETTING);
  if (fixed) throw illegalArgument(`final index setting [${fixed}], not updateable`);
  const analysis = Object.keys(flat).filter(isAnalysisSetting);
  if (analysis.length > 0 && !settings[CLOSED_SETTING])
    throw illegalArgument(
      `Can't update non dynamic settings [${analysis}] for open indices: they are not updateable until [_close]`,
    );
  return Object.fromEntries(Object.entries({ ...settings, ...flat }).filter(([, value]) => value !== null));
}

export function parseSettings(flat: JsonObject, mapping: Mapping): IndexSettings {
  const own = Object.entries(flat).filter(([name]) => !isAnalysisSetting(name));
  const settings = read('settings', known, Object.fromEntries(own), illegalArgument);
  const { 'index.sort.field': fields, 'index.sort.order': orders } = settings;
  if (orders && orders.length !== fields.length) {
    throw illegalArgument('index.sort.field and index.sort.order must be of the same length');
  }
  const interval = String(settings['index.refresh_interval']);
  return {
    refreshInterval: interval.startsWith('-1')
      ? Number.POSITIVE_INFINITY
      : parseDuration('index.refresh_interval', interval),
    isClosed: settings[CLOSED_SETTING] === true,
    maxResultWindow: settings['index.max_result_window'],
    maxTermsCount: settings['index.max_terms_count'],
    maxDocValueFields: settings['index.max_docvalue_fields_search'],
    maxScriptFields: settings['index.max_script_fields'],
    maxAnalyzedTokens: settings['index.analyze.max_token_count'],
    maxHighlightedLength: settings['index.highlight.max_analyzed_offset'],
    maxNestedObjects: settings['index.mapping.nested_objects.limit'],
    defaultFields: settings['index.query.default_field'],
    sort: fields.map((path, i) => {
      const field = mapping.fields.get(path);
      const kind = field?.hasDocValues && !field.text ? field.kind : undefined;
      if (kind === undefined || kind === 'point') throw illegalArgument(`cannot sort the index by field [${path}]`);
      return { path, kind, descending: orders?.[i] === 'desc' };
    }),
  };
}

import { createHash } from 'node:crypto';
import { isObject, type JsonObject, mapValues, unflatten } from '@/lib/json';
import { matchesWildcard } from '@/lib/wildcard';
import type { IndexView } from '../../catalogue/index-view';
import { DEFAULT_SETTINGS, TYPE_SETTING } from '../../catalogue/settings';
import type { Call } from '../call';

// How indices and templates are shown.

/** Whether a name is among patterns from a URL. No patterns, or `_all`, take every name. */
export const isAmong = (patterns: string[] | undefined, name: string) =>
  !patterns || patterns.some((pattern) => pattern === '_all' || matchesWildcard(pattern, name));

/** The version of Elasticsearch whose API this is. */
export const DIALECT = '7.10.2';

export const uuidOf = ({ id, createdAt }: IndexView) =>
  createHash('sha1').update(`${id} ${createdAt}`).digest('base64url').slice(0, 22);

/** Elasticsearch gives every setting back as text. */
export function shownSettings(call: Call, flat: JsonObject, names?: string[]): JsonObject {
  const createdAt = call.flag('human') && flat['index.creation_date'];
  const readable = createdAt
    ? {
        'index.creation_date_string': new Date(Number(createdAt)).toISOString(),
        'index.version.created_string': DIALECT,
      }
    : {};
  const kept = Object.entries({ ...flat, ...readable }).filter(
    ([name]) => name !== TYPE_SETTING && isAmong(names, name),
  );
  const texts = mapValues(Object.fromEntries(kept), (value) =>
    Array.isArray(value) ? value.map(String) : String(value),
  );
  return call.flag('flat_settings') ? texts : unflatten(texts);
}

export const settingsOf = (index: IndexView): JsonObject => ({
  'index.number_of_shards': 1,
  'index.number_of_replicas': 0,
  ...index.flatSettings,
  'index.creation_date': index.createdAt,
  'index.provided_name': index.name,
  'index.uuid': uuidOf(index),
});

/** Nothing, unless `include_defaults` asks for the settings that the index leaves as they are. */
export function shownDefaults(call: Call, { flatSettings }: IndexView, names?: string[]): JsonObject {
  if (!call.flag('include_defaults')) return {};
  const unset = Object.entries(DEFAULT_SETTINGS).filter(([name]) => !Object.hasOwn(flatSettings, name));
  return { defaults: shownSettings(call, Object.fromEntries(unset), names) };
}

/** An object that has fields needs no `type`, and one that has none no `properties`. */
export function shownMapping({ properties, ...rest }: JsonObject, isRoot = true): JsonObject {
  if (!isObject(properties) || Object.keys(properties).length === 0) return isRoot ? rest : { type: 'object', ...rest };
  const children = mapValues(properties, (child) => (isObject(child) ? shownMapping(child, false) : child));
  return { ...rest, type: rest.type === 'object' ? undefined : rest.type, properties: children };
}

/** Yellow if it asks for replicas, which one node can never give it. */
export const healthOf = ({ flatSettings }: IndexView) =>
  Number(flatSettings['index.number_of_replicas']) > 0 ? 'yellow' : 'green';

export function sizeOf({ segments }: IndexView) {
  const sum = (figure: (segment: IndexView['segments'][number]) => number) =>
    segments.reduce((total, each) => total + figure(each), 0);
  return {
    documents: sum(({ current }) => current.live.size),
    deleted: sum(({ current }) => current.deleted.size),
    bytes: sum(({ bytes }) => bytes),
    segments: segments.length,
  };
}

export const byIndexName = <Index extends { name: string }>(indices: Index[], show: (index: Index) => JsonObject) =>
  Object.fromEntries(indices.map((index) => [index.name, show(index)]));

import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, jsonObject } from '@/lib/json';
import type { IndexView } from '../../catalogue/index-view';
import { flattenSettings } from '../../catalogue/settings';
import { indexNotFound, invalidRequest } from '../../common/errors';
import { analyzeRequest } from '../../mapping/analyze-request';
import { ALL_FIELD, type Field } from '../../mapping/field';
import { Mapping } from '../../mapping/mapping';
import { soleIndex } from '../../search/get';
import { ACKNOWLEDGED, type Call, CLUSTER_PARAMS, INDEX_PARAMS, ok, type Route, shardsHeader, shardsOf } from '../call';
import { byIndexName, isAmong, settingsOf, shownDefaults, shownMapping, shownSettings } from './describe';

const PARAMS = [...INDEX_PARAMS, ...CLUSTER_PARAMS];

export const create: Route = {
  paths: ['PUT /{index}'],
  params: [...CLUSTER_PARAMS, 'wait_for_active_shards'],
  writes: true,
  handle(call) {
    const index = call.required('index');
    call.engine.indices.create(index, call.json());
    return ok({ acknowledged: true, shards_acknowledged: true, index });
  },
};

export const get: Route<Record<string, JsonObject>> = {
  paths: ['GET /{index}'],
  params: [...PARAMS, 'flat_settings', 'include_defaults'],
  handle: (call) =>
    ok(
      byIndexName(call.indices(), (index) => ({
        aliases: call.engine.indices.get(index.name)[0]?.aliases,
        mappings: shownMapping(index.mapping.definition),
        settings: shownSettings(call, settingsOf(index)),
        ...shownDefaults(call, index),
      })),
    ),
};

const exists: Route = {
  paths: ['HEAD /{index}'],
  params: PARAMS,
  handle: (call) => ({ status: call.indices().length > 0 ? 200 : 404, body: '' }),
};

const remove: Route = {
  paths: ['DELETE /{index}'],
  expands: 'all',
  params: PARAMS,
  writes: true,
  handle(call) {
    call.engine.indices.delete(call.expression, call.resolveOptions);
    return ACKNOWLEDGED;
  },
};

export const getMapping: Route<Record<string, JsonObject>> = {
  paths: ['GET /_mapping', 'GET /{index}/_mapping'],
  params: PARAMS,
  handle: (call) => ok(byIndexName(call.indices(), ({ mapping }) => ({ mappings: shownMapping(mapping.definition) }))),
};

const getFieldMapping: Route = {
  paths: ['GET /_mapping/field/{fields}', 'GET /{index}/_mapping/field/{fields}'],
  params: PARAMS,
  handle(call) {
    const shown = ({ mapping }: IndexView, { path }: Field) => {
      const names = path.split('.');
      const inside = (holder: unknown, name: string) => {
        const { properties, fields } = jsonObject.parse(holder);
        return jsonObject.parse(properties ?? fields)[name];
      };
      return [
        path,
        {
          full_name: path,
          mapping: { [at(names, names.length - 1)]: names.reduce<unknown>(inside, mapping.definition) },
        },
      ];
    };
    const fieldsOf = ({ mapping }: IndexView) =>
      [...mapping.fields.values()].filter(({ path }) => path !== ALL_FIELD && isAmong(call.list('fields'), path));
    return ok(
      byIndexName(call.indices(), (index) => ({
        mappings: Object.fromEntries(fieldsOf(index).map((field) => shown(index, field))),
      })),
    );
  },
};

const setClosed = (endpoint: string, isClosed: boolean): Route => ({
  paths: [`POST /{index}/${endpoint}`],
  params: [...PARAMS, 'wait_for_active_shards'],
  writes: true,
  expands: isClosed ? undefined : 'closed',
  handle(call) {
    const indices = call.onIndices((names) => call.engine.indices.setClosed(names, isClosed));
    return ok({
      acknowledged: true,
      shards_acknowledged: true,
      indices: isClosed ? byIndexName(indices, () => ({ closed: true })) : undefined,
    });
  },
});

export const putMapping: Route = {
  paths: ['PUT,POST /{index}/_mapping'],
  params: PARAMS,
  writes: true,
  handle(call) {
    if (call.onIndices((names) => call.engine.indices.putMapping(names, call.requiredJson())).length === 0)
      throw indexNotFound(call.expression);
    return ACKNOWLEDGED;
  },
};

const getSettings: Route = {
  paths: ['GET /_settings', 'GET /_settings/{name}', 'GET /{index}/_settings', 'GET /{index}/_settings/{name}'],
  expands: 'all',
  params: [...PARAMS, 'flat_settings', 'include_defaults'],
  handle(call) {
    const names = call.list('name');
    const shown = byIndexName(call.indices(), (index) => ({
      settings: shownSettings(call, settingsOf(index), names),
      ...shownDefaults(call, index, names),
    }));
    const hasAny = (parts: JsonObject) => Object.values(parts).some((part) => Object.keys(part ?? {}).length > 0);
    return ok(Object.fromEntries(Object.entries(shown).filter(([, parts]) => hasAny(parts))));
  },
};

const putSettings: Route = {
  paths: ['PUT /_settings', 'PUT /{index}/_settings'],
  params: [...PARAMS, 'flat_settings', 'preserve_existing'],
  writes: true,
  handle(call) {
    const body = call.requiredJson();
    const change = flattenSettings(isObject(body.settings) ? body.settings : body);
    if (Object.keys(change).length === 0) throw invalidRequest('no settings to update');
    if (!call.flag('preserve_existing')) call.onIndices((names) => call.engine.indices.putSettings(names, change));
    else
      for (const { name, flatSettings } of call.indices()) {
        call.engine.indices.putSettings(
          name,
          Object.fromEntries(Object.entries(change).filter(([key]) => !Object.hasOwn(flatSettings, key))),
        );
      }
    return ACKNOWLEDGED;
  },
};

const upkeep = (endpoint: string, params: string[], act: (call: Call, names: string) => void): Route => ({
  paths: [`GET,POST /${endpoint}`, `GET,POST /{index}/${endpoint}`],
  params: [...INDEX_PARAMS, ...params],
  writes: true,
  handle: (call) => ok({ _shards: shardsHeader(shardsOf(call.onIndices((names) => act(call, names)))) }),
});

const refresh = upkeep('_refresh', [], (call, names) => call.engine.indices.refresh(names));

/** A write is on disk before it is answered, so there is never anything to flush. */
const flush = upkeep('_flush', ['force', 'wait_if_ongoing'], () => {});

/** It always leaves one segment with no deleted rows, which meets any of its parameters. */
const forceMerge = upkeep('_forcemerge', ['max_num_segments', 'only_expunge_deletes', 'flush'], (call, names) =>
  call.engine.indices.forceMerge(names),
);

const MAX_TOKENS_WITHOUT_INDEX = 10_000;

const analyze: Route = {
  paths: ['GET,POST /_analyze', 'GET,POST /{index}/_analyze'],
  handle(call) {
    const name = call.param('index');
    const index = name === undefined ? undefined : soleIndex(name, call.indices());
    const body = call.requiredJson();
    if (!index && body.field !== undefined)
      throw illegalArgument('analysis based on a specific field requires an index');
    return ok(
      analyzeRequest(
        body,
        index?.mapping ?? new Mapping({}),
        index?.settings.maxAnalyzedTokens ?? MAX_TOKENS_WITHOUT_INDEX,
      ),
    );
  },
};

export const routes = [
  create,
  get,
  exists,
  remove,
  getMapping,
  putMapping,
  getSettings,
  putSettings,
  getFieldMapping,
  setClosed('_close', true),
  setClosed('_open', false),
  refresh,
  flush,
  forceMerge,
  analyze,
];

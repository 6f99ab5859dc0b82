import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { IndexView } from '../../catalogue/index-view';
import { type Call, CLUSTER_PARAMS, INDEX_PARAMS, ok, type Route, shardsHeader, shardsOf } from '../call';
import { byIndexName, DIALECT, healthOf, settingsOf, sizeOf, uuidOf } from './describe';

const CLUSTER_NAME = 'embedded';

const DESCRIPTION = `Rackwatch's embedded engine. It is not Elasticsearch, but speaks a part of the API of ${DIALECT}.`;

/** Clients refuse a server unless it gives this tagline, and a version and a flavour that they know. */
const info: Route = {
  paths: ['GET,HEAD /'],
  handle: () =>
    ok({
      name: CLUSTER_NAME,
      cluster_name: CLUSTER_NAME,
      cluster_uuid: '_na_',
      description: DESCRIPTION,
      version: {
        number: DIALECT,
        build_flavor: 'default',
        build_type: 'embedded',
        lucene_version: '8.7.0',
        minimum_wire_compatibility_version: '6.8.0',
        minimum_index_compatibility_version: '6.0.0-beta1',
      },
      tagline: 'You Know, for Search',
    }),
};

/** Logstash and the Beats write only to a server whose licence is active, and of a type that they know. */
const LICENSE = { uid: 'none', type: 'basic', mode: 'basic', status: 'active' };

const license: Route = {
  paths: ['GET /_license', 'GET /_xpack/license'],
  params: ['local'],
  handle: () =>
    ok({ license: { ...LICENSE, issuer: 'nobody: this server needs no licence' }, description: DESCRIPTION }),
};

const ABSENT = { available: false, enabled: false };

const features: Route = {
  paths: ['GET /_xpack'],
  params: ['categories'],
  handle: () =>
    ok({
      license: LICENSE,
      features: { ilm: ABSENT, monitoring: ABSENT, ml: ABSENT },
      description: DESCRIPTION,
    }),
};

export const clusterHealth = (indices: IndexView[]) => ({
  cluster_name: CLUSTER_NAME,
  status: indices.some((index) => healthOf(index) === 'yellow') ? 'yellow' : 'green',
  number_of_nodes: 1,
  number_of_data_nodes: 1,
  active_primary_shards: shardsOf(indices),
  active_shards: shardsOf(indices),
  relocating_shards: 0,
  initializing_shards: 0,
  unassigned_shards: indices.reduce((sum, index) => sum + Number(settingsOf(index)['index.number_of_replicas']), 0),
  number_of_pending_tasks: 0,
});

const health: Route = {
  paths: ['GET /_cluster/health', 'GET /_cluster/health/{index}'],
  // Nothing is ever on its way to another state, so there is nothing to wait for.
  params: [
    ...CLUSTER_PARAMS,
    'wait_for_status',
    'wait_for_events',
    'wait_for_no_relocating_shards',
    'wait_for_no_initializing_shards',
  ],
  handle(call) {
    const body = clusterHealth(call.indices());
    const timed_out = call.choice('wait_for_status', ['green', 'yellow', 'red']) === 'green' && body.status !== 'green';
    return { status: timed_out ? 408 : 200, body: { ...body, timed_out } };
  },
};

function figuresOf(call: Call, indices: IndexView[]): JsonObject {
  const sizes = indices.map(sizeOf);
  const sum = (name: keyof ReturnType<typeof sizeOf>) => sizes.reduce((total, size) => total + size[name], 0);
  return {
    docs: { count: sum('documents'), deleted: sum('deleted') },
    store: { size_in_bytes: sum('bytes') },
    segments: { count: sum('segments') },
    search: { open_contexts: indices.reduce((total, { name }) => total + call.engine.openScrollsOn(name), 0) },
  };
}

/** All indices share one cache, so its figures are the engine's and appear only under `_all`. */
function cacheFigures({ engine }: Call): JsonObject {
  const { filter, request, aggregation, column, bytes } = engine.cacheStats();
  const counts = ({ hits, misses }: typeof filter) => ({ hit_count: hits, miss_count: misses });
  return {
    query_cache: counts(filter),
    request_cache: counts(request),
    aggregation_cache: counts(aggregation),
    column_cache: counts(column),
    cache: { memory_size_in_bytes: bytes },
  };
}

const stats: Route = {
  paths: ['GET /_stats', 'GET /_stats/{metric}', 'GET /{index}/_stats', 'GET /{index}/_stats/{metric}'],
  params: INDEX_PARAMS,
  handle(call) {
    const indices = call.indices();
    const overall = { ...figuresOf(call, indices), ...cacheFigures(call) };
    const metrics = call.list('metric')?.filter((name) => name !== '_all') ?? [];
    const unknown = metrics.find((name) => !Object.hasOwn(overall, name));
    if (unknown) throw illegalArgument(`the metric [${unknown}] is not supported`);
    const shown = (figures: JsonObject) => {
      const total = Object.fromEntries(
        Object.entries(figures).filter(([name]) => metrics.length === 0 || metrics.includes(name)),
      );
      return { primaries: total, total };
    };
    const each = byIndexName(indices, (index) => ({ uuid: uuidOf(index), ...shown(figuresOf(call, [index])) }));
    return ok({ _shards: shardsHeader(shardsOf(indices)), _all: shown(overall), indices: each });
  },
};

/** Empties the one cache, which does all that a narrower request asks. */
const clearCache: Route = {
  paths: ['POST /_cache/clear', 'POST /{index}/_cache/clear'],
  params: [...INDEX_PARAMS, 'query', 'request', 'fielddata', 'fields'],
  handle: (call) => ok({ _shards: shardsHeader(shardsOf(call.onIndices(() => call.engine.clearCache()))) }),
};

export const routes = [info, license, features, health, stats, clearCache];

import type { JsonObject } from '@/lib/json';
import type { IndexView } from '../../catalogue/index-view';
import type { Template } from '../../catalogue/templates';
import { shardsOf } from '../call';
import { type CatColumn, catRoute } from './cat-table';
import { clusterHealth } from './cluster';
import { healthOf, isAmong, settingsOf, sizeOf, uuidOf } from './describe';

/** A closed index shows no figures. */
const figure = (name: 'documents' | 'deleted' | 'bytes') => (index: IndexView) =>
  index.settings.isClosed ? '' : sizeOf(index)[name];

const indices = catRoute<IndexView>(
  ['GET /_cat/indices', 'GET /_cat/indices/{index}'],
  ['health', 'pri', 'expand_wildcards'],
  [
    { names: ['health', 'h'], about: 'yellow if it asks for replicas', value: healthOf },
    { names: ['status', 's'], about: 'open or close', value: ({ settings }) => (settings.isClosed ? 'close' : 'open') },
    { names: ['index', 'i', 'idx'], about: 'its name', value: ({ name }) => name },
    { names: ['uuid', 'id'], about: 'an id that no other index has had', value: uuidOf },
    { names: ['pri', 'p'], about: 'shards asked for', value: (index) => shardsOf([index]) },
    {
      names: ['rep', 'r'],
      about: 'replicas asked for',
      value: (index) => Number(settingsOf(index)['index.number_of_replicas']),
    },
    { names: ['docs.count', 'dc'], about: 'documents', value: figure('documents') },
    {
      names: ['docs.deleted', 'dd'],
      about: 'deleted documents that a merge has yet to drop',
      value: figure('deleted'),
    },
    {
      names: ['creation.date', 'cd'],
      about: 'when it was made, in epoch milliseconds',
      value: ({ createdAt }) => createdAt,
      isExtra: true,
    },
    {
      names: ['creation.date.string', 'cds'],
      about: 'when it was made',
      value: ({ createdAt }) => new Date(createdAt).toISOString(),
      isExtra: true,
    },
    { names: ['store.size', 'ss'], about: 'the size of its segments', value: figure('bytes'), isBytes: true },
    { names: ['pri.store.size'], about: 'the same, as there are no replicas', value: figure('bytes'), isBytes: true },
    { names: ['segments.count', 'sc'], about: 'segments', value: ({ segments }) => segments.length, isExtra: true },
  ],
  (call) => {
    const health = call.choice('health', ['green', 'yellow', 'red']);
    return call.indices().filter((index) => health === undefined || healthOf(index) === health);
  },
);

type AliasRow = { alias: string; index: string; definition: JsonObject };
const option = (name: string) => (row: AliasRow) => String(row.definition[name] ?? '-');

const aliases = catRoute<AliasRow>(
  ['GET /_cat/aliases', 'GET /_cat/aliases/{name}'],
  ['expand_wildcards'],
  [
    { names: ['alias', 'a'], about: 'its name', value: ({ alias }) => alias },
    { names: ['index', 'i', 'idx'], about: 'an index that it stands for', value: ({ index }) => index },
    {
      names: ['filter', 'f', 'fi'],
      about: 'a star if it has a filter',
      value: ({ definition }) => (definition.filter ? '*' : '-'),
    },
    { names: ['routing.index', 'ri'], about: 'its routing for writes', value: option('index_routing') },
    { names: ['routing.search', 'rs'], about: 'its routing for searches', value: option('search_routing') },
    { names: ['is_write_index', 'w'], about: 'whether writes go to this index', value: option('is_write_index') },
  ],
  (call) =>
    call.engine.indices
      .get(call.expression, call.resolveOptions)
      .flatMap(({ name: index, aliases }) =>
        Object.entries(aliases).map(([alias, definition]) => ({ alias, index, definition })),
      )
      .filter(({ alias }) => isAmong(call.list('name'), alias)),
);

const CLOCK: CatColumn<{ now: Date }>[] = [
  {
    names: ['epoch', 't', 'time'],
    about: 'seconds since 1970',
    value: ({ now }) => String(Math.floor(now.getTime() / 1000)),
  },
  { names: ['timestamp', 'ts', 'hms'], about: 'the time in UTC', value: ({ now }) => now.toISOString().slice(11, 19) },
];

const count = catRoute<{ now: Date; total: number }>(
  ['GET /_cat/count', 'GET /_cat/count/{index}'],
  [],
  [...CLOCK, { names: ['count', 'dc', 'docs.count'], about: 'documents', value: ({ total }) => String(total) }],
  (call) => [{ now: new Date(), total: call.engine.search(call.expression, { size: 0 }).hits.total.value }],
);

type Health = ReturnType<typeof clusterHealth>;
const HEALTH_COLUMNS: [name: string, figure: keyof Health][] = [
  ['cluster', 'cluster_name'],
  ['status', 'status'],
  ['node.total', 'number_of_nodes'],
  ['node.data', 'number_of_data_nodes'],
  ['shards', 'active_shards'],
  ['pri', 'active_primary_shards'],
  ['relo', 'relocating_shards'],
  ['init', 'initializing_shards'],
  ['unassign', 'unassigned_shards'],
  ['pending_tasks', 'number_of_pending_tasks'],
];

const health = catRoute<Health & { now: Date }>(
  ['GET /_cat/health'],
  [],
  [
    ...CLOCK,
    ...HEALTH_COLUMNS.map(
      ([name, figure]): CatColumn<Health> => ({ names: [name], about: figure, value: (row) => row[figure] }),
    ),
  ],
  (call) => [{ now: new Date(), ...clusterHealth(call.indices()) }],
);

const templates = catRoute<Template>(
  ['GET /_cat/templates', 'GET /_cat/templates/{name}'],
  [],
  [
    { names: ['name', 'n'], about: 'its name', value: ({ name }) => name },
    {
      names: ['index_patterns', 't'],
      about: 'the indices that it is for',
      value: (each) => `[${each.index_patterns.join(', ')}]`,
    },
    { names: ['order', 'o', 'p'], about: 'its order or priority', value: ({ priority }) => priority },
    { names: ['version', 'v'], about: 'its version', value: ({ version }) => version ?? '' },
  ],
  (call) =>
    (['legacy', 'composable'] as const)
      .flatMap((kind) => call.engine.indices.templates(kind))
      .filter(({ name }) => isAmong(call.list('name'), name)),
);

export const routes = [indices, aliases, count, health, templates];

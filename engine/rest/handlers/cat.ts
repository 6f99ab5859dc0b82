import type { JsonObject } from '@/lib/json';
import type { IndexView } from '../../catalogue/index-view';
import { shardsOf } from '../call';
import { catRoute } from './cat-table';
import { healthOf, isAmong, settingsOf, sizeOf, uuidOf } from './describe';

const bytesOf = (index: IndexView) => sizeOf(index).bytes;

const indices = catRoute<IndexView>(
  ['GET /_cat/indices', 'GET /_cat/indices/{index}'],
  ['health', 'pri', 'expand_wildcards'],
  [
    { names: ['health', 'h'], about: 'yellow if it asks for replicas', value: healthOf },
    { names: ['status', 's'], about: 'always open', value: () => 'open' },
    { names: ['index', 'i', 'idx'], about: 'its name', value: ({ name }) => name },
    { names: ['uuid', 'id'], about: 'an id that no other index has had', value: uuidOf },
    { names: ['pri', 'p'], about: 'shards asked for', value: (index) => shardsOf([index]) },
    {
      names: ['rep', 'r'],
      about: 'replicas asked for',
      value: (index) => Number(settingsOf(index)['index.number_of_replicas']),
    },
    { names: ['docs.count', 'dc'], about: 'documents', value: (index) => sizeOf(index).documents },
    {
      names: ['docs.deleted', 'dd'],
      about: 'deleted documents that a merge has yet to drop',
      value: (index) => sizeOf(index).deleted,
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
    { names: ['store.size', 'ss'], about: 'the size of its segments', value: bytesOf, isBytes: true },
    { names: ['pri.store.size'], about: 'the same, as there are no replicas', value: bytesOf, isBytes: true },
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
      .get(call.expression)
      .flatMap(({ name: index, aliases }) =>
        Object.entries(aliases).map(([alias, definition]) => ({ alias, index, definition })),
      )
      .filter(({ alias }) => isAmong(call.list('name'), alias)),
);

const count = catRoute<{ now: Date; total: number }>(
  ['GET /_cat/count', 'GET /_cat/count/{index}'],
  [],
  [
    {
      names: ['epoch', 't', 'time'],
      about: 'seconds since 1970',
      value: ({ now }) => String(Math.floor(now.getTime() / 1000)),
    },
    {
      names: ['timestamp', 'ts', 'hms'],
      about: 'the time in UTC',
      value: ({ now }) => now.toISOString().slice(11, 19),
    },
    { names: ['count', 'dc', 'docs.count'], about: 'documents', value: ({ total }) => String(total) },
  ],
  (call) => [{ now: new Date(), total: call.engine.search(call.expression, { size: 0 }).hits.total.value }],
);

export const routes = [indices, aliases, count];

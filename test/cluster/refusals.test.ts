import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { Poller } from '@/ingest/polling/poller';
import { Monitor } from '@/server/monitoring';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { rackwatch } from '../support/command';
import { startGbfs } from '../support/feed-server';
import { rowsOf, seen } from '../support/store';
import { CLUSTER, call, openClusterStore, uniqueName } from './support';

const ROLE = JSON.parse(/```json\n(.*?)```/s.exec(readFileSync('docs/cluster.md', 'utf8'))[1]);

/** The security plugin's names for what a request does to the indices in its path. */
const ACTIONS = {
  'PUT ': ['indices:admin/create'],
  'DELETE ': ['indices:admin/delete'],
  'PUT _mapping': ['indices:admin/mapping/put'],
  'POST _refresh': ['indices:admin/refresh', 'indices:admin/refresh[s]'],
  'POST _forcemerge': ['indices:admin/forcemerge'],
  'POST _search': ['indices:data/read/search'],
  'GET _settings': ['indices:monitor/settings/get'],
  'GET _stats': ['indices:monitor/stats'],
};

/** Each permission that a request needs, with the index that it is needed on. An unknown request needs one that no role has. */
function needsOf(method, url, body) {
  const [, target, action = ''] = url.split('?')[0].split('/').map(decodeURIComponent);
  if (target === '_index_template' && method === 'PUT') return [['indices:admin/index_template/put']];
  if (target === '_bulk') {
    const items = [...body.matchAll(/^\{"(\w+)":\{"_index":"([^"]+)"/gm)].flatMap(([, verb, index]) =>
      [`data/write/${verb}`, 'data/write/bulk[s]', 'admin/auto_create'].map((name) => [`indices:${name}`, index]),
    );
    return [['indices:data/write/bulk'], ...items];
  }
  if (target === '_aliases') {
    return JSON.parse(body).actions.flatMap(({ add, remove_index }) =>
      add
        ? [add.index, ...add.aliases].map((index) => ['indices:admin/aliases', index])
        : ['aliases', 'delete'].map((name) => [`indices:admin/${name}`, remove_index.index]),
    );
  }
  const names = ACTIONS[`${method} ${action}`] ?? [`${method} ${url}`];
  return target.split(',').flatMap((index) => names.map((name) => [name, index]));
}

const covers = (patterns, name) =>
  patterns.some((pattern) => (pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern));

/** The cluster as a user with the documented role sees it, less the permissions in `withheld`. */
async function startGate(withheld = []) {
  const [{ index_patterns, allowed_actions }] = ROLE.index_permissions;
  const isAllowed = ([name, index]) =>
    !withheld.includes(name) &&
    (index ? covers(allowed_actions, name) && covers(index_patterns, index) : covers(ROLE.cluster_permissions, name));
  const refused = [];
  const server = createServer(async (request, response) => {
    const { method, url } = request;
    const [body, headers] = [await text(request), { 'content-type': 'application/json' }];
    const lacking = needsOf(method, url, body).find((need) => !isAllowed(need));
    if (lacking) {
      refused.push(lacking);
      const error = { type: 'security_exception', reason: `no permissions for [${lacking[0]}]` };
      return response.writeHead(403, headers).end(JSON.stringify({ error }));
    }
    const reply = await fetch(CLUSTER + url, { method, headers, body: body || undefined });
    response.writeHead(reply.status, headers).end(await reply.text());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, refused, withheld };
}

/** A recorded system that has one rack on three days, which is empty on the second. */
async function threeDays(store) {
  const feed = { url: (await startGbfs()).url, headers: {} };
  const system = store.systems.save({ id: uniqueName(), name: 'Town', timezone: 'UTC', feed });
  store.stations.remember(system.id, [{ id: 'a', name: 'Alder Square', location: { lat: 60, lon: 10 } }]);
  for (const hour of ['08', '09']) {
    const days = [9, 0, 9].map((bikes, n) => seen('a', `2024-09-0${n + 2}T${hour}:00Z`, bikes, 10 - bikes));
    await store.observations.write(system, days);
  }
  const pollOnce = (cluster) => rackwatch(store.folder, ['poll', '--once'], { env: { RACKWATCH_CLUSTER: cluster } });
  return { id: system.id, pollOnce };
}

it('the documented role is enough to record, report, search, merge, reindex, prune and remove', async () => {
  const gate = await startGate();
  const store = openClusterStore(undefined, gate.url);
  const { id } = await threeDays(store);
  const errors = [];
  const poller = new Poller(store, { onError: (error) => errors.push(error) });
  onTestFinished(() => poller.stop());
  await poller.tidy();
  await rebuildSystem(store, store.backend, id, { mappings: { properties: { bicycles: { type: 'integer' } } } });
  expect((await poller.pollNow(id)).message).toBeNull();
  const range = { from: '2024-09-02', to: '2024-09-05' };
  for (const name of ['fill', 'outages', 'stations']) expect(await rowsOf(store, id, name, range)).not.toEqual([]);
  expect(await rowsOf(store, id, 'search', { q: 'alder' })).toHaveLength(1);
  await store.dropDays(id, await store.expiredDays(id, 86_400_000, Date.now()));
  await store.remove(id);
  expect([gate.refused, errors, await store.backend.listIndices(`bikes-${id}`)]).toEqual([[], [], []]);
});

it('with refresh forbidden, a poll fails and says why, and is delivered once it is allowed', async () => {
  const store = openClusterStore();
  const [{ pollOnce }, gate] = [await threeDays(store), await startGate(['indices:admin/refresh'])];
  expect(await pollOnce(gate.url)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2 stations, waiting'),
    stderr: expect.stringMatching(/the outbox holds 1 poll.*_refresh: no permissions for \[indices:admin\/refresh\]/),
  });
  gate.withheld.length = 0;
  expect((await pollOnce(gate.url)).code).toBe(0);
  expect(new Monitor(store).health()).toMatchObject({ healthy: true, outbox: { polls: 0 } });
});

it('a closed day is an error that names it, never a smaller answer, and polls go on', async () => {
  const store = openClusterStore();
  const { id } = await threeDays(store);
  const [alias, closed] = [`bikes-${id}`, `bikes-${id}-2024.09.03`];
  const before = await rowsOf(store, id, 'stations');
  await call('POST', `/${closed}/_close`);
  try {
    const named = 'the day 2024-09-03 is in the closed index';
    for (const name of ['stations', 'fill', 'outages', 'observations', 'coverage'])
      await expect(rowsOf(store, id, name)).rejects.toThrow(named);
    for (const expression of [alias, `${alias}-*`, closed, `${alias}-1999.01.01,${closed}`])
      await expect(store.backend.search(expression, { size: 0 })).rejects.toThrow(named);
    expect((await store.backend.search(`${alias}-1999.01.01,${alias}-2024.09.02`, { size: 0 })).total).toBe(2);
    await store.observations.write(store.systems.get(id), [seen('a', '2024-09-04T09:00Z', 9, 1)]);
  } finally {
    await call('POST', `/${closed}/_open`);
  }
  expect(await rowsOf(store, id, 'stations')).toEqual(before);
});

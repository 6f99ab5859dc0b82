import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { Poller } from '@/ingest/polling/poller';
import { createNode } from '@/scripts/opensearch/node';
import { Monitor } from '@/server/monitoring';
import { Outbox } from '@/store/backends/outbox';
import { rackwatch } from '../support/command';
import { rack, startGbfs, status } from '../support/feed-server';
import { addObservations, report, rowsOf, seen } from '../support/store';
import { call, openClusterStore } from './support';

// These tests kill servers, so they start their own.
let first;
beforeAll(async () => {
  first = await createNode();
  await first.start();
});
afterAll(() => first?.destroy());

it('a server that dies as a poll is fetched, and comes back loses no observation, and gets none twice', async () => {
  const store = openClusterStore(undefined, first.url);
  let now = Date.parse('2024-09-02T23:58Z');
  let bikes = 0;
  const feed = await startGbfs({
    async '/station_status'(_, response) {
      if (bikes === 1) await first.crash();
      response.end(JSON.stringify(status([rack('a', bikes++)])));
    },
  });
  store.systems.save({ id: 'town', name: 'Town', timezone: 'UTC', feed: { url: feed.url, headers: {} } });
  const poller = new Poller(store, { now: () => now, timeout: 120_000 });
  onTestFinished(() => poller.stop());

  const messages = [];
  for (let poll = 0; poll < 4; poll++, now += 60_000) messages.push((await poller.pollNow('town')).message);
  expect(messages).toEqual([null, ...Array(3).fill(expect.stringContaining('kept on local disk'))]);
  await expect(report(store, 'town', 'fill')).rejects.toThrow('is not available');

  await first.start();
  expect((await report(store, 'town', 'fill')).notes).toEqual([
    'Left out: 3 polls that the cluster has not yet taken.',
  ]);
  // As if the reply to a delivery had been lost: the cluster has the polls, and they are offered again.
  const waiting = new Outbox(store).waiting('town').map((path) => [path, readFileSync(path)]);
  await poller.deliver();
  for (const [path, bytes] of waiting) writeFileSync(path, bytes);
  await Promise.all([poller.deliver(), poller.deliver()]);
  expect([waiting.length, new Outbox(store).waiting('town')]).toEqual([3, []]);
  expect((await rowsOf(store, 'town', 'observations')).map(({ bicycles }) => bicycles)).toEqual([0, 1, 2, 3]);
});

it('at the limit of shards a poll fails, health is bad, and reports still answer; with room again the poll arrives', async () => {
  const store = openClusterStore(undefined, first.url);
  const feed = { url: (await startGbfs()).url, headers: {} };
  const system = store.systems.save({ id: 'crowded', name: 'Crowded', timezone: 'UTC', feed });
  await store.observations.write(system, [seen('a', '2024-09-02T08:00Z', 0, 4), seen('a', '2024-09-02T09:00Z', 1, 3)]);
  const limit = (shards) =>
    call('PUT', '/_cluster/settings', { transient: { 'cluster.max_shards_per_node': shards } }, first.url);
  await limit(1);
  try {
    expect(await rackwatch(store.folder, ['poll', '--once'], { env: { RACKWATCH_CLUSTER: first.url } })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/the outbox holds 1 poll.*shards open/),
    });
    expect(new Monitor(store).health()).toMatchObject({ healthy: false, silent: 0, outbox: { polls: 1, stuck: 1 } });
    expect(await rowsOf(store, 'crowded', 'outages')).toMatchObject([{ station: 'a', empty_minutes: 60 }]);
  } finally {
    await limit(null);
  }
  await new Poller(store).deliver();
  expect([new Monitor(store).health().healthy, (await rowsOf(store, 'crowded', 'observations')).length]).toEqual([
    true,
    4,
  ]);
});

it('with two nodes and one replica, losing a node keeps reports right; with no replica it is an error, not a smaller answer', async () => {
  const second = await createNode({ joins: first });
  onTestFinished(() => second.destroy());
  await second.start();
  const store = openClusterStore(undefined, `${second.url},${first.url}`);
  const days = Array.from({ length: 6 * 24 }, (_, hour) =>
    seen('a', Date.parse('2024-09-02') + hour * 3_600_000, hour % 5, 4),
  );
  await addObservations(store, days);
  const onlyOnSecond = {
    number_of_replicas: 0,
    'routing.allocation.require._name': `node-${new URL(second.url).port}`,
  };
  await call('PUT', '/bikes-lonely-2024.09.02', { settings: onlyOnSecond, aliases: { 'bikes-lonely': {} } }, first.url);
  await call('PUT', '/bikes-lonely-2024.09.03', { aliases: { 'bikes-lonely': {} } }, first.url);
  store.systems.save({ id: 'lonely', name: 'Lonely', timezone: 'UTC' });

  const answers = async () => [
    await rowsOf(store, 'city', 'fill'),
    await rowsOf(store, 'city', 'outages'),
    await rowsOf(store, 'city', 'observations'),
  ];
  const before = await answers();
  await call('GET', '/_cluster/health?wait_for_status=green&wait_for_nodes=2&timeout=200s', undefined, first.url);
  await second.crash();
  expect([await answers(), before[2].length]).toEqual([before, 144]);
  await expect(rowsOf(store, 'lonely', 'coverage')).rejects.toThrow('is not available');
  await expect(rowsOf(store, 'lonely', 'observations')).rejects.toThrow('is not available');
});

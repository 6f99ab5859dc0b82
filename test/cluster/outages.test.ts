import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { Poller } from '@/ingest/polling/poller';
import { createNode } from '@/scripts/opensearch/node';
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

it('a server that dies in mid-poll and comes back loses no observation, and gets none twice', async () => {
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
  await Promise.all([poller.deliver(), poller.deliver()]);
  expect((await rowsOf(store, 'town', 'observations')).map(({ bicycles }) => bicycles)).toEqual([0, 1, 2, 3]);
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

import { truncateSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { Monitor } from '@/server/monitoring';
import { Outbox } from '@/store/backends/outbox';
import { batchAt } from '../safety/batches';
import { cityWith, rowsOf } from '../support/store';

it('polls that are refused show in health and metrics, with their size and age, until they are delivered', async () => {
  const store = await cityWith(batchAt(0));
  const outbox = new Outbox(store);
  let later = 0;
  const monitor = new Monitor(store, () => Date.now() + later);
  await outbox.put('city', batchAt(1));
  expect(monitor.health()).toMatchObject({ healthy: true, outbox: { polls: 1, stuck: 0 } });
  later = 16 * 60_000;
  expect(monitor.health().healthy).toBe(false);
  expect(monitor.metrics()).toMatch(
    /^rackwatch_outbox_polls\{system="city"\} 1$.*^rackwatch_outbox_bytes\S+ \d{3}$.*^rackwatch_outbox_oldest_seconds\S+ (9[6-9]\d|\d{4})$/ms,
  );

  later = 0;
  vi.spyOn(store.observations, 'write').mockRejectedValueOnce(new Error('no room for a shard'));
  await expect(outbox.deliver('city')).rejects.toThrow('no room');
  expect([monitor.health().healthy, outbox.backlog('city').failure]).toEqual([false, 'no room for a shard']);
  await outbox.deliver('city');
  await outbox.put('city', batchAt(2));
  expect(monitor.health().healthy).toBe(true);
});

it('a damaged poll is set aside and named, and holds up no other', async () => {
  const store = await cityWith(batchAt(0));
  const outbox = new Outbox(store);
  await outbox.put('city', batchAt(1));
  truncateSync(outbox.waiting('city')[0], 20);
  await outbox.put('city', batchAt(2));
  await expect(outbox.deliver('city')).rejects.toThrow(/set aside: .*\.damaged$/);
  expect([outbox.backlog('city'), (await rowsOf(store, 'city', 'observations')).length]).toEqual([undefined, 80]);
});

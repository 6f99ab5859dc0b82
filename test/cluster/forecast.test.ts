import { expect, it } from 'vitest';
import { commuterTown } from '../analytics/forecast/support';
import { openStore, report } from '../support/store';
import { openClusterStore, uniqueName } from './support';

it('the reports that look ahead give the same answer on a cluster', async () => {
  const [id, stores] = [uniqueName(), [openStore(), openClusterStore()]];
  const town = commuterTown({ start: Date.parse('2024-09-02T00:00Z'), days: 10.25, pairs: 6 });
  for (const store of stores)
    await store.observations.write(store.systems.save({ id, name: 'Town', timezone: 'Europe/Oslo' }), town);
  const lastHours = { from: '2024-09-12T00:00Z' };
  for (const [name, parameters] of [
    ['forecast'],
    ['forecast-accuracy', lastHours],
    ['lost-demand'],
    ['moves'],
    ['moves', { ...lastHours, by: 'plan' }],
  ]) {
    const [ours, theirs] = await Promise.all(stores.map((store) => report(store, id, name, parameters)));
    if (name === 'forecast') expect(theirs.rows[0].method).toBe('learnt');
    expect([name, ours.rows.length > 0]).toEqual([name, true]);
    expect(theirs).toEqual(ours);
  }
});

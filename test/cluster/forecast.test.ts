import { expect, it } from 'vitest';
import { commuterTown } from '../analytics/forecast/support';
import { openStore, report } from '../support/store';
import { openClusterStore, uniqueName } from './support';

it('the reports that look ahead give the same answer on a cluster, with nothing kept between the two', async () => {
  const [id, stores] = [uniqueName(), [openStore(), openClusterStore()]];
  const town = commuterTown({ start: Date.parse('2024-09-02T00:00Z'), days: 2.25 });
  for (const store of stores)
    await store.observations.write(store.systems.save({ id, name: 'Town', timezone: 'Europe/Oslo' }), town);
  for (const name of ['forecast', 'forecast-accuracy', 'lost-demand', 'moves']) {
    const [ours, theirs] = await Promise.all(stores.map((store) => report(store, id, name)));
    expect([name, ours.rows.length > 0]).toEqual([name, true]);
    expect(theirs).toEqual(ours);
  }
});

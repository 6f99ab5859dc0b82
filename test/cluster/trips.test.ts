import { expect, it } from 'vitest';
import { moveSystem } from '@/store/upkeep/reindex/move';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { reportText } from '../support/store';
import { importTrips, SMALL_CITY } from '../trips/support';
import { openClusterStore, uniqueName } from './support';

it('trips move to a cluster, are rebuilt and imported again there, and give the same reports', async () => {
  const system = uniqueName();
  const { store: embedded } = await importTrips(SMALL_CITY, { system, centre: '60,10' });
  const cluster = openClusterStore(embedded.folder);
  const answers = (store) =>
    Promise.all(['station', 'pair', 'hour-of-week', 'day'].map((by) => reportText(store, system, 'trips', { by })));
  const expected = await answers(embedded);

  expect(await moveSystem(embedded, cluster, system, { deleteSource: true })).toMatchObject({ trips: 9 });
  expect(await answers(cluster)).toEqual(expected);
  await rebuildSystem(cluster, cluster.backend, system);
  expect((await importTrips(SMALL_CITY, { store: cluster, system })).summary).toMatchObject({ stored: 0, repeated: 9 });
  expect(await answers(cluster)).toEqual(expected);

  await moveSystem(cluster, embedded, system);
  expect(await answers(embedded)).toEqual(expected);
  await cluster.remove(system);
  expect(await cluster.backend.listIndices(`*trips-${system}-*`)).toEqual([]);
});

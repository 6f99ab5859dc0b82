import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Engine } from '@/engine';
import { DAY } from '@/lib/time/duration';
import { EmbeddedBackend } from '@/store/backends/embedded/embedded-backend';
import { Store } from '@/store/store';
import { backUp, verifyFolder } from '@/store/upkeep/backup';
import { moveSystem } from '@/store/upkeep/reindex/move';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { scratchFolder } from '../support/scratch';
import { addObservations, openStore, report, reportText, seen } from '../support/store';
import { importTrips, SMALL_CITY, storedTrips } from './support';

const smallCity = async () => (await importTrips(SMALL_CITY)).store;
const countOf = async (store) => (await report(store, 'city', 'trips')).facts.trips;

test('retention drops old days of trips, and keeps the observations that are newer', async () => {
  const store = await smallCity();
  await addObservations(store, [seen('a', '2024-09-07T10:00Z', 1, 1)]);
  expect(await countOf(store)).toBe(9);
  await store.dropDays('city', await store.expiredDays('city', 2 * DAY, Date.parse('2024-09-08')));
  expect(await countOf(store)).toBe(1);
  expect(await store.observations.days('city')).toHaveLength(1);
});

test('removing a system leaves none of its trips, and all of its neighbour', async () => {
  const store = await smallCity();
  await importTrips(SMALL_CITY, { store, system: 'city2' });
  await store.remove('city');
  expect(await store.backend.listIndices('trips-city-*')).toEqual([]);
  expect(store.trips.stations.list('city')).toEqual([]);
  expect((await store.trips.extent('city2')).trips).toBe(9);
});

test('a backup holds the trips, and verify counts them', async () => {
  const store = await smallCity();
  const copy = join(scratchFolder(), 'backup');
  await backUp(store.folder, copy);
  expect(await verifyFolder(copy)).toMatchObject({ rows: 9, problems: [] });
  expect(await reportText(openStore(copy), 'city', 'trips')).toBe(await reportText(store, 'city', 'trips'));
});

test('reindex rebuilds the trips, and a later import still finds them', async () => {
  const store = await smallCity();
  const before = await storedTrips(store);
  const { indices } = store.backend.engine;
  const admin = {
    createIndex: async (...given) => indices.create(...given),
    updateAliases: async (actions) => indices.updateAliases(actions),
  };
  await rebuildSystem(store, admin, 'city');
  expect((await store.trips.days('city')).map(({ name }) => name.split('-')[0])).toEqual(Array(4).fill('rebuilt'));
  expect(await storedTrips(store)).toEqual(before);
  expect((await importTrips(SMALL_CITY, { store })).summary).toMatchObject({ stored: 0, repeated: 9 });
  expect(await countOf(store)).toBe(9);
});

test('moving a system takes its trips along', async () => {
  const source = await smallCity();
  const before = await storedTrips(source);
  const target = new Store(source.folder, (folder) => new EmbeddedBackend(new Engine(join(folder, 'other.db'))));
  await moveSystem(source, target, 'city', { deleteSource: true });
  expect([await storedTrips(target), await storedTrips(source)]).toEqual([before, []]);
  await target.close();
});

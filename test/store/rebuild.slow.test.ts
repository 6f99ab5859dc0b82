import { expect, it } from 'vitest';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { rackwatch } from '../support/command';
import { scratchFile } from '../support/scratch';
import { addObservations, cityWith, rowsOf, seen } from '../support/store';

const history = () =>
  cityWith([seen('a', '2024-09-02T08:00Z', 3, 4, { name: 'A' }), seen('a', '2024-09-03T08:00Z', 200, 4)]);
const typesIn = (store) =>
  store.backend.engine.indices.get('bikes-city').map(({ mappings }) => mappings.properties.bicycles.type);
const mappingFile = (type) => scratchFile('mapping.json', JSON.stringify({ properties: { bicycles: { type } } }));

it('reindex gives old days and new ones the new mapping, and prints the sizes', async () => {
  const store = await history();
  const before = await rowsOf(store, 'city', 'observations');
  expect((await rackwatch(store.folder, ['reindex', 'city', '--mapping', mappingFile('integer')])).stdout).toMatch(
    /verified 2 days of city: \d+ kB before, \d+ kB after/,
  );
  expect(await rowsOf(store, 'city', 'observations')).toEqual(before);
  await addObservations(store, [seen('a', '2024-09-03T09:00Z', 1, 1), seen('a', '2024-09-04T09:00Z', 1, 1)]);
  expect([typesIn(store), (await rowsOf(store, 'city', 'observations')).length]).toEqual([
    ['integer', 'integer', 'integer'],
    4,
  ]);
  await store.remove('city');
  expect(await store.backend.listIndices('*')).toEqual([]);
});

it('a mapping that cannot hold the data is refused, and loses nothing', async () => {
  const store = await history();
  const before = await rowsOf(store, 'city', 'observations');
  expect(await rackwatch(store.folder, ['reindex', 'city', '--mapping', mappingFile('byte')])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('out of range for a byte'),
  });
  expect([
    await rowsOf(store, 'city', 'observations'),
    typesIn(store),
    (await store.backend.listIndices('*')).length,
  ]).toEqual([before, ['short', 'short'], 2]);
});

it('a poll that lands during the copy is in the new index, and none can land during the swap', async () => {
  const store = await history();
  const { indices } = store.backend.engine;
  const compact = store.backend.compact.bind(store.backend);
  // Each day's copy is merged once it is complete, so a poll of that very day is then missing from it.
  const late = ['2024-09-02T08:01Z', '2024-09-03T08:01Z'];
  store.backend.compact = (name) =>
    addObservations(store, [seen('late', late.shift(), 1, 1)]).then(() => compact(name));
  const turns = [];
  await rebuildSystem(
    store,
    {
      createIndex: async (name, body) => indices.create(name, body),
      async updateAliases(actions) {
        turns.push(store.schedules.lease('city', Date.now(), 1, () => true));
        indices.updateAliases(actions);
      },
    },
    'city',
  );
  expect([turns, (await rowsOf(store, 'city', 'observations')).map(({ station }) => station)]).toEqual([
    [undefined, undefined],
    ['a', 'late', 'a', 'late'],
  ]);
});

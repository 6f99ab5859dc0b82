import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { byStart, Joiner, rowsInOrder } from '@/analytics/digest/stretches';
import { waitOf, watchWaits } from '@/analytics/waits';
import { changeSettings, sparsePollsWarning } from '@/ingest/common/settings';
import { catchUpStations } from '@/store/stations/catch-up';
import { Store } from '@/store/store';
import { propertyRuns } from '../support/compare';
import { scratchFolder } from '../support/scratch';
import { addObservations, cityWith, metresNorth, openStore, report, rowsOf, seen } from '../support/store';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const START = Date.parse('2024-01-20');

/** Two stations that are both empty for 45 days, across months and blocks, and then not. */
const longOutage = () =>
  cityWith(
    Array.from({ length: 2 * 46 }, (_, n) =>
      ['a', 'b'].map((station) => seen(station, START + n * 12 * HOUR, n < 90 ? 0 : 5, 5)),
    ).flat(),
    { timezone: 'Asia/Kathmandu', gapLimit: DAY },
  );

it('a stretch of months is one episode, one breach and one time of stillness', async () => {
  const store = await longOutage();
  const minutes = 45 * 24 * 60;
  const ofA = (name, more) => rowsOf(store, 'city', name, { station: 'a', ...more });
  expect(await ofA('outages')).toMatchObject([{ episodes: 1, longest_minutes: minutes, empty_minutes: minutes }]);
  expect(await ofA('episodes')).toMatchObject([{ minutes }]);
  expect(await ofA('service-level')).toMatchObject([{ minutes, breach_minutes: minutes - 120 }]);
  expect(await ofA('quality')).toMatchObject([{ coverage: 1, longest_still_hours: 45 * 24 - 0.75 }]);
  // Midnight in Kathmandu is 18:15 UTC, so each local day's frame but the first is made from two UTC days.
  expect((await ofA('frames', { step: '1d' })).map(({ observations }) => observations)).toEqual(Array(46).fill(2));
  expect(await ofA('frames', { step: '1m' })).toHaveLength(92);
});

it('stretches that are too many to hold come in the same order, each once', async () => {
  const blocks = [0, 10, 20].map((from) => ({ from, to: from + 10 }));
  const pieces = [
    [
      ['a', 1, 2],
      ['a', 5, 10],
      ['b', 7, 8],
    ],
    [
      ['a', 10, 20],
      ['b', 12, 20],
    ],
    [
      ['a', 20, 25],
      ['b', 21, 30],
    ],
  ];
  async function* find() {
    const joiner = new Joiner();
    for (const [i, block] of blocks.entries()) {
      for (const [station, start, end] of pieces[i])
        joiner.extend(station, start, end, block, () => ({ station, kind: 'empty', start, end }));
      yield joiner.finish(block, i === 2);
    }
  }
  const rows = (mostHeld) =>
    rowsInOrder(find, byStart, (each) => `${each.station} ${each.start}-${each.end}`, undefined, mostHeld);
  const streamed = [];
  for await (const batch of await rows(2)) streamed.push(batch);
  expect(streamed).toEqual([['a 1-2', 'a 5-25', 'b 7-8'], ['b 12-20'], ['b 21-30']]);
  expect(await rows(5)).toEqual(streamed.flat());
});

it("a large system's months are asked once, in any process, until they change", async () => {
  const first = await longOutage();
  const asLarge = (store) => {
    const days = store.observations.days.bind(store.observations);
    store.observations.days = async (id) => (await days(id)).map((day) => ({ ...day, documents: day.documents * 1e7 }));
    return store;
  };
  const ask = async (store) => [
    await rowsOf(store, 'city', 'fill', { split: 'none' }),
    await rowsOf(store, 'city', 'outages'),
  ];
  const plain = await ask(first);
  expect(await ask(asLarge(first))).toEqual(plain);

  const second = asLarge(openStore(first.folder));
  const [search, read] = [vi.spyOn(second.backend, 'search'), vi.spyOn(second.cache.digests, 'read')];
  const monthsSummed = () =>
    search.mock.calls.filter(([, { aggs }]) => aggs?.groups).map(([indices]) => indices.slice(11, 18));
  expect([await ask(second), monthsSummed(), read.mock.calls]).toEqual([plain, [], []]);

  await addObservations(second, [seen('a', START + 20 * DAY, 5, 5)]);
  const changed = await ask(second);
  expect([monthsSummed(), changed[1][0].episodes]).toEqual([['2024.02'], 2]);
  expect(changed).toEqual(await ask(openStore(first.folder)));
});

it('a report says how far it has come, and answers even when its digests cannot be kept', async () => {
  const store = await longOutage();
  vi.spyOn(store.cache.digests, 'write').mockImplementation(() => {
    throw new Error('no room');
  });
  const steps = [];
  watchWaits(store, ({ what, done, total }) => steps.push([what, done / total]));
  expect(await report(store, 'city', 'outages')).toMatchObject({
    rows: [{ episodes: 1 }, { episodes: 1 }],
    notes: [expect.stringMatching(/could not be kept.*no room/)],
  });
  const digesting = steps.filter(([what]) => what.startsWith('Going through')).map(([, share]) => share);
  expect([digesting[0], Math.max(...digesting) > 0.9, waitOf(store, 'city')]).toEqual([0, true, undefined]);
});

it('so does each report over a long range when all is digested', async () => {
  const store = await longOutage();
  await report(store, 'city', 'outages');
  for (const name of ['outages', 'episodes', 'service-level', 'quality', 'availability', 'fill']) {
    const shares = [];
    const stop = watchWaits(store, ({ done, total }) => shares.push(done / total));
    await report(store, 'city', name);
    stop();
    expect([shares.some((share) => share > 0 && share < 1), waitOf(store, 'city')], name).toEqual([true, undefined]);
  }
});

it("the stations' history is the same whatever the order of writes, replacements and reports", async () => {
  const row = fc
    .tuple(
      fc.constantFrom('a', 'b'),
      fc.nat(15),
      fc.constantFrom('Old', 'Old', 'New', undefined),
      fc.constantFrom(0, 0, 0, 900),
    )
    .map(([station, step, name, metres]) =>
      seen(station, START + step * 7 * HOUR, 1, 1, { name, location: metresNorth(metres) }),
    );
  const historyOf = async (batches) => {
    const store = new Store(scratchFolder());
    for (const batch of batches) {
      await addObservations(store, batch);
      await catchUpStations(store, store.systems.get('city'));
    }
    const history = [store.stations.spans.during('city', {}), store.stations.spans.latest('city')];
    await store.close();
    return history;
  };
  const property = fc.asyncProperty(
    fc.array(fc.array(row, { minLength: 1, maxLength: 8 }), { minLength: 2, maxLength: 6 }),
    async (batches) => {
      expect(await historyOf(batches)).toEqual(await historyOf([batches.flat()]));
    },
  );
  await fc.assert(property, { ...propertyRuns(15), endOnFailure: true });
});

it('a store of format 1 gains the history of its stations, and its digests are made again', async () => {
  const folder = scratchFolder();
  cpSync(join(import.meta.dirname, '../safety/format-1'), folder, { recursive: true });
  const store = openStore(folder);
  const oldDigests = () => store.backend.listIndices('digests-*');
  expect(await oldDigests()).not.toEqual([]);
  const read = vi.spyOn(store.backend, 'readRuns');
  expect((await rowsOf(store, 'city', 'outages'))[0]).toMatchObject({
    name: 'Grønn 0',
    empty_minutes: 480,
    full_minutes: 420,
  });
  const readForCounts = read.mock.calls.filter(([, { fields }]) => fields.includes('bicycles')).map(([index]) => index);
  expect(readForCounts).toContain('bikes-city-2024.09.02');
  expect(await oldDigests()).toEqual([]);
  expect(store.stations.spans.during('city', {}).get('s1')).toMatchObject([
    {
      name: 'Grønn 1',
      location: metresNorth(400),
      first: Date.parse('2024-09-02'),
      last: Date.parse('2024-09-03T23:00Z'),
    },
  ]);
});

it('a change of zone that is cut off after the swap is noticed, and finishing it moves nothing twice', async () => {
  const store = await cityWith([seen('a', '2024-09-02T08:00Z', 1, 1)], { timezone: 'UTC' });
  const change = () => changeSettings(store, 'city', { timezone: 'Europe/Oslo', rebuild: 'keep-clock' });
  vi.spyOn(store.changePeriods, 'update').mockImplementationOnce(() => {
    throw new Error('killed');
  });
  await expect(change()).rejects.toThrow('killed');
  await expect(rowsOf(store, 'city', 'fill')).rejects.toThrow('was interrupted');
  await change();
  expect(await rowsOf(store, 'city', 'observations')).toMatchObject([{ timestamp: '2024-09-02T08:00:00+02:00' }]);
});

it('local times that cannot be those of the new zone are refused, and nothing is lost', async () => {
  const night = ['02:30', '03:30'].map((clock) => seen('a', `2024-03-31T${clock}Z`, 1, 1));
  const store = await cityWith(night, { timezone: 'UTC' });
  const before = await rowsOf(store, 'city', 'observations');
  await expect(changeSettings(store, 'city', { timezone: 'Europe/Oslo', rebuild: 'keep-clock' })).rejects.toThrow(
    'two times would become one',
  );
  expect([await rowsOf(store, 'city', 'observations'), await store.backend.listIndices('rebuilt-*')]).toEqual([
    before,
    [],
  ]);
});

it('polls that are too far apart for the gap limit get a warning', () => {
  const system = { feed: { url: 'http://127.0.0.1/' }, gapLimit: 1.5 * HOUR };
  expect(sparsePollsWarning({ ...system, every: 2 * HOUR })).toMatch(/every 2h .* 90m.*--gap-limit/);
  expect(sparsePollsWarning({ ...system, every: HOUR })).toBeUndefined();
});

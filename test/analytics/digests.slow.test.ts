import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { applySettings } from '@/ingest/common/settings';
import { Store } from '@/store/store';
import { expectClose, propertyRuns } from '../support/compare';
import { scratchFolder } from '../support/scratch';
import { addObservations, cityWith, metresNorth, rowsOf, seen } from '../support/store';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const MIDNIGHT = Date.parse('2024-10-28T00:00Z');
const instant = fc.integer({ min: -48, max: 48 }).map((step) => MIDNIGHT + step * 7 * MINUTE);

const observation = fc
  .record({
    station: fc.constantFrom('a', 'b'),
    time: instant,
    bikes: fc.constantFrom(0, 0, 0, 1, 2, 12),
    locks: fc.constantFrom(0, 5, 5, undefined),
    isOpen: fc.nat(9),
  })
  .map(({ station, time, bikes, locks, isOpen }) =>
    seen(station, time, bikes, locks, { renting: isOpen > 0, location: metresNorth(station === 'a' ? 0 : 900) }),
  );

const REPORTS = [
  ['outages'],
  ['episodes'],
  ['flows', { by: 'hour' }],
  ['availability'],
  ['service-level', { grace: 10 }],
  ['quality'],
  ['types', { by: 'type' }],
];

/** Straight from the definitions, with no days, digests or spans. */
function naive(observations, station, from, to) {
  const own = observations.filter((each) => each.station === station).sort((a, b) => a.timestamp - b.timestamp);
  const isUsable = ({ bicycles, locks }) => bicycles > 0 || locks !== 0;
  const showsBikes = ({ bicycles, renting }) => renting || bicycles > 0;
  const sums = { observed_minutes: 0, empty_minutes: 0, full_minutes: 0, departures: 0 };
  for (const [i, next] of own.slice(1).entries()) {
    const held = own[i];
    if (!isUsable(held) || next.timestamp - held.timestamp > 90 * MINUTE) continue;
    const length = Math.max(0, Math.min(to, next.timestamp) - Math.max(from, held.timestamp)) / MINUTE;
    sums.observed_minutes += length;
    if (held.renting && held.bicycles === 0) sums.empty_minutes += length;
    if (held.locks === 0) sums.full_minutes += length;
    if (isUsable(next) && showsBikes(held) && showsBikes(next) && next.timestamp >= from && next.timestamp < to)
      sums.departures += Math.max(0, held.bicycles - next.bicycles);
  }
  return sums;
}

it('import order, batch size and reports asked on the way change no result', async () => {
  const property = fc.asyncProperty(
    fc.uniqueArray(observation, {
      minLength: 10,
      maxLength: 90,
      size: 'max',
      selector: (each) => `${each.station} ${each.timestamp}`,
    }),
    fc.integer({ min: 4, max: 30 }),
    fc.constantFrom('Europe/Oslo', 'Asia/Kathmandu'),
    fc.uniqueArray(instant, { minLength: 2, maxLength: 2 }),
    async (observations, batchSize, timezone, ends) => {
      const [atOnce, inPieces] = [new Store(scratchFolder()), new Store(scratchFolder())];
      await addObservations(
        atOnce,
        observations.toSorted((a, b) => a.timestamp - b.timestamp),
        { timezone },
      );
      const arriving = batchSize % 2 ? observations : observations.toSorted((a, b) => a.timestamp - b.timestamp);
      for (let start = 0; start < arriving.length; start += batchSize) {
        await addObservations(inPieces, arriving.slice(start, start + batchSize), { timezone });
        await rowsOf(inPieces, 'city', 'outages');
      }
      const [from, to] = ends.sort();
      const range = { from: new Date(from).toISOString(), to: new Date(to).toISOString() };
      for (const [name, own] of REPORTS) {
        for (const parameters of [own, { ...own, ...range }])
          expect(await rowsOf(inPieces, 'city', name, parameters)).toEqual(
            await rowsOf(atOnce, 'city', name, parameters),
          );
      }
      const [outages, flows] = [
        await rowsOf(inPieces, 'city', 'outages', range),
        await rowsOf(inPieces, 'city', 'flows', { ...range, jump: 99 }),
      ];
      for (const station of ['a', 'b']) {
        const {
          observed_minutes = 0,
          empty_minutes = 0,
          full_minutes = 0,
          departures = 0,
        } = Object.assign({}, ...[...outages, ...flows].filter((row) => row.station === station));
        expectClose(
          { observed_minutes, empty_minutes, full_minutes: full_minutes ?? 0, departures },
          naive(observations, station, from, to),
        );
      }
      await Promise.all([atOnce.close(), inPieces.close()]);
    },
  );
  await fc.assert(property, propertyRuns(12));
});

const hourly = (from, hours) => Array.from({ length: hours }, (_, n) => seen('a', from + n * 60 * MINUTE, 0, 5));
const emptyMinutes = async (store) => (await rowsOf(store, 'city', 'outages'))[0].empty_minutes;

it('once digested, a report reads no observations; after a poll, only the last hours', async () => {
  const store = await cityWith(hourly(MIDNIGHT, 60));
  await rowsOf(store, 'city', 'service-level');
  const read = vi.spyOn(store.backend, 'readRuns');
  for (const [name, parameters] of REPORTS) await rowsOf(store, 'city', name, parameters);
  expect(read).not.toHaveBeenCalled();
  await addObservations(store, hourly(MIDNIGHT + 60 * 60 * MINUTE, 1));
  expect(await emptyMinutes(store)).toBe(3600);
  const starts = read.mock.calls.map(([index, { query }]) => [
    index.slice(-2),
    (query.bool.filter[0].range.timestamp.gte - MIDNIGHT) / (60 * MINUTE),
  ]);
  expect(starts.filter(([day]) => day !== '31')).toEqual([
    ['30', 60],
    ['30', 56.5],
  ]);
});

it('digests follow retention and the gap limit, and are made again if they are lost', async () => {
  const store = await cityWith(hourly(MIDNIGHT, 24 * 6));
  const digested = () => [...store.cache.digests.labels('city', 0, 1e6).keys()].map((day) => day - MIDNIGHT / DAY);
  expect([await emptyMinutes(store), digested()]).toEqual([143 * 60, [0, 1, 2, 3, 4, 5]]);
  await store.dropDays('city', (await store.observations.days('city')).slice(0, 4));
  expect([await emptyMinutes(store), digested()]).toEqual([47 * 60, [4, 5]]);
  store.database.$client.exec('delete from digest_days');
  expect(await emptyMinutes(store)).toBe(47 * 60);
  await applySettings(store, store.systems.get('city'), { gapLimit: 30 * MINUTE });
  expect(await rowsOf(store, 'city', 'outages')).toEqual([]);
  await store.remove('city');
  expect(await store.backend.listIndices('*')).toEqual([]);
});

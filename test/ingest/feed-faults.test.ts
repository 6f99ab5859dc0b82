import { describe, expect, it } from 'vitest';
import { describeSystem } from '@/analytics/overview';
import { discovery, rack, STATION_LIST, startGbfs, status } from '../support/feed-server';
import { rowsOf } from '../support/store';
import { NOON, recorder } from './support';

async function pollOnce(routes) {
  const town = recorder((await startGbfs(routes)).url);
  return { ...town, result: await town.poll(), stored: await town.rows() };
}

describe("a snapshot's time", () => {
  const earlier = NOON - 30_000;
  it.each([
    ['in seconds', earlier / 1000, '11:59:30'],
    ['in milliseconds', earlier, '11:59:30'],
    ['as text', '2024-09-02T11:59:30+02:00', '11:59:30'],
    ['with both an offset and a Z', '2024-09-02T09:59:30.123+00:00Z', '11:59:30'],
    ['negative', -5, '12:00:00'],
    ['in 1970', 86_400, '12:00:00'],
    ['missing', undefined, '12:00:00'],
    ['null', null, '12:00:00'],
    ['in the future', NOON / 1000 + 86_400, '12:00:00'],
  ])('%s', async (_, last_updated, clock) => {
    const { stored, store } = await pollOnce({ '/station_status': status([rack('a')], { last_updated }) });
    expect(stored[0].timestamp).toBe(`2024-09-02T${clock}+02:00`);
    expect((await store.observations.days('town')).map(({ name }) => name)).toEqual(['bikes-town-2024.09.02']);
  });

  it('that sticks while the counts move overwrites nothing', async () => {
    const stuck = (bikes) => status([rack('a', bikes)], { last_updated: NOON / 1000 });
    const feed = await startGbfs({ '/station_status': stuck(1) });
    const town = recorder(feed.url);
    await town.poll();
    feed.routes['/station_status'] = stuck(2);
    await town.poll(1);
    expect((await town.poll(1)).outcome).toBe('unchanged');
    expect((await town.rows()).map(({ timestamp, bicycles }) => [timestamp.slice(11, 16), bicycles])).toEqual([
      ['12:00', 1],
      ['12:01', 2],
    ]);
  });
});

it('a broken row is dropped and counted, and every other is kept', async () => {
  const broken = [
    rack('c', -1),
    rack('d', 'many'),
    rack(undefined),
    null,
    rack('e', 1, {}),
    rack('f', 40_000),
    rack('g', 1.5),
  ];
  const { result, stored } = await pollOnce({ '/station_status': status([rack('a'), ...broken, rack('b')]) });
  expect(result).toMatchObject({
    outcome: 'stored',
    stations: 2,
    dropped: 7,
    message: expect.stringContaining('7 rows dropped'),
  });
  expect(stored.map(({ station }) => station)).toEqual(['a', 'b']);
});

it('a station that is nowhere or abroad keeps its counts, and does not move the centre', async () => {
  const odd = [
    { station_id: 'c', name: 'C' },
    { station_id: 'd', name: 'D', lat: 0, lon: 0 },
    { station_id: 'e', name: 'E', lat: 40.4, lon: -3.7 },
  ];
  const { stored, store } = await pollOnce({
    '/station_information': { data: { stations: [...STATION_LIST, ...odd] } },
    '/station_status': status(['a', 'b', 'c', 'd', 'e'].map((id) => rack(id))),
  });
  expect(stored.map(({ bicycles, lat }) => [bicycles, lat])).toEqual([
    [3, 59.911],
    [3, 59.92],
    [3, null],
    [3, null],
    [3, 40.4],
  ]);
  expect((await describeSystem(store, store.systems.get('town'))).centre).toEqual({ lat: 59.911, lon: 10.743 });
});

it('one id twice gives one observation and a warning', async () => {
  const { result, stored } = await pollOnce({ '/station_status': status([rack('a', 1), rack('a', 2)]) });
  expect(stored).toMatchObject([{ station: 'a', bicycles: 1 }]);
  expect(result.message).toContain('listed twice');
});

it('the two station files are joined on id, and an unknown id has the list fetched again', async () => {
  const feed = await startGbfs({ '/station_status': status([rack('b'), rack('a')]) });
  const town = recorder(feed.url);
  await town.poll();
  feed.routes['/station_status'] = status([rack(7, 5)]);
  await town.poll(1);
  await town.poll(1);
  expect(feed.count('/station_information')).toBe(2);
  feed.routes['/station_information'] = {
    data: { stations: [{ station_id: '7', name: 'New', lat: 59.9, lon: 10.7 }] },
  };
  await town.poll(10);
  expect((await town.rows()).map(({ name, bicycles }) => [name, bicycles])).toEqual([
    ['Alder Square', 3],
    ['Birch Street', 3],
    [null, 5],
    [null, 5],
    ['New', 5],
  ]);
});

describe('discovery', () => {
  it('is not followed to itself, nor to feeds that are not needed', async () => {
    const feed = await startGbfs();
    const town = recorder(feed.url);
    await town.poll();
    await town.poll(1);
    expect(feed.requests.map(({ path }) => path).sort()).toEqual([
      '/gbfs.json',
      '/station_information',
      '/station_status',
      '/station_status',
      '/system_information',
    ]);
  });

  it('that is briefly incomplete leaves the last good one in use', async () => {
    const feed = await startGbfs();
    const town = recorder(feed.url);
    await town.poll();
    feed.routes['/gbfs.json'] = discovery(feed.base, ['system_information']);
    expect(await town.poll(61)).toMatchObject({ outcome: 'stored', stations: 2 });
    expect(feed.count('/gbfs.json')).toBe(2);
  });

  it('is read again when an address has moved', async () => {
    const feed = await startGbfs();
    const town = recorder(feed.url);
    await town.poll();
    Object.assign(feed.routes, {
      '/station_status': undefined,
      '/v2/status': status([rack('a', 9)]),
      '/gbfs.json': { data: { feeds: [{ name: 'station_status', url: `${feed.base}/v2/status` }] } },
    });
    await town.poll(1);
    expect((await town.rows()).at(-1)).toMatchObject({ bicycles: 9, name: 'Alder Square' });
  });

  it('that names no status is never guessed at', async () => {
    const feed = await startGbfs();
    feed.routes['/gbfs.json'] = discovery(feed.base, ['free_bike_status']);
    expect((await recorder(feed.url).poll()).message).toBe('no stations: this system is dockless');
    expect(feed.requests).toHaveLength(1);
  });
});

it('free docks that are null, absent, a placeholder or at a valet are unknown', async () => {
  const { stored } = await pollOnce({
    '/station_information': {
      data: { stations: [{ station_id: 'e', name: 'Valet', lat: 1, lon: 1, is_valet_station: true }] },
    },
    '/station_status': status([
      rack('a', 1, null),
      { station_id: 'b', num_bikes_available: 1 },
      rack('c', 1, 999),
      rack('d', 1, 99_999),
      rack('e'),
      rack('f', 1, 0),
    ]),
  });
  expect(stored.map(({ locks }) => locks)).toEqual([null, null, null, null, null, 0]);
});

it('a closed or removed station is stored with its flags, e-bikes and disabled counts', async () => {
  const { stored, store } = await pollOnce({
    '/station_status': status([
      rack('a', 4, 4, { is_renting: 0, num_ebikes_available: 2, num_bikes_disabled: 1, num_docks_disabled: 3 }),
      rack('b', 4, 4, { is_installed: false }),
    ]),
  });
  expect(stored).toMatchObject([
    { renting: false, installed: true, ebikes: 2, disabled_bicycles: 1, disabled_locks: 3 },
    { installed: false, bicycles: 4 },
  ]);
  expect((await rowsOf(store, 'town', 'stations')).map(({ state }) => state)).toEqual(['closed', 'closed']);
});

it.each([
  ['<html>Back soon</html>', 'answered with a web page'],
  ['Internal error', 'text that is not JSON'],
  ['', 'an empty reply'],
  [{ error: 'quota' }, 'no list of stations'],
  [status([]), 'no stations'],
  [status([rack('a', -1)]), 'no usable station'],
])('HTTP 200 with %j is a failed poll', async (reply, reason) => {
  const { result, stored } = await pollOnce({ '/station_status': reply });
  expect(result).toMatchObject({ outcome: 'failed', message: expect.stringContaining(reason) });
  expect(stored).toEqual([]);
});

it('counts that stand still for hours of daytime are stored and shown as frozen; a still night is not', async () => {
  const feed = await startGbfs();
  const town = recorder(feed.url);
  const outcomes = [await town.poll(), await town.poll(170), await town.poll(15)];
  feed.routes['/station_status'] = status([rack('a', 4), rack('b')]);
  outcomes.push(await town.poll(7 * 60), await town.poll(8 * 60));
  expect(outcomes.map(({ outcome }) => outcome)).toEqual(['stored', 'stored', 'frozen', 'stored', 'stored']);
  expect(await town.rows()).toHaveLength(10);
});

import { describe, expect, it, onTestFinished } from 'vitest';
import { describeSystem } from '@/analytics/overview';
import { importFiles } from '@/ingest/files/import-files';
import { Poller } from '@/ingest/polling/poller';
import { intervalOf } from '@/ingest/polling/timing';
import { discovery, rack, STATION_LIST, startFeedServer, startGbfs, status } from '../support/feed-server';
import { scratchFile } from '../support/scratch';
import { openStore, rowsOf } from '../support/store';
import { adderFor, NOON, recorder } from './support';

const reply =
  (code, headers = {}, body = {}) =>
  (_, response) =>
    response.writeHead(code, headers).end(JSON.stringify(body));

async function recording(json, options = {}) {
  const feed = await startFeedServer({ '/feed': json });
  const town = recorder(`${feed.base}/feed`, options);
  return { ...town, feed, result: await town.poll(), stored: await town.rows() };
}

const network = (stations, timestamp = new Date(NOON - 60_000).toISOString()) => ({
  network: {
    stations: stations.map((more, n) => ({ id: `s${n}`, timestamp, free_bikes: 0, empty_slots: 8, ...more })),
  },
});

describe('nextbike', () => {
  const brand = (capped_available_bikes, place) => ({
    countries: [{ capped_available_bikes, cities: [{ places: [{ uid: 1, bike_racks: 15, ...place }] }] }],
  });
  it.each([
    [true, { bikes: 5, free_racks: 4 }, 11, 'worked out'],
    [false, { bikes: '5+', free_racks: 4 }, 11, 'worked out'],
    [true, { bikes: 5, bikes_available_to_rent: 5, booked_bikes: 2, free_racks: 4 }, 9, 'worked out'],
    [true, { bikes: 5, free_racks: 0 }, 15, 'lower bound'],
    [true, { bikes: 5, free_racks: 13 }, 5, 'lower bound'],
    [true, { bikes: '5+' }, 5, 'lower bound'],
    [true, { bikes: 5, bike_racks: 0, free_racks: 0 }, 5, 'lower bound'],
    [true, { bikes: 4, free_racks: 4 }, 4, null],
    [false, { bikes: 5, free_racks: 4 }, 5, null],
  ])('capped %s, %j is %i bikes', async (isCapped, place, bicycles, note) => {
    const { stored, result } = await recording(brand(isCapped, place));
    expect([stored[0].bicycles, result.message]).toEqual([bicycles, note && expect.stringContaining(note)]);
  });
});

describe('CityBikes', () => {
  it('has many words for a closed rack, and none of them is "empty"', async () => {
    const closed = [
      { online: false },
      { online: 0, renting: 1 },
      { closed: true },
      { locked: 'true' },
      ...['offline', 'planned', 'Under construction', 'maintenance', 'CLOSED', 'CLS'].map((word) => ({ status: word })),
      { status: { code: 16, online: false } },
    ];
    const open = [{}, { online: true, locked: false, closed: false }, { status: 'online' }, { status: 0 }];
    const { stored, result } = await recording(network([...closed, ...open].map((extra) => ({ extra }))));
    expect(result.message).toBeNull();
    const flags = new Map(stored.map(({ station, renting, returning }) => [station, renting || returning]));
    expect([...closed, ...open].filter((_, n) => flags.get(`s${n}`))).toEqual(open);
    expect(stored.filter(({ installed }) => !installed).map(({ station }) => station)).toEqual(['s5', 's6']);
  });

  it('may have a status that is not known here, which the poll names', async () => {
    const { result } = await recording(
      network(['Open', 'Phase B', 'Phase B'].map((status) => ({ extra: { status } }))),
    );
    expect(result.message).toBe('at 2 stations the status is not known, and is not read as closed: "Phase B"');
  });

  it('has overfull racks, which are full, and racks with no slots, which never are', async () => {
    const racks = [
      { free_bikes: 12, empty_slots: -2, extra: { slots: 10 } },
      { free_bikes: 3, empty_slots: 0, extra: { slots: 0 } },
      { free_bikes: 3, empty_slots: -3, extra: { slots: 0 } },
    ];
    expect((await recording(network(racks))).stored).toMatchObject([
      { bicycles: 12, locks: 0 },
      { bicycles: 3, locks: null },
      { bicycles: 3, locks: null },
    ]);
  });

  it('dates a network that it no longer visits by its last visit, once', async () => {
    const town = await recording(network([{}], '2024-08-01T10:00:00Z'));
    expect(await town.poll(1)).toMatchObject({ outcome: 'frozen', message: expect.stringContaining('is stale') });
    town.feed.routes['/feed'] = network([{ timestamp: new Date(NOON).toISOString() }]);
    expect(await town.poll(1)).toMatchObject({ outcome: 'stored', message: null });
    expect((await town.rows()).map(({ timestamp }) => timestamp.slice(5, 16))).toEqual(['08-01T12:00', '09-02T12:02']);
  });

  it('states its allowance, and a key has one of its own', async () => {
    const allowing = (request, response) =>
      reply(
        200,
        { 'x-ratelimit-limit-hour': request.headers['x-api-key'] ? 3000 : 20 },
        network([{}]),
      )(request, response);
    const [store, feed] = [openStore(), await startFeedServer({ '/feed': allowing })];
    const adder = adderFor(store, undefined, { now: () => NOON });
    const source = `${feed.base}/feed`;
    for (const system of ['a', 'b']) await adder.add({ system, source, timezone: 'UTC' });
    await adder.add({ system: 'keyed', source, timezone: 'UTC', headers: ['X-Api-Key: secret-key'] });
    expect(store.systems.list().map((system) => intervalOf(store, system).every / 1000)).toEqual([360, 360, 60]);
    const poller = new Poller(store, { now: () => NOON });
    onTestFinished(() => poller.stop());
    for (let poll = 0; poll < 20; poll++) await poller.pollNow('a');
    expect((await poller.pollNow('b')).message).toContain('20 requests an hour are used up');
    expect((await poller.pollNow('keyed')).outcome).toBe('stored');
  });
});

describe('GBFS', () => {
  const VEHICLE_TYPES = {
    data: {
      vehicle_types: [
        { vehicle_type_id: 'e', form_factor: 'bicycle', propulsion_type: 'electric_assist' },
        { vehicle_type_id: 's', form_factor: 'scooter_standing', propulsion_type: 'electric' },
      ],
    },
  };
  const byType = (e, s) => ({
    vehicle_types_available: Object.entries({ e, s }).map(([vehicle_type_id, count]) => ({ vehicle_type_id, count })),
  });
  async function startTyped(racks, routes = {}) {
    const feed = await startGbfs({ '/station_status': status(racks), '/vehicle_types': VEHICLE_TYPES, ...routes });
    feed.routes['/gbfs.json'] = discovery(feed.base, ['station_information', 'station_status', 'vehicle_types']);
    return feed;
  }

  it.each([
    ['are all 0', [rack('a', 0, 5, byType(2, 0)), rack('b', 0, 5, byType(1, 0))], [2, 1], null],
    ['are missing', [rack('a', null, 5, byType(2, 1))], [3], 'the feed counts 1 scooter among its bikes'],
    [
      'leave scooters out',
      [rack('a', 2, 5, byType(2, 1)), rack('b', 0, 5, byType(0, 3)), rack('c', 0, 5, byType(4, 0))],
      [2, 0, 4],
      "the feed's counts leave out 4 scooters at its stations",
    ],
  ])('counts by type are read where the totals %s', async (_, racks, counts, message) => {
    const town = recorder((await startTyped(racks)).url);
    expect((await town.poll()).message).toBe(message);
    expect((await town.rows()).map(({ bicycles }) => bicycles)).toEqual(counts);
  });

  it('a new process that finds the lists down stores what an earlier one learnt from them', async () => {
    const stations = [STATION_LIST[0], { ...STATION_LIST[1], is_virtual_station: true }];
    const feed = await startTyped([rack('a', 2, 5, byType(2, 0)), rack('b', 1, 0)], {
      '/station_information': { data: { stations } },
    });
    const town = recorder(feed.url);
    await town.poll();
    Object.assign(feed.routes, { '/station_information': reply(503), '/vehicle_types': reply(503) });
    const restarted = new Poller(town.store, { now: () => NOON + 60_000 });
    onTestFinished(() => restarted.stop());
    expect((await restarted.pollNow('town')).message).toContain('HTTP 503');
    const rows = (await town.rows()).map(({ name, lat, capacity, locks, ebikes }) => [
      name,
      lat,
      capacity,
      locks,
      ebikes,
    ]);
    const each = [
      ['Alder Square', 59.911, 10, 5, 2],
      ['Birch Street', 59.92, 10, null, null],
    ];
    expect(rows).toEqual([...each, ...each]);
  });

  it('a clock that stuck years ago dates nothing, from the first poll on', async () => {
    const stuck = (bikes) => status([rack('a', bikes)], { last_updated: 1_500_000_000 });
    const town = await recording(stuck(1));
    expect(town.result.message).toContain("the feed's clock is stuck or slow (it says 2017-07-14T02:40:00Z)");
    town.feed.routes['/feed'] = stuck(2);
    await town.poll(1);
    expect((await town.rows()).map(({ timestamp }) => timestamp.slice(0, 16))).toEqual([
      '2024-09-02T12:00',
      '2024-09-02T12:01',
    ]);
  });

  it("a key in the address's query reaches the files on that origin, and no other", async () => {
    const asked = [];
    const noting = (body) => (request, response) => reply(200, {}, asked.push(request.url) && body)(request, response);
    const other = await startFeedServer({ '/list': noting({ data: { stations: STATION_LIST } }) });
    const feeds = [
      { name: 'station_status', url: '/status?lang=nb' },
      { name: 'station_information', url: `${other.base}/list` },
    ];
    const feed = await startFeedServer({ '/gbfs.json': { data: { feeds } }, '/status': noting(status([rack('a')])) });
    await recorder(`${feed.base}/gbfs.json?key=a%2Bb&lang=en`).poll();
    expect(asked).toEqual(['/status?lang=nb&key=a%2Bb', '/list']);
  });

  it.each(['/station_information', '/system_information', '/gbfs.json'])(
    'Retry-After on %s is honoured',
    async (path) => {
      const feed = await startGbfs();
      const town = recorder(feed.url);
      await town.poll();
      feed.routes[path] = reply(429, { 'retry-after': '1800' });
      await town.poll(60);
      expect([feed.requests.at(-1).path, town.secondsUntilDue()]).toEqual([path, 1800]);
      await expect(town.poll(1)).rejects.toThrow('asked not to be polled');
    },
  );

  it('a manifest leads to its one system, stays with it when it gains another, and lists the two', async () => {
    const [store, feed] = [openStore(), await startGbfs()];
    const dataset = (system_id, url) => ({
      system_id,
      versions: [
        { version: '2.3', url: '/old.json' },
        { version: '3.0', url },
        { version: '4.0', url: '/future.json' },
      ],
    });
    const datasets = [dataset('old town', feed.url)];
    feed.routes['/manifest.json'] = { data: { datasets } };
    const source = `${feed.base}/manifest.json`;
    await adderFor(store).add({ system: 'town', source });
    datasets.unshift(dataset('port', '/port/gbfs.json?key=hidden'));
    const poller = new Poller(store);
    onTestFinished(() => poller.stop());
    expect((await poller.pollNow('town')).stations).toBe(2);
    expect((await rowsOf(store, 'town', 'observations'))[0].name).toBe('Alder Square');
    await expect(adderFor(store).add({ system: 'x', source })).rejects.toThrow(
      /lists 2 systems.*port \(\/port\/gbfs.json\); old town/,
    );
    await expect(adderFor(store).add({ system: 'x', source: `${source}#dock` })).rejects.toThrow('no system "dock"');
  });

  it.each([
    [undefined, 600],
    ['1m', 60],
    ['2m', 120],
  ])('with a ttl of an hour, an interval of %s is shown and kept as %i s', async (every, seconds) => {
    const feed = await startGbfs({ '/station_status': status([rack('a')], { ttl: 3600 }) });
    const store = openStore();
    await adderFor(store, undefined, { now: () => NOON }).add({ system: 'town', source: feed.url, every });
    expect((await describeSystem(store, store.systems.get('town'))).every).toBe(`${seconds / 60}m`);
    expect(store.schedules.get('town').dueAt).toBe(NOON + seconds * 1000);
  });
});

it("a system that has only the first line of TfL's credit gains the rest", async () => {
  const place = { id: 'p', commonName: 'P', additionalProperties: [{ key: 'NbBikes', value: '1' }] };
  const { store } = await recording([place], { settings: { credit: 'Powered by TfL Open Data' } });
  expect(store.systems.get('town').credit).toMatch(/^Powered by TfL Open Data\. Contains OS data.*Geomni/);
});

it('an import of saved replies says what their counts are, once', async () => {
  const types = { data: { vehicle_types: [{ vehicle_type_id: 'c', form_factor: 'car' }] } };
  const saved = (n) => status([rack('a', n)], { last_updated: NOON / 1000 + n * 60 });
  const paths = [types, saved(1), saved(2)].map((json, n) => scratchFile(`${n}.json`, JSON.stringify(json)));
  const events = [];
  await importFiles(openStore(), { system: 'town', timezone: 'UTC', paths }, { onEvent: (each) => events.push(each) });
  expect(events.filter(({ note }) => note?.includes('its cars are counted as bikes'))).toHaveLength(1);
});

import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Catalogue } from '@/ingest/feeds/catalogue';
import { discovery, startFeedServer, startGbfs } from '../support/feed-server';
import { describeReal, hasRealData, realPath } from '../support/real-data';
import { scratchFolder } from '../support/scratch';
import { openStore, rowsOf } from '../support/store';
import { adderFor } from './support';

describe('adding a system', () => {
  it('takes its name, zone and licence from the feed, and stores the trial poll', async () => {
    const store = openStore();
    await adderFor(store).add({ system: 'town', source: (await startGbfs()).url, every: '2m' });
    expect(store.systems.get('town')).toMatchObject({
      name: 'Town Bikes',
      timezone: 'Europe/Oslo',
      licence: 'CC0-1.0',
      every: 120_000,
      keep: null,
    });
    expect(await rowsOf(store, 'town', 'observations')).toHaveLength(2);
  });

  it.each([undefined, 'Etc/UTC'])(
    'works the zone out from the stations when the feed says %s, and tells the user',
    async (timezone) => {
      const feed = await startGbfs({ '/system_information': { data: { system_id: 'x', timezone } } });
      const { system, notes } = await adderFor(openStore()).add({ system: 'town', source: feed.url });
      expect([system.timezone, notes]).toEqual([
        'Europe/Oslo',
        [expect.stringContaining("going by the stations' coordinates")],
      ]);
    },
  );

  it('saves nothing in a dry run, or if the feed is bad', async () => {
    const [store, feed] = [openStore(), await startGbfs()];
    expect((await adderFor(store).add({ system: 'town', source: feed.url }, { dryRun: true })).trial).toEqual({
      format: 'GBFS',
      stations: 2,
      bicycles: 6,
    });
    await expect(adderFor(store).add({ system: 'town', source: `${feed.base}/wrong` })).rejects.toThrow('HTTP 404');
    expect(store.systems.list()).toEqual([]);
  });

  it('again changes its settings without calling the feed, but not the zone of stored data', async () => {
    const [store, feed] = [openStore(), await startGbfs()];
    await adderFor(store).add({ system: 'town', source: feed.url });
    const calls = feed.requests.length;
    await adderFor(store).add({ system: 'town', keep: '400d' });
    expect([store.systems.get('town').keep, feed.requests.length]).toEqual([400 * 86_400_000, calls]);
    await expect(adderFor(store).add({ system: 'town', timezone: 'Europe/London' })).rejects.toThrow(
      'has observations in Europe/Oslo',
    );
  });

  it('knows Oslo with no address, and keeps it to try again when there is no network', async () => {
    const store = openStore();
    const asked = [];
    const resolve = async (name) =>
      Promise.reject(Object.assign(new Error(String(asked.push(name))), { code: 'ENOTFOUND' }));
    const { notes } = await adderFor(store, undefined, { resolve }).add({ system: 'oslo' });
    expect([asked, notes]).toEqual([['gbfs.urbansharing.com'], [expect.stringContaining('ENOTFOUND')]]);
    expect(store.systems.get('oslo')).toMatchObject({
      timezone: 'Europe/Oslo',
      centre: { lat: 59.91082 },
      feed: { headers: { 'Client-Identifier': expect.any(String) } },
    });
  });

  it('finds a city by name in a catalogue that is fetched once', async () => {
    const [store, feed] = [openStore(), await startGbfs()];
    feed.routes['/systems.csv'] = [
      'Country Code,Name,Location,System ID,Auto-Discovery URL',
      `NO,Bysykkel,Tromsø,tb,${feed.url}`,
      'NO,One,Bergen,b1,x',
      'NO,Two,Bergen,b2,x',
    ].join('\n');
    const adder = adderFor(store, `${feed.base}/systems.csv`);
    expect(feed.requests).toEqual([]);
    expect((await adder.add({ system: 'tromso' })).trial.stations).toBe(2);
    await expect(adder.add({ system: 'bergen' })).rejects.toThrow(/2 systems match.*b1 \(One, Bergen\); b2/);
    await expect(adder.add({ system: 'atlantis' })).rejects.toThrow('no system like "atlantis"');
    expect(feed.count('/systems.csv')).toBe(1);
  });
});

describeReal("MobilityData's catalogue", () => {
  it('finds systems by place, name and id', async () => {
    const search = async (words) =>
      (await new Catalogue(scratchFolder(), realPath('catalogue/systems.csv')).search(words)).map(({ id }) => id);
    expect(await search('oslo')).toContain('oslobysykkel');
    expect(await search('Oslo Bysykkel')).toEqual(['oslobysykkel']);
    expect(await search('careem_bike')).toEqual(['careem_bike']);
  });
});

/** Each capture's stations, as its source notes count them. */
const CAPTURES = {
  'barcelona-bicing': 509,
  'bcycle-gbfs-v1': 37,
  'bolt-gbfs-v3': 80,
  'chicago-divvy-2019': 611,
  'chicago-divvy-2025': 1811,
  'citiz-gbfs-v3': 77,
  'citybikes-v2-vienna': 231,
  'cooltra-gbfs-v3': 'no stations: this system is dockless',
  'cyclocity-gbfs-v3': 115,
  'donkey-gbfs-v1': 1392,
  'donkey-gbfs-v2': 1392,
  'entur-gbfs-v2': 1111,
  'flamingo-gbfs-v3': 13,
  'helsinki-hsl-trimmed': 10,
  'jcdecaux-v1-dublin': 114,
  'jcdecaux-v3-dublin': 114,
  'lillestrom-bysykkel': 6,
  'lime-gbfs-v1': 1,
  'mexico-city-ecobici': 667,
  'mobidata-gbfs-v2': 33,
  'neuron-gbfs-v2': 648,
  'nextbike-gbfs-v2': 50,
  'nextbike-live-wroclaw': 76,
  'nyc-citibike': 845,
  'oslo-bysykkel-2019': 246,
  'oslo-bysykkel-2025': 253,
  'paris-opendatasoft-json': 1485,
  'paris-velib': 1485,
  'publicbikesystem-gbfs-v1': 60,
  'publicbikesystem-gbfs-v2': 20,
  'rouen-lovelo': 122,
  'tfl-london': 759,
};

/** Serves a capture on loopback, with every address in its discovery file pointed there. */
async function record(name) {
  const feed = await startFeedServer();
  const files = readdirSync(realPath('feeds', name)).sort();
  for (const file of files)
    feed.routes[`/${file.replace('.json', '')}`] = readFileSync(realPath('feeds', name, file), 'utf8');
  const toLoopback = (_, value) =>
    value?.url && value.name ? { name: value.name, url: `${feed.base}/${value.name}` } : value;
  if (feed.routes['/gbfs']) feed.routes['/gbfs'] = JSON.parse(feed.routes['/gbfs'], toLoopback);
  else if (feed.routes['/station_status'])
    feed.routes['/gbfs'] = discovery(feed.base, ['station_information', 'station_status']);
  const store = openStore();
  const { notes } = await adderFor(store).add({
    system: 'city',
    source: `${feed.base}/${feed.routes['/gbfs'] ? 'gbfs' : files[0].replace('.json', '')}`,
  });
  return { notes, system: store.systems.get('city'), rows: await rowsOf(store, 'city', 'observations') };
}

describeReal('captured feeds', () => {
  it.each(hasRealData ? readdirSync(realPath('feeds')).filter((name) => name in CAPTURES) : ['none'])(
    '%s loads whole, or is refused with the reason',
    async (name) => {
      if (typeof CAPTURES[name] === 'string') return expect(record(name)).rejects.toThrow(CAPTURES[name]);
      const { rows } = await record(name);
      expect(rows).toHaveLength(CAPTURES[name]);
      expect(rows.filter(({ name, lat }) => name === null || lat === null).length).toBeLessThanOrEqual(2);
    },
  );

  it.each([
    ['nextbike-live-wroclaw', 492, 'at 38 stations the count is worked out from the racks taken, and at 9 stations it'],
    ['citiz-gbfs-v3', 142, 'this system has no bikes: its cars are counted as bikes'],
    ['neuron-gbfs-v2', 488, 'the feed counts 488 scooters among its bikes'],
    ['chicago-divvy-2025', 4045, "the feed's counts leave out"],
    ['citybikes-v2-vienna', undefined, 'no station has reported since 2023-03-14'],
  ])('%s says what its counts are', async (name, bicycles, note) => {
    const { rows, notes } = await record(name);
    expect(notes.join()).toContain(note);
    if (bicycles) expect(rows.reduce((sum, row) => sum + row.bicycles, 0)).toBe(bicycles);
  });

  it.each([
    ['jcdecaux-v1-dublin', 'Europe/Dublin', { station: '42', bicycles: 15, locks: 15, capacity: 30, lon: -6.278198 }],
    ['jcdecaux-v3-dublin', 'Europe/Dublin', { station: '42', bicycles: 27, locks: 3, ebikes: 10 }],
    ['citybikes-v2-vienna', 'Europe/Vienna', { station: '68577704', name: 'Julius-Raab-Platz', bicycles: 8, locks: 9 }],
    ['nextbike-live-wroclaw', 'Europe/Warsaw', { station: '349478', bicycles: 10, locks: 5 }],
    ['tfl-london', 'Europe/London', { station: 'BikePoints_1', bicycles: 19, locks: 0, installed: true }],
    ['publicbikesystem-gbfs-v1', 'America/New_York', { station: '1', bicycles: 15, ebikes: 4 }],
    ['cyclocity-gbfs-v3', 'Europe/Dublin', { station: '1', name: 'CLARENDON ROW', bicycles: 2, ebikes: 0, locks: 29 }],
    ['lime-gbfs-v1', 'America/Los_Angeles', { station: 'seattle', locks: null }],
  ])('%s has the right values', async (name, timezone, row) => {
    const { system, rows } = await record(name);
    expect([system.timezone, rows.find(({ station }) => station === row.station)]).toMatchObject([timezone, row]);
  });
});

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { describeSystem } from '@/analytics/overview';
import { fetchHistory } from '@/ingest/archives/history';
import { joinStations } from '@/ingest/archives/join';
import { ALDER, BIRCH, monthFile, startArchives } from '../support/archive-server';
import { metresNorth, openStore, rowsOf } from '../support/store';

/** The first station is empty for 20 minutes of an hour on the 10th. */
const hourIn = (month, stations = [ALDER, BIRCH]) =>
  stations.flatMap((station, n) =>
    [3, 0, 2, 4].map((bikes, i) => ({
      ...station,
      time: Date.parse(`${month}-10T08:00Z`) + i * 1_200_000,
      bikes: bikes + n,
      docks: 10 - bikes - n,
    })),
  );
const dump = (month, stations) => monthFile('citybikes', hourIn(month, stations));

async function setUp(...months) {
  const archives = await startArchives();
  for (const [name, address] of Object.entries(archives.env)) vi.stubEnv(name, address);
  onTestFinished(() => vi.unstubAllEnvs());
  archives.addNetwork('town-bikes', 'Town Bikes', 'Tromsø');
  const files = {};
  for (const month of months) files[month] = archives.addDump('town-bikes', month, await dump(month));
  const store = openStore();
  async function fetch(request = {}, hooks = {}) {
    const events = [];
    archives.requests.length = 0;
    const summary = await fetchHistory(
      store,
      { system: 'town', network: 'tromso', ...request },
      { onEvent: (event) => events.push(event), ...hooks },
    );
    const outcomes = Object.fromEntries(summary.months.map(({ month, outcome, reason }) => [month, reason ?? outcome]));
    return { ...summary, events, outcomes, notes: events.flatMap(({ note }) => note ?? []).join('\n') };
  }
  const emptyMinutes = async () =>
    Object.fromEntries(
      (await rowsOf(store, 'town', 'outages', { days: 'all' })).map((row) => [row.station, row.empty_minutes]),
    );
  return { archives, files, store, fetch, emptyMinutes };
}

function addLiveSystem(store, stations) {
  store.systems.save({ id: 'town', name: 'Town', timezone: 'Europe/Oslo', credit: 'The Town', licence: 'CC0' });
  store.stations.remember(
    'town',
    stations.map(({ id, name, lat, lon }) => ({ id, name, location: { lat, lon } })),
  );
}

it('a city is found by name and imported, with its credit; a second run fetches only what is new or rewritten', async () => {
  const { archives, files, store, fetch, emptyMinutes } = await setUp('2024-12', '2025-01');
  const dry = await fetch({ dryRun: true });
  expect(dry.events[0].wanted).toEqual(
    Object.entries(files).map(([month, { content }]) => ({ month, size: content.length })),
  );
  expect([archives.downloads(), store.systems.list()]).toEqual([[], []]);

  const first = await fetch();
  expect([first.outcomes, await emptyMinutes()]).toEqual([
    { '2024-12': 'imported', '2025-01': 'imported' },
    { a: 40, b: 0 },
  ]);
  const fractions = first.events.flatMap(({ fraction }) => fraction ?? []);
  expect([fractions.toSorted((a, b) => a - b), fractions.at(-1) > 0.5]).toEqual([fractions, true]);
  expect(await describeSystem(store, store.systems.get('town'))).toMatchObject({
    name: 'Town Bikes, Tromsø',
    timezone: 'Europe/Oslo',
    licence: 'ODbL 1.0',
    credit: expect.stringContaining('CityBikes contributors'),
    first: '2024-12-10T09:00:00+01:00',
  });
  expect(existsSync(join(store.folder, 'downloads', 'town'))).toBe(false);

  expect([(await fetch({ network: '' })).had, archives.downloads()]).toEqual([['2024-12', '2025-01'], []]);
  archives.addDump('town-bikes', '2025-02', await dump('2025-02'));
  archives.addDump(
    'town-bikes',
    '2024-12',
    await dump('2024-12', [ALDER, BIRCH, { ...BIRCH, id: 'c', name: 'Cedar', lat: 59.93 }]),
  );
  expect(Object.keys((await fetch()).outcomes)).toEqual(['2024-12', '2025-02']);
  expect(await emptyMinutes()).toEqual({ a: 60, b: 0, c: 0 });
});

it('--from and --to are whole months, and a month that was pruned is fetched again', async () => {
  const { store, fetch } = await setUp('2024-12', '2025-01', '2025-02');
  expect(Object.keys((await fetch({ from: '2025', to: '2025-01' })).outcomes)).toEqual(['2025-01']);
  await store.dropDays('town', await store.observations.days('town'));
  expect(Object.keys((await fetch({ to: '2025-01' })).outcomes)).toEqual(['2024-12', '2025-01']);
  await expect(fetch({ from: 'June' })).rejects.toThrow('from: "June" is not a month such as 2025-06');
  await expect(fetch({ to: '2020-01' })).rejects.toThrow('the archive has no rows for these months');
});

it('a missing month, an empty file and a broken one each get a line, and the rest is imported', async () => {
  const { archives, files, fetch, emptyMinutes } = await setUp('2025-01', '2025-04', '2025-08');
  delete archives.routes[files['2025-04'].path];
  archives.addDump('town-bikes', '2025-05', await monthFile('citybikes', []));
  archives.addDump('town-bikes', '2025-06', Buffer.alloc(0));
  archives.addDump('town-bikes', '2025-07', Buffer.from('<html>Down for maintenance</html>'));
  const { outcomes, notes, isIncomplete } = await fetch();
  expect(Object.values(outcomes)).toEqual([
    'imported',
    'missing',
    'empty',
    'empty',
    expect.stringContaining('cannot be read'),
    'imported',
  ]);
  expect(notes).toContain('Missing from the archive: 2025-02 to 2025-03.');
  expect([isIncomplete, await emptyMinutes()]).toEqual([true, { a: 40, b: 0 }]);
  expect(Object.keys((await fetch()).outcomes)).toEqual(['2025-04', '2025-07']);
});

describe('a download', () => {
  /** Answers the next requests for a file with these, and then as usual. */
  function disturb({ routes }, { path }, ...answers) {
    const usual = routes[path];
    routes[path] = (request, response) => (answers.shift() ?? usual)(request, response);
  }
  const cutAt =
    (length, { content, etag }) =>
    (_, response) => {
      response.writeHead(200, { etag, 'content-length': content.length });
      response.write(content.subarray(0, length), () => setTimeout(() => response.destroy(), 100));
    };
  const refuse = (seconds) => (_, response) => response.writeHead(429, { 'retry-after': seconds }).end();

  it('that is cut goes on where it stopped, or starts again if the host cannot', async () => {
    const { archives, files, fetch, emptyMinutes } = await setUp('2025-01', '2025-02');
    disturb(archives, files['2025-01'], cutAt(500, files['2025-01']));
    disturb(archives, files['2025-02'], cutAt(700, files['2025-02']), (_, response) =>
      response.end(files['2025-02'].content),
    );
    const { notes } = await fetch();
    expect(archives.downloads().map(({ headers }) => headers.range)).toEqual([
      undefined,
      'bytes=500-',
      undefined,
      'bytes=700-',
    ]);
    expect(notes).toMatch(/2025-01: the download from \S+ was cut.*Trying again/);
    expect(await emptyMinutes()).toEqual({ a: 40, b: 0 });
  });

  it('that the user stops is taken up by the next run', async () => {
    const { archives, files, fetch, emptyMinutes } = await setUp('2025-01', '2025-02');
    const { content, etag } = files['2025-02'];
    disturb(archives, files['2025-02'], (_, response) => {
      response.writeHead(200, { etag, 'content-length': content.length }).write(content.subarray(0, 600));
    });
    const stopper = new AbortController();
    const onEvent = ({ month }) => month === '2025-02' && stopper.abort(new Error('stopped'));
    await expect(fetch({}, { onEvent, signal: stopper.signal })).rejects.toThrow('stopped');
    expect(await emptyMinutes()).toEqual({ a: 20, b: 0 });
    await fetch();
    expect(archives.downloads().map(({ headers }) => headers.range)).toEqual(['bytes=600-']);
    expect(await emptyMinutes()).toEqual({ a: 40, b: 0 });
  });

  it('waits out a short 429, and stops at a long one without another request', async () => {
    const { archives, files, fetch } = await setUp('2025-01', '2025-02', '2025-03');
    disturb(archives, files['2025-01'], refuse('1'));
    disturb(archives, files['2025-02'], refuse('3600'));
    const { outcomes, notes, isIncomplete } = await fetch();
    expect(notes).toMatch(/2025-01: \S+ asks for a pause \(HTTP 429\). Trying again/);
    expect([outcomes, isIncomplete, archives.downloads().length]).toEqual([
      {
        '2025-01': 'imported',
        '2025-02': expect.stringContaining('a pause of 60 minutes (HTTP 429), so 2025-03 must wait too'),
      },
      true,
      3,
    ]);
    expect((await fetch()).outcomes).toEqual({ '2025-02': 'imported', '2025-03': 'imported' });
  });
});

describe('finding a network', () => {
  it('asks when a name is ambiguous, unless the stations already say which city it is', async () => {
    const { archives, store, fetch } = await setUp('2025-01');
    archives.addNetwork('far-bikes', 'Far Bikes', 'Tromsø, TX', { lat: 30, lon: -97 });
    archives.addDump('far-bikes', '2025-01', await dump('2025-01', [{ ...ALDER, lat: 30, lon: -97 }]));
    await expect(fetch()).rejects.toThrow(
      'name one by its id: town-bikes (Town Bikes, Tromsø, NO); far-bikes (Far Bikes',
    );
    await expect(fetch({ network: 'atlantis' })).rejects.toThrow('the archives have no history for "atlantis"');
    expect([archives.downloads(), store.systems.list()]).toEqual([[], []]);
    expect((await fetch({}, { choose: async ([first]) => first.id })).months).toMatchObject([
      { network: 'town-bikes' },
    ]);
    expect((await fetch()).had).toEqual(['2025-01']);
    archives.addDump('far-bikes', '2025-02', await dump('2025-02', [{ ...ALDER, lat: 30, lon: -97 }]));
    await expect(fetch({ network: 'far-bikes' })).rejects.toThrow(/its stations lie [\d,]+ km from those of "town"/);
  });

  it('goes on with one archive when the other is down, and says so', async () => {
    const { archives, fetch } = await setUp('2025-01');
    archives.routes['/storage/v1/b/bike-sharing-history/o'] = '<html>';
    const { outcomes, notes } = await fetch();
    expect([outcomes, notes]).toEqual([
      { '2025-01': 'imported' },
      expect.stringContaining('bike-sharing-history archive could not be listed'),
    ]);
  });

  it("leaves out another operator that only shares the city's name", async () => {
    const { archives, fetch, emptyMinutes } = await setUp('2025-01');
    const stranger = { id: 'a', name: 'Harbour', lat: 59.9, lon: 10.7 };
    archives.addObject('tromso/other', '2024-01', await monthFile('snapshots', hourIn('2024-01', [stranger])));
    expect((await fetch()).notes).toContain('tromso/other is left out: only 0 of its 1 station are those of "town"');
    expect(await emptyMinutes()).toEqual({ a: 20, b: 0 });
  });
});

it("both archives, in all three layouts, join the live feed's stations", async () => {
  const { archives, store, fetch, emptyMinutes } = await setUp('2025-01');
  addLiveSystem(store, [
    { ...ALDER, id: 'b', name: 'ALDER SQUARE' },
    { ...BIRCH, id: 'live-2', name: 'Birch St', lat: 59.9201 },
  ]);
  const nameless = [ALDER, BIRCH].map((station) => ({ ...station, id: null }));
  archives.addObject('tromso/wheels', '2023-11', await monthFile('changes', hourIn('2023-11')));
  archives.addObject('tromso/wheels', '2024-03', await monthFile('snapshots', hourIn('2024-03', nameless)));
  archives.addObject('tromso/wheels', '2024-04', await monthFile('snapshots', hourIn('2024-04')));
  archives.addObject('tromso/wheels', '2025-01', await monthFile('snapshots', hourIn('2025-01')));
  const { months, notes } = await fetch({ network: '', system: 'town' }).then((near) =>
    fetch().then((named) => ({ months: [...near.months, ...named.months], notes: near.notes + named.notes })),
  );
  expect(months.map(({ network, month }) => `${network} ${month}`)).toEqual([
    'town-bikes 2025-01',
    'tromso/wheels 2023-11',
    'tromso/wheels 2024-03',
    'tromso/wheels 2024-04',
  ]);
  expect(notes).toContain('came in 2 pages');
  expect(notes).toContain('2 of its 2 stations joined');
  expect(await emptyMinutes()).toEqual({ b: 80, 'live-2': 0 });
  expect(store.archives.terms(store.systems.get('town'))).toEqual({
    credit: expect.stringMatching(/^The Town; history: Max Halford.* and Bike-share data by CityBikes/),
    licence: 'CC0; history: MIT and ODbL 1.0',
  });
});

describe('joining stations', () => {
  const at = (id, name, metres) => ({ id, name, location: metresNorth(metres) });
  const joined = (archived, known, settled = {}) =>
    Object.fromEntries(joinStations(archived, known, new Map(Object.entries(settled)), 'old').ids);

  it('trusts the id of a station that was moved and renamed only where the other ids agree', () => {
    const steady = ['1', '2', '3', '4'].map((id) => at(id, `Rack ${id}`, id * 1000));
    expect(joined([...steady, at('9', 'Old', 0)], [...steady, at('9', 'New', 300)])['9']).toBe('9');
    expect(joined([at('9', 'Old', 0)], [at('9', 'New', 300)])).toEqual({ 9: 'old:9' });
  });

  it('tells namesakes apart by place, and never makes two stations one', () => {
    const known = [at('x', 'Church', 0), at('y', 'Church', 200), at('z', 'Quay', 5000)];
    const archived = [
      at('1', 'Church', 195),
      at('2', 'Church', 3),
      at('3', 'Quay east', 5010),
      at('4', 'Quay west', 4990),
    ];
    expect(joined(archived, known)).toEqual({ 1: 'y', 2: 'x', 3: '3', 4: '4' });
    expect(joined([at('5', 'Church', 9000)], known)).toEqual({ 5: '5' });
  });

  it('keeps to what an earlier month settled', () => {
    expect(joined([at('1', 'Renamed', 900)], [at('x', 'Church', 0)], { 1: 'x' })).toEqual({ 1: 'x' });
  });
});

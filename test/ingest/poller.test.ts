import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeSystem } from '@/analytics/overview';
import { isPrivateAddress } from '@/ingest/feeds/network';
import { Poller } from '@/ingest/polling/poller';
import { fairInterval, rationing } from '@/ingest/polling/rations';
import { afterFailure } from '@/ingest/polling/timing';
import { POLL_LOG_LENGTH } from '@/store/systems/poll-log';
import { discovery, rack, startFeedServer, startGbfs, status } from '../support/feed-server';
import { openStore } from '../support/store';
import { NOON, recorder } from './support';

const reply =
  (code, headers, body = '') =>
  (_, response) =>
    response.writeHead(code, headers).end(body);
const never = () => {};

describe('the next poll', () => {
  it('waits for the interval, or for a longer ttl', async () => {
    const feed = await startGbfs();
    const town = recorder(feed.url);
    await town.poller.tick();
    town.clock.now += 59_000;
    await town.poller.tick();
    expect(feed.count('/station_status')).toBe(1);
    feed.routes['/station_status'].ttl = 180;
    town.clock.now += 1000;
    await town.poller.tick();
    expect([feed.count('/station_status'), town.secondsUntilDue()]).toEqual([2, 180]);
  });

  it('backs off after each failure, up to a limit, with jitter, and recovers', async () => {
    const feed = await startGbfs({ '/station_status': reply(500) });
    const town = recorder(feed.url);
    const waits = [];
    for (let failure = 0; failure < 6; failure++) waits.push((await town.poll()) && town.secondsUntilDue());
    expect(waits).toEqual([60, 120, 240, 480, 900, 900]);
    expect([0, 1].map((random) => afterFailure(0, 60_000, 1, () => random))).toEqual([45_000, 75_000]);
    feed.routes['/station_status'] = status([rack('a')]);
    await town.poll();
    expect(town.secondsUntilDue()).toBe(60);
  });

  it.each([
    [429, { 'retry-after': '1800' }],
    [503, { 'retry-after': new Date(NOON + 1_800_000).toUTCString() }],
    [200, { 'ratelimit-remaining': '0', 'ratelimit-reset': '1800' }],
  ])('honours HTTP %i with %j, even when asked to poll now', async (code, headers) => {
    const town = recorder(
      (await startGbfs({ '/station_status': reply(code, headers, JSON.stringify(status([rack('a')]))) })).url,
    );
    await town.poll();
    expect(town.secondsUntilDue()).toBe(1800);
    await expect(town.poll(1)).rejects.toThrow('asked not to be polled');
  });
});

it("CityBikes' 300 requests an hour are shared among its systems, and never passed", () => {
  const store = openStore();
  const feed = { url: 'https://api.citybik.es/v2/networks/x', headers: {} };
  const systems = Array.from({ length: 10 }, (_, n) =>
    store.systems.save({ id: `s${n}`, name: 'S', timezone: 'UTC', feed }),
  );
  expect(fairInterval(store, systems[0])).toBe(120_000);
  let now = NOON;
  const spend = () => rationing(store, 's0', feed, () => now)(new URL(feed.url));
  for (let request = 0; request < 300; request++) spend();
  expect(spend).toThrow('300 requests an hour are used up');
  now += 3_600_000;
  expect(spend).not.toThrow();
});

it('an ETag spares the body, and the counts still count for the new moment', async () => {
  const answer = (request, response) =>
    request.headers['if-none-match'] === '"v1"'
      ? response.writeHead(304).end()
      : reply(200, { etag: '"v1"' }, JSON.stringify(status([rack('a')])))(request, response);
  const feed = await startGbfs({ '/station_status': answer });
  const town = recorder(feed.url);
  await town.poll();
  await town.poll(1);
  expect(feed.requests.at(-1).headers['if-none-match']).toBe('"v1"');
  expect(await town.rows()).toHaveLength(2);
});

it.each([
  ['that never ends', (_, response) => response.write('{'), 'no answer within 0.3 s'],
  [
    'that unpacks past the cap',
    reply(200, { 'content-encoding': 'gzip' }, gzipSync(Buffer.alloc(3 * 2 ** 20))),
    'larger than 1 MB',
  ],
  ['that redirects in a circle', reply(302, { location: '/feed' }), 'more than 5 redirects'],
  ['that redirects to a file', reply(302, { location: 'file:///feed.json' }), 'must start with http'],
])('a reply %s is a failed poll', async (_, route, reason) => {
  const feed = await startFeedServer({ '/feed': route });
  const timeout = reason.includes('0.3') ? 300 : 20_000;
  expect((await recorder(`${feed.base}/feed`, { timeout, maxBytes: 2 ** 20 }).poll()).message).toContain(reason);
});

it('a feed that hangs delays no other, and stopping does not wait for it', async () => {
  const [slow, quick] = [await startFeedServer({ '/feed': never }), await startGbfs()];
  const { store, poller } = recorder(`${slow.base}/feed`, { timeout: 600_000 });
  poller.start();
  store.systems.save({ id: 'zoo', name: 'Added later', timezone: 'UTC', feed: { url: quick.url, headers: {} } });
  await expect.poll(() => store.polls.recent('zoo').length).toBe(1);
  await poller.stop();
  expect([slow.requests.length, store.polls.recent('town').length]).toEqual([1, 0]);
});

it('two pollers on one folder never poll a system at once, or twice in an interval', async () => {
  const feed = await startGbfs();
  const first = recorder(feed.url);
  const second = new Poller(openStore(first.store.folder), { now: () => first.clock.now });
  onTestFinished(() => second.stop());
  const underWay = first.poller.tick();
  await expect(second.pollNow('town')).rejects.toThrow('being polled by another process');
  await Promise.all([underWay, second.tick()]);
  await second.tick();
  expect(feed.count('/station_status')).toBe(1);
});

it('the poll log is bounded', () => {
  const { store } = recorder('http://127.0.0.1/');
  for (let at = 0; at < POLL_LOG_LENGTH + 5; at++)
    store.polls.append('town', { at, duration: 0, outcome: 'stored', stations: 1, dropped: 0, message: null });
  const polls = store.polls.recent('town', 10_000);
  expect([polls.length, polls.at(-1).at]).toEqual([POLL_LOG_LENGTH, 5]);
});

it('retention drops whole days that are too old, and a finished day becomes one segment', async () => {
  const town = recorder((await startGbfs()).url, { settings: { keep: 2 * 86_400_000 } });
  for (const minutes of [0, 1440, 1, 1, 1440, 1440]) await town.poll(minutes);
  await town.poller.tidy();
  expect((await town.store.observations.days('town')).map(({ name, segments }) => [name.slice(-5), segments])).toEqual([
    ['09.03', 1],
    ['09.04', 1],
    ['09.05', 1],
  ]);
});

describe('keys', () => {
  it('are sent to the feed, and appear nowhere else, even when it echoes them', async () => {
    const feed = await startGbfs({
      '/station_status': status([rack('a'), rack('b', 'bad key: header-secret query-secret')]),
    });
    const town = recorder(`${feed.url}?apiKey=query-secret`, { headers: { 'X-Key': 'header-secret' } });
    await town.poll();
    feed.routes['/station_status'] = reply(403);
    await town.poll(1);
    expect(feed.requests.every(({ headers }) => headers['x-key'] === 'header-secret')).toBe(true);
    const shown = JSON.stringify([
      town.store.polls.recent('town'),
      await describeSystem(town.store, town.store.systems.get('town')),
    ]);
    expect(shown).toMatch(/HTTP 403.*bad key/);
    expect(shown).not.toContain('secret');
  });

  it('do not follow a link or a redirect to another host', async () => {
    const other = await startGbfs();
    const feed = await startFeedServer({ '/start': reply(302, { location: other.url }) });
    expect((await recorder(`${feed.base}/start`, { headers: { 'X-Key': 'header-secret' } }).poll()).outcome).toBe(
      'stored',
    );
    expect([feed, other].map(({ requests }) => requests.some(({ headers }) => headers['x-key']))).toEqual([
      true,
      false,
    ]);
  });
});

describe('a public feed', () => {
  // All on loopback: here 127.0.0.1 plays the public address, and 127.0.0.2 the private one.
  const network = {
    resolve: async (name) => [name === 'public.test' ? '127.0.0.1' : '127.0.0.2'],
    isPrivate: (address) => address === '127.0.0.2',
  };

  it.each(['inside.test', '127.0.0.2'])('cannot lead the poller to %s, by a link or by a redirect', async (host) => {
    const feed = await startFeedServer();
    const inside = `http://${host}:${feed.port}`;
    Object.assign(feed.routes, {
      '/link': discovery(inside, ['station_status']),
      '/redirect': reply(302, { location: `${inside}/x` }),
    });
    for (const path of ['/link', '/redirect']) {
      expect((await recorder(`http://public.test:${feed.port}${path}`, network).poll()).message).toContain(
        'which is a private address',
      );
    }
  });

  it('cannot turn private by changing what its name resolves to', async () => {
    const addresses = ['127.0.0.1', '127.0.0.2'];
    const feed = await startFeedServer({
      '/feed': reply(200, { connection: 'close' }, JSON.stringify(status([rack('a')]))),
    });
    const town = recorder(`http://public.test:${feed.port}/feed`, {
      ...network,
      resolve: async () => [addresses.shift()],
    });
    expect((await town.poll()).outcome).toBe('stored');
    expect((await town.poll(1)).message).toContain('private address');
  });

  it('is told from a private one by its address', () => {
    expect(
      [
        '10.1.2.3',
        '172.31.0.1',
        '192.168.0.1',
        '169.254.1.1',
        '127.0.0.1',
        '::1',
        '::ffff:10.0.0.1',
        'fd00::1',
        'fe80::1',
      ].filter((each) => !isPrivateAddress(each)),
    ).toEqual([]);
    expect(['203.0.113.5', '172.32.0.1', '2001:db8::1'].filter(isPrivateAddress)).toEqual([]);
  });
});

import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Monitor } from '@/server/monitoring';
import { rackwatch, startServer } from '../support/command';
import { startGbfs } from '../support/feed-server';
import { scratchFolder } from '../support/scratch';
import { cityWith, openStore, seen } from '../support/store';

/** Unlike fetch, this can send any Host and Origin, as a browser would for another site's page. */
const send = (url, { body, ...options } = {}) =>
  new Promise((resolve, reject) => {
    request(url, options, async (response) =>
      resolve({ status: response.statusCode, headers: response.headers, body: await text(response) }),
    )
      .on('error', reject)
      .end(body);
  });

describe('a server with no data', () => {
  const data = scratchFolder();
  let server;
  beforeAll(async () => {
    server = await startServer(data, { args: ['--engine-port', '0'], closeWith: () => {} });
  });
  afterAll(() => server.stop());

  it('makes a demo that is marked as simulated, and records nothing', async () => {
    expect(JSON.parse((await send(`${server.url}/api/systems`)).body).systems).toMatchObject([
      { id: 'demo', simulated: true, feedHost: null },
    ]);
  });

  it('prints nothing but its addresses on stdout', () => {
    expect(server.output.stdout).toMatch(/^The engine is at \S+\nRackwatch is at \S+\n$/);
  });

  it('gives the same CSV as the command line', async () => {
    const { body, headers } = await send(`${server.url}/api/systems/demo/fill?by=hour-of-day&radius=800&format=csv`);
    expect(body).toBe(
      (await rackwatch(data, ['export', 'fill', '--system', 'demo', '--by', 'hour-of-day', '--radius', '800'])).stdout,
    );
    expect(headers['content-disposition']).toBe('attachment; filename="demo-simulated-fill.csv"');
  });

  it.each([
    ['/api/systems/atlantis/fill', 404, 'unknown system'],
    ['/api/systems/demo/nothing', 404, 'unknown report'],
    ['/api/systems/demo/fill?radius=-1', 400, 'radius'],
    ['/api/systems/demo/fill?format=pdf', 400, 'format'],
    ['/api/systems/demo/fill?format=geojson', 400, 'no place'],
  ])('answers %s with %i and one line', async (path, status, reason) => {
    const reply = await send(server.url + path);
    expect([reply.status, JSON.parse(reply.body)]).toEqual([status, { error: expect.stringContaining(reason) }]);
  });

  it('picks up a system that is added from the command line, and counts its polls', async () => {
    const feed = await startGbfs();
    await rackwatch(data, ['add', 'town', feed.url, '--every', '1s']);
    await expect
      .poll(async () => (await send(`${server.url}/api/metrics`)).body)
      .toMatch(/^rackwatch_polls_total\{system="town",outcome="stored"\} \d+$/m);
    expect(await send(`${server.url}/api/health`)).toMatchObject({
      status: 200,
      body: '{"healthy":true,"recorded":1,"silent":0}',
    });
    await rackwatch(data, ['remove', 'town', '--yes']);
  });

  it.each([
    ['another Origin', { origin: 'https://elsewhere.test' }],
    ['an opaque Origin', { origin: 'null' }],
    ['another port of this machine', { origin: 'http://127.0.0.1:1' }],
    ['a cross-site fetch', { 'sec-fetch-site': 'cross-site' }],
    ['a name that was pointed here', { host: 'elsewhere.test', origin: 'http://elsewhere.test' }],
  ])('refuses %s, on both ports', async (_, headers) => {
    const replies = [
      await send(`${server.url}/api/systems/demo`, { method: 'DELETE', headers }),
      await send(`${server.engineUrl}/planted/_doc`, { method: 'POST', headers, body: '{}' }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([403, 403]);
  });

  it('lets a link from another site open a page, under a content security policy', async () => {
    const { status, headers } = await send(`${server.url}/s/demo`, {
      headers: { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' },
    });
    expect([status, headers['content-security-policy']]).toEqual([
      200,
      expect.stringMatching(/script-src 'self' 'nonce-[^']+';.*frame-ancestors 'none'/),
    ]);
  });
});

it.each([
  [[], 401],
  [['--public-read'], 200],
])(
  'with a token and %j, reading without it gives %i; changes and the engine always need it',
  async (flags, readStatus) => {
    const token = 'a-token-of-some-length';
    const { url, engineUrl } = await startServer((await cityWith([seen('a', '2024-09-02T08:00Z', 1, 1)])).folder, {
      args: ['--engine-port', '0', ...flags],
      env: { RACKWATCH_TOKEN: token },
    });
    const statuses = async (headers) => {
      const change = { method: 'PATCH', body: '{"every":"5m"}', headers };
      return [
        await send(`${url}/api/systems`, { headers }),
        await send(`${url}/api/systems/city`, change),
        await send(engineUrl, { headers }),
      ].map(({ status }) => status);
    };
    expect(await statuses({})).toEqual([readStatus, 401, 401]);
    expect(await statuses({ authorization: 'Bearer wrong' })).toEqual([readStatus, 401, 401]);
    expect(await statuses({ authorization: `Bearer ${token}` })).toEqual([200, 200, 200]);
    expect(await statuses({ authorization: `Basic ${btoa(`anyone:${token}`)}`, host: 'bikes.test' })).toEqual([
      200, 200, 200,
    ]);
  },
);

it('a server whose log has lost its reader goes on recording, and stops when told to', async () => {
  const [feed, data] = [await startGbfs(), scratchFolder()];
  await rackwatch(data, ['add', 'town', feed.url, '--every', '1s']);
  const server = await startServer(data, { env: { RACKWATCH_LOG: 'debug' }, closeWith: () => {} });
  onTestFinished(() => server.child.kill('SIGKILL'));
  server.child.stderr.destroy();
  const polled = feed.count('/station_status');
  await expect.poll(() => feed.count('/station_status')).toBeGreaterThan(polled + 3);
  expect((await server.stop()).code).toBe(0);
});

it('health turns bad when good polls stop, and good again when one succeeds', () => {
  const store = openStore();
  store.systems.save({ id: 'town', name: 'Town', timezone: 'UTC', feed: { url: 'http://127.0.0.1/', headers: {} } });
  let now = 0;
  const monitor = new Monitor(store, () => now);
  const log = (outcome) =>
    store.polls.append('town', { at: now, duration: 0, outcome, stations: 0, dropped: 0, message: null });
  const states = [monitor.health().healthy];
  now += 16 * 60_000;
  states.push(monitor.health().healthy);
  log('stored');
  states.push(monitor.health().healthy);
  for (let failure = 0; failure < 5; failure++) log('failed');
  expect([...states, monitor.health().healthy]).toEqual([true, false, true, false]);
});

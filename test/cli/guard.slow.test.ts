import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Store } from '@/store/store';
import { startServer } from '../support/command';
import { scratchFolder } from '../support/scratch';
import { addObservations, seen } from '../support/store';

const TOKEN = 'a-token-of-some-length';
const authorization = `Bearer ${TOKEN}`;
const H2C = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AAMAAABk' };
const WEBSOCKET = { connection: 'Upgrade', upgrade: 'websocket' };

const send = (url, { body, ...options } = {}) =>
  new Promise((resolve, reject) => {
    request(url, { agent: false, ...options }, async (response) =>
      resolve({ status: response.statusCode, body: await text(response) }),
    )
      .on('error', reject)
      .end(body);
  });
const statusOf = async (url, options) => (await send(url, options)).status;
const rename = (headers, name = 'Renamed') => ({ method: 'PATCH', body: JSON.stringify({ name }), headers });

/** A server for one suite, whose system `city` has a feed that keeps failing. */
function serverWith(env) {
  const server = {};
  beforeAll(async () => {
    const store = new Store(scratchFolder());
    await addObservations(store, [seen('a', '2024-09-02T08:00Z', 1, 1)], {
      feed: { url: 'http://127.0.0.1/', headers: {} },
    });
    store.schedules.change('city', { dueAt: Date.now() + 86_400_000 });
    for (let at = 0; at < 5; at++)
      store.polls.append('city', { at, duration: 0, outcome: 'failed', stations: 0, dropped: 0, message: null });
    await store.close();
    Object.assign(server, await startServer(store.folder, { args: ['--engine-port', '0'], env, closeWith: () => {} }));
    server.city = `${server.url}/api/systems/city`;
  });
  afterAll(() => server.stop());
  return server;
}

const hasNginx = spawnSync('nginx', ['-v']).status === 0;

/** A real nginx with this `location` block. It listens on a socket file, and so needs no port. */
async function startNginx(location) {
  const folder = scratchFolder();
  const socketPath = join(folder, 'nginx.sock');
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((each) => `${each}_temp_path ${folder};`);
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid ${folder}/pid; events {}
     http { access_log off; ${temporary.join(' ')} server { listen unix:${socketPath}; ${location} } }`,
  );
  const nginx = spawn('nginx', ['-e', 'stderr', '-c', join(folder, 'nginx.conf')], { stdio: 'inherit' });
  onTestFinished(() => void nginx.kill());
  await expect.poll(() => statusOf('http://localhost/api/alive', { socketPath }).catch(() => 0)).toBeGreaterThan(0);
  return socketPath;
}

describe('with no token', () => {
  const server = serverWith({});

  it.each([
    { 'x-forwarded-for': '203.0.113.5' },
    { 'x-forwarded-host': 'bikes.test' },
    { 'x-forwarded-proto': 'https' },
    { 'x-real-ip': '203.0.113.5' },
    { forwarded: 'for=203.0.113.5' },
    { via: '1.1 gateway' },
  ])('a request forwarded with %j is refused on both ports', async (headers) => {
    expect([await send(server.city, { method: 'DELETE', headers }), await send(server.engineUrl, { headers })]).toEqual(
      Array(2).fill({ status: 403, body: expect.stringContaining('came through a proxy') }),
    );
  });

  it('another port of this machine is another site, even if Host names no port', async () => {
    expect(await statusOf(server.city, rename({ host: 'localhost', origin: 'http://localhost:1' }))).toBe(403);
  });

  it.skipIf(!hasNginx)('nginx as it comes is refused (needs nginx)', async () => {
    const socketPath = await startNginx(`location / { proxy_pass ${server.url}; }`);
    expect(await statusOf('http://bikes.test/api/systems/city', { socketPath, method: 'DELETE' })).toBe(403);
  });
});

describe('with a token', () => {
  const server = serverWith({ RACKWATCH_TOKEN: TOKEN });

  it('a feed that is down makes the server unhealthy, but leaves it alive', async () => {
    const probed = /127\.0\.0\.1:3000(\S+?)'/.exec(readFileSync('Dockerfile', 'utf8'))[1];
    expect([await statusOf(`${server.url}/api/health`), await statusOf(server.url + probed)]).toEqual([503, 200]);
  });

  it.each([H2C, WEBSOCKET])('a request with %j is guarded and answered like any other', async (offer) => {
    const headers = { ...offer, authorization };
    for (const url of [server.city, server.city, server.engineUrl]) expect(await statusOf(url, { headers })).toBe(200);
    for (const url of [`${server.url}/nothing`, `${server.url}/_next/hmr`, server.engineUrl])
      expect(await statusOf(url, { headers: offer })).toBe(401);
    expect((await send(server.city, rename(headers, offer.upgrade))).body).toContain(`"name":"${offer.upgrade}"`);
  });

  it.each([
    [{ host: 'bikes.test' }, 200],
    [{ 'x-forwarded-host': 'bikes.test:8443' }, 200],
    [{ 'sec-fetch-site': 'same-origin' }, 200],
    [{ host: 'bikes.test', 'sec-fetch-site': 'same-site' }, 403],
    [{ host: 'bikes.test:9443' }, 403],
    [{ host: 'other.test' }, 403],
  ])('a change from a page at bikes.test:8443 that arrives with %j gets %i', async (headers, status) => {
    expect(await statusOf(server.city, rename({ authorization, origin: 'https://bikes.test:8443', ...headers }))).toBe(
      status,
    );
  });

  it.skipIf(!hasNginx)('the documented nginx recipe serves pages, changes and uploads (needs nginx)', async () => {
    const [recipe] = /location \/ \{.*?\}/s.exec(readFileSync('docs/operations.md', 'utf8'));
    const socketPath = await startNginx(recipe.replace('http://127.0.0.1:3000', server.url));
    const through = (path, options) => statusOf(`http://bikes.test:8443${path}`, { socketPath, ...options });
    const own = { authorization, origin: 'https://bikes.test:8443' };
    const upload = `/api/uploads/${crypto.randomUUID()}?role=observations&name=a.csv`;
    expect([
      await through('/s/city'),
      await through('/s/city', { headers: own }),
      await through('/api/systems/city', rename(own)),
      await through('/api/systems/city', rename({ ...own, origin: 'https://bikes.test:9443' })),
      await through(upload, { method: 'PUT', headers: own, body: Buffer.alloc(3 * 2 ** 20) }),
    ]).toEqual([401, 200, 200, 403, 200]);
  });

  it('clients that offered an upgrade and stay connected do not keep the server from ending', async () => {
    for (const url of [server.url, server.engineUrl]) {
      const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
      onTestFinished(() => void socket.destroy());
      socket.write('GET /nothing HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n\r\n');
      expect(String(await once(socket, 'data'))).toContain(' 401 ');
    }
    expect((await server.stop()).code).toBe(0);
  });
});

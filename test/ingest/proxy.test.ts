import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { FeedHttp } from '@/ingest/feeds/http';
import { proxyFor } from '@/ingest/feeds/proxy';
import { discovery, startFeedServer, startGbfs } from '../support/feed-server';
import { recorder } from './support';

/** A proxy on loopback that hands every request to `feed`, whatever host it names, and refuses to tunnel. */
async function startProxy(feed, { login = undefined } = {}) {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push(request.url);
    if (login && request.headers['proxy-authorization'] !== `Basic ${btoa(login)}`)
      return response.writeHead(407).end();
    const { pathname } = new URL(request.url);
    forward(`${feed.base}${pathname}`, { headers: request.headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    ).end();
  });
  server.on('connect', (request, socket) => {
    seen.push(`CONNECT ${request.url}`);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { seen, host: `127.0.0.1:${server.address().port}` };
}

const noSuchName = () => Promise.reject(Object.assign(new Error('no such name'), { code: 'ENOTFOUND' }));
const FILES = ['station_information', 'station_status'];

it('a feed whose name only the proxy can resolve is recorded through it, with its login', async () => {
  const feed = await startGbfs({ '/gbfs.json': discovery('http://bikes.test', FILES) });
  const proxy = await startProxy(feed, { login: 'me:p@ss' });
  const pollWith = (login) =>
    recorder('http://bikes.test/gbfs.json', {
      env: { HTTP_PROXY: `http://${login}@${proxy.host}` },
      resolve: noSuchName,
    }).poll();
  expect(await pollWith('me:p%40ss')).toMatchObject({ outcome: 'stored', stations: 2, message: null });
  expect(proxy.seen).toContain('http://bikes.test/station_status');
  expect((await pollWith('me:wrong')).message).toBe(
    `the feed at bikes.test: the proxy at ${proxy.host} wants a user and password, or other ones`,
  );
});

it('HTTPS goes by a tunnel, and a refusal names the proxy', async () => {
  const proxy = await startProxy(await startFeedServer());
  const { poll } = recorder('https://bikes.test/gbfs.json', { env: { https_proxy: proxy.host }, resolve: noSuchName });
  expect((await poll()).message).toContain(`could not be reached through the proxy at ${proxy.host} (HTTP 403)`);
  expect(proxy.seen).toEqual(['CONNECT bikes.test:443']);
});

it.each(['127.0.0.1:1', 'localhost', 'printer.internal', 'inside.test'])(
  'a public feed cannot lead through the proxy to %s',
  async (host) => {
    const feed = await startGbfs({ '/gbfs.json': discovery(`http://${host}`, FILES) });
    const proxy = await startProxy(feed);
    const resolve = (name) => (name === 'inside.test' ? Promise.resolve(['127.0.0.1']) : noSuchName());
    const { poll } = recorder('http://bikes.test/gbfs.json', { env: { HTTP_PROXY: proxy.host }, resolve });
    expect((await poll()).message).toContain('which is a private address');
    expect(new Set(proxy.seen)).toEqual(new Set(['http://bikes.test/gbfs.json']));
  },
);

it('a host in NO_PROXY is reached directly', async () => {
  const feed = await startGbfs();
  const proxy = await startProxy(feed);
  const { poll } = recorder(feed.url, { env: { HTTP_PROXY: proxy.host, NO_PROXY: 'other.test, 127.0.0.0/8' } });
  expect((await poll()).outcome).toBe('stored');
  expect(proxy.seen).toEqual([]);
});

it.each([
  ['*', 'http://a.test', true],
  ['city.test', 'http://city.test', true],
  ['City.test', 'http://bikes.city.test', true],
  ['.city.test', 'http://city.test', true],
  ['*.city.test', 'http://bikes.city.test.', true],
  ['city.test', 'http://velocity.test', false],
  ['city.test:80', 'http://city.test', true],
  ['city.test:8080', 'http://city.test', false],
  ['::1', 'http://[::1]:3000', true],
  ['[::1]:3000', 'http://[::1]:3001', false],
  ['127.0.0.0/30', 'http://127.0.0.4', false],
  ['127.0.0.0/99', 'http://127.0.0.1', false],
  ['0.1', 'http://127.0.0.1', false],
])('NO_PROXY=%s exempts %s: %s', (entry, address, isExempt) => {
  expect(proxyFor(new URL(address), { HTTP_PROXY: 'proxy.test:3128', no_proxy: entry }) === undefined).toBe(isExempt);
});

it('a proxy of another kind is refused by the name of its variable alone', () => {
  expect(() => proxyFor(new URL('https://a.test'), { HTTPS_PROXY: 'ftp://me:secret@proxy.test' })).toThrow(
    /^HTTPS_PROXY is not an address of the form http:\/\/host:port$/,
  );
});

it('a download keeps its range over a redirect, through the proxy', async () => {
  const feed = await startFeedServer({
    '/old': (_, response) => response.writeHead(302, { location: '/new' }).end(),
    '/new': (request, response) => response.writeHead(206).end(request.headers.range),
  });
  const env = { HTTP_PROXY: (await startProxy(feed)).host };
  const http = new FeedHttp({ url: 'http://files.test/old', headers: {} }, { env, resolve: noSuchName });
  onTestFinished(() => http.close());
  const reply = await http.open(http.start, { range: 'bytes=5-' });
  expect([reply.status, await reply.text()]).toEqual([206, 'bytes=5-']);
});

import { request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { ChangeWatcher } from '@/store/backends/embedded/change-watcher';
import { RestThreads } from '@/store/backends/embedded/rest-threads';
import { openEngine, restOf } from '../engine/support';
import { rackwatch } from '../support/command';
import { serveEngine } from '../support/engine-server';
import { scratchFolder } from '../support/scratch';
import { cityWith, rowsOf, seen } from '../support/store';

/** `fetch` cannot send a body with GET, nor one of no stated length. */
function send(url, { method = 'POST', headers = {}, body } = {}) {
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method, headers }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, json: JSON.parse(text) });
    });
    outgoing.on('error', reject).write(body);
    outgoing.end();
  });
}

it('takes a search in the body of a GET', async () => {
  const url = await serveEngine();
  for (const n of [1, 2]) await send(`${url}/docs/_doc?refresh`, { body: JSON.stringify({ n }) });
  const body = '{"query":{"term":{"n":2}}}';
  const { json } = await send(`${url}/docs/_search`, {
    method: 'GET',
    body,
    headers: { 'content-length': body.length },
  });
  expect(json.hits.hits.map(({ _source }) => _source)).toEqual([{ n: 2 }]);
});

it('refuses a body that is too large, as sent or once unpacked, and one that cannot be unpacked', async () => {
  const url = `${await serveEngine({ maxBytes: 1000 })}/docs/_doc`;
  const large = JSON.stringify({ text: 'a'.repeat(5000) });
  const gzip = { 'content-encoding': 'gzip' };
  const attempts = [
    { body: large, headers: { 'content-length': large.length } },
    { body: large },
    { body: gzipSync(large), headers: gzip },
    { body: '{}', headers: gzip },
    { body: '{}', headers: { 'content-encoding': 'br' } },
    { body: gzipSync('{}'), headers: gzip },
  ];
  const statuses = [];
  for (const attempt of attempts) statuses.push((await send(url, attempt)).status);
  expect(statuses).toEqual([413, 413, 413, 400, 415, 201]);
});

it('tells the engine when a client has gone', async () => {
  const client = new AbortController();
  let signal;
  function answer(_, given) {
    signal = given;
    client.abort();
    return new Promise(() => {});
  }
  await expect(fetch(await serveEngine({ answer }), { signal: client.signal })).rejects.toThrow();
  await expect.poll(() => signal.aborted).toBe(true);
});

it('is refused together with a cluster', async () => {
  const env = { RACKWATCH_CLUSTER: 'http://127.0.0.1:9' };
  const { code, stderr } = await rackwatch(scratchFolder(), ['serve', '--port', '0', '--engine-port', '0'], { env });
  expect([code, stderr]).toEqual([
    expect.toSatisfy((value) => value > 0),
    expect.stringContaining('--engine-port opens the embedded engine'),
  ]);
});

async function cityOnThreads(observations) {
  const store = await cityWith(observations);
  const threads = new RestThreads(store.folder);
  onTestFinished(() => threads.close());
  const post = (url, body, signal) => threads.handle({ method: 'POST', url, body: JSON.stringify(body) }, signal);
  return { store, threads, post };
}

const START = Date.parse('2024-09-02T10:00:00Z');
const minutes = (count) => Array.from({ length: count }, (_, minute) => seen('a', START + minute * 60_000, 0, 10));

it('keeps reports in step with what is written and deleted through it', async () => {
  const { store, threads, post } = await cityOnThreads(minutes(11));
  const emptyMinutes = async () => (await rowsOf(store, 'city', 'outages')).map((row) => row.empty_minutes)[0] ?? 0;
  const before = await emptyMinutes();
  await post(`/bikes-city/_update/a@${START}`, { doc: { bicycles: 5 } });
  expect(await emptyMinutes()).toBe(before - 1);
  await threads.handle({ method: 'DELETE', url: '/bikes-city-2024.09.02' });
  expect(await emptyMinutes()).toBe(0);
});

it('marks a day as changed before the write is committed, so that a crash cannot leave its reports stale', async () => {
  const store = await cityWith(minutes(11));
  const watcher = new ChangeWatcher(join(store.folder, 'systems.db'));
  onTestFinished(() => watcher.close());
  const emptyMinutes = async () => (await rowsOf(store, 'city', 'outages'))[0].empty_minutes;
  const before = await emptyMinutes();
  const engine = openEngine(join(store.folder, 'engine.db'), { onChange: (index) => watcher.beforeCommit(index) });
  restOf(engine)(`POST /bikes-city/_update/a@${START}?refresh=true`, { doc: { bicycles: 5 } });
  expect(await emptyMinutes()).toBe(before - 1);
});

it('cancels a search that is no longer wanted, and goes on to the next', async () => {
  const { post } = await cityOnThreads(minutes(600));
  await post('/bikes-city/_count', {});
  const script = "long n = doc['timestamp'].value.millis; for (int i = 0; i < 50000; i++) n += i; return n > 0";
  const client = new AbortController();
  const slow = post('/bikes-city/_search', { query: { script: { script } } }, client.signal);
  const waiting = post('/bikes-city/_count', {}, client.signal).catch(({ name }) => name);
  setImmediate(() => client.abort());
  expect([(await slow).body, await waiting]).toEqual([
    expect.stringContaining('task_cancelled_exception'),
    'AbortError',
  ]);
  expect(JSON.parse((await post('/bikes-city/_count', {})).body).count).toBe(600);
});

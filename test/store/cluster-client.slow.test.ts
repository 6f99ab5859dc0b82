import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { BULK_BYTES } from '@/store/backends/cluster/bulk';
import { ClusterBackend } from '@/store/backends/cluster/cluster-backend';
import { startFeedServer } from '../support/feed-server';
import { scratchFolder } from '../support/scratch';

// A real cluster cannot be made to give these replies on demand. test/cluster has the tests against a real one.

const SHARDS = { total: 2, successful: 2, failed: 0 };
const FOUND = { timed_out: false, _shards: SHARDS, hits: { total: { value: 7 }, hits: [] } };
const answer = (response, status, json) =>
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));

function connect(addresses, settings = {}) {
  const backend = new ClusterBackend({ addresses, firstPause: 1, ...settings });
  onTestFinished(() => backend.close());
  return backend;
}

/** `statusOf` decides each item's fate from its id and the number of the request. */
async function bulkServer(statusOf) {
  const batches = [];
  const server = await startFeedServer({
    '/docs/_refresh': (_, response) => answer(response, 200, { _shards: SHARDS }),
    async '/_bulk'(request, response) {
      const body = await text(request);
      const ids = [...body.matchAll(/"_id":"(\w+)"/g)].map((match) => match[1]);
      if (batches.push({ ids, size: body.length }) === 1) return answer(response, 429, {});
      const itemOf = (_id, status = statusOf(_id, batches.length)) => ({
        index: {
          _id,
          status,
          ...(status < 300 ? { result: 'created' } : { error: { type: 'x', reason: `status ${status}` } }),
        },
      });
      answer(response, 200, { items: ids.map((id) => itemOf(id)) });
    },
  });
  const write = (ids, document = {}) =>
    connect(server.base).write(ids.map((id) => ({ action: 'index', index: 'docs', id, document })));
  return { batches, write };
}

it('a bulk that meets 429s sends again only what failed', async () => {
  const { batches, write } = await bulkServer((id, request) => (id === 'b' && request < 4 ? 429 : 201));
  expect([await write(['a', 'b', 'c']), batches.map(({ ids }) => ids.join(''))]).toEqual([
    { created: 3, replaced: 0 },
    ['abc', 'abc', 'b', 'b'],
  ]);
});

it('a refused document is an error at once, and a cluster that stays busy is one in the end', async () => {
  await expect((await bulkServer(() => 400)).write(['a'])).rejects.toThrow(
    'refused the request: document [a]: status 400',
  );
  await expect((await bulkServer(() => 429)).write(['a'])).rejects.toThrow('is not available');
});

it('bulk requests are bounded in size', async () => {
  const { batches, write } = await bulkServer(() => 201);
  await write(
    Array.from({ length: 100 }, (_, n) => `d${n}`),
    { text: 'x'.repeat(100_000) },
  );
  expect([batches.length, batches.every(({ size }) => size < BULK_BYTES + 101_000)]).toEqual([4, true]);
});

it.each([
  [{ timed_out: true }, 'timed out'],
  [
    { _shards: { total: 2, successful: 1, failed: 1, failures: [{ reason: { type: 'x', reason: 'disk error' } }] } },
    'only 1 of 2 shards answered (disk error)',
  ],
  [{ _shards: { total: 2, successful: 1, failed: 0 } }, 'only 1 of 2 shards'],
])('a search that answers with %j is an error', async (fault, reason) => {
  const { base } = await startFeedServer({
    '/docs/_search': (_, response) => answer(response, 200, { ...FOUND, ...fault }),
  });
  await expect(connect(base).search('docs', {})).rejects.toThrow(reason);
});

it('a password or an API key is sent, and never repeated in an error', async () => {
  const server = await startFeedServer({ '/docs/_search': (_, response) => answer(response, 401, {}) });
  const failures = [
    connect(server.base.replace('//', '//ada:p%40ss-secret@')),
    connect(server.base, { apiKey: 'key-secret' }),
  ];
  for (const backend of failures)
    await expect(backend.search('docs', {})).rejects.toThrow(/^(?!.*secret).*refused the credentials/);
  expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([
    `Basic ${btoa('ada:p@ss-secret')}`,
    'ApiKey key-secret',
  ]);
});

it("a cluster's own certificate is trusted only when it is given", async () => {
  const folder = scratchFolder();
  const [key, caFile] = [join(folder, 'key.pem'), join(folder, 'ca.pem')];
  execFileSync(
    'openssl',
    [
      'req',
      '-x509',
      '-newkey',
      'rsa:2048',
      '-nodes',
      '-keyout',
      key,
      '-out',
      caFile,
      '-subj',
      '/CN=test',
      '-addext',
      'subjectAltName=IP:127.0.0.1',
    ],
    { stdio: 'ignore' },
  );
  const server = createServer({ key: readFileSync(key), cert: readFileSync(caFile) }, (_, response) =>
    answer(response, 200, FOUND),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const address = `https://127.0.0.1:${server.address().port}`;
  await expect(connect(address).search('docs', {})).rejects.toThrow('certificate');
  expect((await connect(address, { caFile }).search('docs', {})).total).toBe(7);
});

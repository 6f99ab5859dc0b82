import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeColumn } from '@/engine/segment/codec';
import { CodedError } from '@/lib/errors';
import { Connection } from '@/lib/sqlite';
import { explain } from '@/store/explain';
import { CLI, launch, rackwatch, startServer } from '../support/command';
import { propertyRuns } from '../support/compare';
import { startGbfs } from '../support/feed-server';
import { csvRows } from '../support/real-data';
import { scratchFile, scratchFolder } from '../support/scratch';
import { addObservations, cityWith, rowsOf, seen } from '../support/store';
import { batchAt } from './batches';

/** Counts that do not compress well, over many days. */
const noisyTable = (rows) =>
  scratchFile(
    'noise.csv',
    [
      'time,station,bikes,docks,lat,lon',
      ...Array.from(
        { length: rows },
        (_, n) =>
          `${1_700_000_000 + Math.floor(n / 100) * 1200},s${n % 100},${(n * n) % 997},${(n * n * 7) % 991},60,10`,
      ),
    ].join('\n'),
  );

const exported = async (data, system) => (await rackwatch(data, ['export', 'observations', '--system', system])).stdout;

function inEngineFile(folder, work) {
  const sqlite = new Connection(join(folder, 'engine.db'));
  const result = work(sqlite);
  sqlite.close();
  return result;
}

it('a full disk is named as the cause, and the same process writes again once there is room', async () => {
  const store = await cityWith(batchAt(0));
  const sqlite = store.backend.engine.storage.database.$client;
  const limitPages = (pages) => sqlite.pragma(`max_page_count = ${pages}`);
  const large = Array.from({ length: 5000 }, (_, n) => seen(crypto.randomUUID(), '2024-01-01T00:00Z', n % 50, 1));
  limitPages(1);
  expect(await addObservations(store, large).catch(explain)).toContain('the disk is full');
  expect(await rowsOf(store, 'city', 'observations')).toHaveLength(40);
  limitPages(1e9);
  await addObservations(store, large);
  expect(await rowsOf(store, 'city', 'observations')).toHaveLength(5040);
});

it('an import that the system stops from writing fails in one line, and finishes when run again', async () => {
  const [data, file] = [scratchFolder(), noisyTable(120_000)];
  const limited = await rackwatch(data, ['import', 'town', file], {
    program: ['bash', '-c', 'ulimit -f 300; exec "$@"', '-', process.execPath, CLI],
  });
  expect([limited.code, limited.stderr.trimEnd().split('\n').at(-1)]).toEqual([
    1,
    expect.stringMatching(/^rackwatch: .*disk (is )?full/),
  ]);
  expect((await rackwatch(data, ['verify'])).code).toBe(0);
  await rackwatch(data, ['import', 'town', file]);
  expect((await exported(data, 'town')).split('\n')).toHaveLength(120_002);
});

it('a damaged segment is named by verify, never answered from, and never backed up', async () => {
  const { folder } = await cityWith(batchAt(1));
  inEngineFile(folder, (sqlite) => {
    const data = sqlite.prepare("select data from columns where name = 'bicycles'").pluck().get();
    data[data.length - 3] ^= 1;
    sqlite.prepare("update columns set data = ? where name = 'bicycles'").run(data);
  });
  const named = expect.stringMatching(
    /column \[bicycles\] of segment \d+ in index \[bikes-city-2020.01.01\] fails its checksum/,
  );
  expect(await rackwatch(folder, ['verify'])).toMatchObject({ code: 1, stdout: named });
  expect(await rackwatch(folder, ['export', 'fill', '--system', 'city', '--split', 'none'])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: named,
  });
  expect(await rackwatch(folder, ['backup', join(scratchFolder(), 'copy')])).toMatchObject({ code: 1, stderr: named });
});

it('a damaged summary, which could make a search pass a segment by, is refused too, and its day can be dropped', async () => {
  const { folder } = await cityWith(batchAt(1));
  inEngineFile(folder, (sqlite) => sqlite.exec("update segments set summaries = replace(summaries, '[157', '[158')"));
  const named = expect.stringMatching(/summary of segment \d+ in index \[bikes-city-2020.01.01\] fails its checksum/);
  expect(await rackwatch(folder, ['verify'])).toMatchObject({ code: 1, stdout: named });
  expect(await rackwatch(folder, ['export', 'observations', '--system', 'city'])).toMatchObject({
    code: 1,
    stderr: named,
  });

  const { engineUrl } = await startServer(folder, { args: ['--engine-port', '0'] });
  expect((await fetch(`${engineUrl}/bikes-city-2020.01.01`, { method: 'DELETE' })).status).toBe(200);
  expect((await rackwatch(folder, ['verify'])).code).toBe(0);
});

it('any change to the bytes of a column is refused', async () => {
  const { folder } = await cityWith(batchAt(1));
  const blobs = inEngineFile(folder, (sqlite) => sqlite.prepare('select data from columns').pluck().all());
  const damage = fc.record({
    blob: fc.constantFrom(...blobs),
    at: fc.nat(),
    flip: fc.integer({ min: 1, max: 255 }),
    isCut: fc.boolean(),
  });
  const property = fc.property(damage, ({ blob, at, flip, isCut }) => {
    const copy = Buffer.from(isCut ? blob.subarray(0, at % blob.length) : blob);
    if (!isCut) copy[at % copy.length] ^= flip;
    expect(() => decodeColumn(copy, 'it')).toThrow(CodedError);
  });
  fc.assert(property, propertyRuns(2000));
});

it.each(['engine.db', 'systems.db'])('a %s from a newer format is refused untouched', async (name) => {
  const data = scratchFolder();
  await rackwatch(data, ['import', 'town', noisyTable(10)]);
  const sqlite = new Connection(join(data, name));
  sqlite.pragma('user_version = 99');
  sqlite.close();
  const before = readFileSync(join(data, name));
  for (const args of [['systems'], ['serve', '--port', '0']]) {
    expect(await rackwatch(data, args)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^rackwatch: .*has format 99.*upgrade to open it\n$/),
    });
  }
  expect(readFileSync(join(data, name)).equals(before)).toBe(true);
});

it('server, import, export and backup work on one folder at once, and the backup restores', async () => {
  const [data, feed, backup] = [scratchFolder(), await startGbfs(), join(scratchFolder(), 'copy')];
  await rackwatch(data, ['add', 'live', feed.url, '--every', '1s']);
  const server = await startServer(data);
  const together = await Promise.all(
    [
      ['import', 'town', noisyTable(60_000)],
      ['export', 'outages', '--system', 'live'],
      ['backup', join(scratchFolder(), 'early')],
    ].map((args) => rackwatch(data, args)),
  );
  expect(together.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect((await (await fetch(`${server.url}/api/systems/town`)).json()).observations).toBe(60_000);
  expect((await rackwatch(data, ['backup', backup])).code).toBe(0);
  expect((await rackwatch(data, ['restore', backup, '--yes'])).stderr).toContain('is in use');
  expect(await server.stop()).toMatchObject({ code: 0 });

  const original = await exported(data, 'town');
  writeFileSync(join(data, 'engine.db'), 'ruined');
  expect(await rackwatch(data, ['restore', backup])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--yes'),
  });
  expect((await rackwatch(data, ['restore', backup, '--yes'])).stdout).toContain('What was there before is in');
  expect([(await exported(data, 'town')) === original, csvRows(await exported(data, 'live')).length > 2]).toEqual([
    true,
    true,
  ]);
});

it('SIGTERM lets the write in hand finish, begins no other, and keeps what was stored', async () => {
  const data = scratchFolder();
  await rackwatch(data, ['import', 'other', noisyTable(10)]);
  const [engine, systems] = ['engine.db', 'systems.db'].map((name) => new Connection(join(data, name)));
  // The import's first write waits for this lock, so the signal comes during that write however fast the import is.
  engine.exec('BEGIN IMMEDIATE');
  const importing = launch(data, ['import', 'town', noisyTable(50_000)]);
  await expect.poll(() => systems.prepare("select id from systems where id = 'town'").get()).toBeDefined();
  importing.child.kill('SIGTERM');
  engine.exec('ROLLBACK');
  for (const connection of [engine, systems]) connection.close();
  expect(await importing.ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('what was stored so far is kept'),
  });
  const firstDay = csvRows(await exported(data, 'town'));
  expect([firstDay.length, (await rackwatch(data, ['verify'])).code]).toEqual([600, 0]);
});

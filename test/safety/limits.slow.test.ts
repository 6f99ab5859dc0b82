import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import tar from 'tar-stream';
import { expect, it } from 'vitest';
import { parseTime } from '@/ingest/common/times';
import { importFiles } from '@/ingest/files/import-files';
import { listInputs } from '@/ingest/files/inputs';
import { unpack } from '@/ingest/files/unpack';
import { UserError } from '@/lib/errors';
import { Connection } from '@/lib/sqlite';
import { rackwatch, startServer } from '../support/command';
import { propertyRuns } from '../support/compare';
import { BZIP2, SEVEN_ZIP, workbookOf, XZ, ZSTD, zipOf } from '../support/packed';
import { scratchFile, scratchFolder } from '../support/scratch';
import { openStore, rowsOf } from '../support/store';

const CAPPED = { env: { NODE_OPTIONS: '--max-old-space-size=200' } };

const ROWS = 'time,station,bikes\n1726209000,a,1\n1726209060,a,2\n';
const repeated = (piece, times) => Buffer.concat(Array(times).fill(piece));

/** A tar whose one member claims to be 8 GB, and then is. */
async function endlessTar() {
  const pack = tar.pack();
  pack.entry({ name: 'README', size: 8e9 }).on('error', () => {});
  const { value: header } = await pack[Symbol.asyncIterator]().next();
  return Buffer.concat([gzipSync(header), repeated(gzipSync(Buffer.alloc(2 ** 22, ' ')), 2000)]);
}

it.each([
  ['an archive that unpacks without end', async () => gzipSync(await endlessTar()), /it unpacks to more than \d+ MB/],
  ['a line without end', () => gzipSync(`${ROWS}1726209120,"${'a'.repeat(30e6)}`), /it has a row of many megabytes/],
  ['a JSON value without end', () => gzipSync(`[{"a":"${'a'.repeat(60e6)}`), /larger than 12 MB/],
])('%s is refused within a small heap', async (_, make, reason) => {
  expect(
    await rackwatch(
      scratchFolder(),
      ['import', 'town', scratchFile('bad.gz', await make()), '--timezone', 'UTC'],
      CAPPED,
    ),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(reason),
  });
});

function endlessView() {
  const path = join(scratchFolder(), 'endless.db');
  const database = new Connection(path);
  database.exec(`CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)
    SELECT hex(zeroblob(500000)) AS text FROM n`);
  database.close();
  return readFileSync(path);
}

const sharedCells = `<row>${'<c t="s"><v>0</v></c>'.repeat(10)}</row>`.repeat(2000);

it.each([
  ['xz', () => repeated(XZ.spaces, 100)],
  ['bzip2', () => repeated(BZIP2.spaces, 100)],
  ['zstd', () => repeated(ZSTD.spaces, 100)],
  ['7z', () => SEVEN_ZIP.zeros],
  ['zip', () => zipOf(Object.fromEntries([1, 2, 3, 4].map((n) => [n, repeated(ZSTD.spaces, 25)])))],
  ['xlsx', () => workbookOf({ Endless: sharedCells }, { strings: [`<t>${'a'.repeat(30_000)}</t>`] })],
  ['SQLite', endlessView],
])('%s stops unpacking at the limit', async (_, make) => {
  const [input] = await listInputs([scratchFile('bad', make())], undefined, { table: 'endless' });
  let size = 0;
  async function readAll() {
    for await (const { bytes } of unpack(
      input,
      () => {},
      () => {},
    ))
      for await (const { length } of bytes) size += length;
  }
  await expect(readAll()).rejects.toThrow('it unpacks to more than');
  const limit = 256 * 2 ** 20 + 600 * input.size;
  expect([size > 0.9 * limit, size <= limit]).toEqual([true, true]);
});

it('requests past a limit are refused within a small heap, and the server goes on', async () => {
  const { url } = await startServer(scratchFolder(), CAPPED);
  const ask = async (body) => {
    const response = await fetch(`${url}/api/systems/demo/console`, {
      method: 'POST',
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    return [response.status, (await response.json()).error];
  };
  const nested = (depth) =>
    Array.from({ length: depth }).reduce((query) => ({ bool: { must: query } }), { match_all: {} });
  const byTime = { terms: { field: 'timestamp', size: 5000 } };
  const cases = [
    [`{"a":"${'x'.repeat(2 ** 21)}"}`, 413, 'larger than 1 MB'],
    [`{"query":${'['.repeat(200_000)}${']'.repeat(200_000)}}`, 400, 'nested'],
    [{ query: nested(40) }, 400, 'nested'],
    [{ aggs: { a: { terms: { field: 'station', size: 200 }, aggs: { b: byTime } } } }, 400, 'too many buckets'],
    [{ aggs: { a: { sum: { script: 'while (true) {}' } } } }, 400, 'steps'],
    [{ size: 20_000 }, 400, 'Result window'],
  ];
  for (const [body, status, reason] of cases)
    expect(await ask(body)).toEqual([status, expect.stringContaining(reason)]);
  expect(await ask({ size: 0 })).toEqual([200, undefined]);
});

const SPOILED = {
  time: (row) => ({ ...row, time: 'soon' }),
  station: (row) => ({ ...row, station: '' }),
  negative: (row) => ({ ...row, bikes: -1 }),
  word: (row) => ({ ...row, bikes: 'many' }),
};

it.each([
  ['CSV', 'time,station,bikes\n', (row) => Object.values(row).join(), '1726209000,a,1,2,3'],
  ['JSON Lines', '', JSON.stringify, '{"time":17262'],
])('every row of %s is stored, repeated or rejected, each as it deserves', async (_, header, write, broken) => {
  const store = openStore();
  const fates = fc.array(fc.constantFrom('good', 'again', 'broken', ...Object.keys(SPOILED)), { maxLength: 12 });
  let systems = 0;
  const property = fc.asyncProperty(fates, async (chosen) => {
    // Enough good rows come first for the file to be a table at all.
    const all = [...Array(30).fill('good'), ...chosen];
    const rowAt = (n) => ({ time: 1726209000 + 60 * Math.floor(n / 3), station: `s${n % 3}`, bikes: n % 7 });
    const lines = all.map((fate, n) =>
      fate === 'broken' ? broken : write(fate === 'again' ? rowAt(0) : (SPOILED[fate]?.(rowAt(n)) ?? rowAt(n))),
    );
    const system = `town${systems++}`;
    const paths = [scratchFile('rows', `${header}${lines.join('\n')}\n`)];
    const summary = await importFiles(store, { system, timezone: 'UTC', snapshots: true, paths });
    const count = (fate) => all.filter((each) => each === fate).length;
    expect(summary).toMatchObject({
      read: all.length,
      stored: count('good'),
      repeated: count('again'),
      rejected: all.length - count('good') - count('again'),
    });
    expect(await rowsOf(store, system, 'observations')).toHaveLength(count('good'));
  });
  await fc.assert(property, propertyRuns(25));
});

it('a mangled file is imported or refused with a reason', async () => {
  const samples = [
    'time;station;bikes;docks\n"02.09.2024 08:00";a;1;2\n13/09/2024 8:00 PM;b;3,0;4\n',
    '{"last_updated":1726209000,"data":{"stations":[{"station_id":"a","num_bikes_available":1}]}}\n[{"timestamp":1726209000,"name":"x","bicycles":2,"location":[1,2]}]',
  ];
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', '"', '\n', '{', ']', ',', '\0', 'null', '9e99', '__proto__')),
    { maxLength: 4 },
  );
  const store = openStore();
  const outcomes = { imported: 0, refused: 0 };
  const property = fc.asyncProperty(fc.constantFrom(...samples), edits, async (sample, changes) => {
    const text = changes.reduce(
      (old, [at, cut, insert]) => old.slice(0, at % sample.length) + insert + old.slice((at % sample.length) + cut),
      sample,
    );
    const outcome = await importFiles(store, {
      system: 'town',
      timezone: 'UTC',
      dryRun: true,
      paths: [scratchFile('a', text)],
    }).catch((error) => error);
    outcomes[outcome instanceof UserError ? 'refused' : 'imported']++;
    const reasons = outcome instanceof UserError ? outcome.message : JSON.stringify(outcome.skipped);
    expect([
      outcome instanceof UserError || outcome.stored > 0,
      /is not a function|Cannot read|undefined/.test(reasons),
    ]).toEqual([true, false]);
  });
  await fc.assert(property, propertyRuns(400));
  // An import that refused everything would pass the property.
  expect(Math.min(outcomes.imported, outcomes.refused)).toBeGreaterThan(20);
});

it('any text is a time or no time, never an exception', () => {
  const units = fc.constantFrom(...'0123456789-/.:TZ+ ,eap', '2024', 'Sep', 'UTC');
  // Text at random is hardly ever more than a number, so most cases are a real time with a part replaced.
  const times = fc.constantFrom('', '2024-09-13T08:30:00+02:00', '13/09/2024 8:30 pm', '13 Sep 2024 08:30 UTC');
  const text = fc
    .tuple(times, fc.nat(25), fc.nat(2), fc.string({ unit: units, maxLength: 4 }))
    .map(([time, at, cut, insert]) => time.slice(0, at) + insert + time.slice(at + cut));
  let walls = 0;
  const property = fc.property(text, (value) => {
    const time = parseTime(value) ?? {};
    walls += 'wall' in time;
    expect(Object.values(time).filter(Number.isNaN)).toEqual([]);
  });
  fc.assert(property, propertyRuns(5000));
  expect(walls).toBeGreaterThan(50);
});

import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseTime } from '@/ingest/common/times';
import { importFiles } from '@/ingest/files/import-files';
import { UserError } from '@/lib/errors';
import { rackwatch, startServer } from '../support/command';
import { propertyRuns } from '../support/compare';
import { scratchFile, scratchFolder } from '../support/scratch';
import { openStore } from '../support/store';

const CAPPED = { env: { NODE_OPTIONS: '--max-old-space-size=200' } };

it.each([
  [
    'an archive that unpacks without end',
    () => gzipSync(Buffer.concat(Array(2000).fill(gzipSync(Buffer.alloc(2 ** 22, ' '))))),
    /unpacks to more than|it is empty/,
  ],
  [
    'a line without end',
    () => gzipSync(`time,station,bikes\n1726209000,"${'a'.repeat(30e6)}`),
    /Max Record Size|no counts/,
  ],
  ['a JSON value without end', () => gzipSync(`[{"a":"${'a'.repeat(60e6)}`), /larger than 12 MB/],
])('%s is refused within a small heap', async (_, make, reason) => {
  expect(await rackwatch(scratchFolder(), ['import', 'town', scratchFile('bad.gz', make())], CAPPED)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(reason),
  });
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

it('a mangled file is imported or refused with a reason, and every row is accounted for', async () => {
  const samples = [
    'time;station;bikes;docks\n"02.09.2024 08:00";a;1;2\n13/09/2024 8:00 PM;b;3,0;4\n',
    '{"last_updated":1726209000,"data":{"stations":[{"station_id":"a","num_bikes_available":1}]}}\n[{"timestamp":1726209000,"name":"x","bicycles":2,"location":[1,2]}]',
  ];
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', '"', '\n', '{', ']', ',', '\0', 'null', '9e99', '__proto__')),
    { maxLength: 4 },
  );
  const store = openStore();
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
    const reasons = outcome instanceof UserError ? outcome.message : JSON.stringify(outcome.skipped);
    expect([
      outcome instanceof UserError || outcome.stored > 0,
      /is not a function|Cannot read|undefined/.test(reasons),
    ]).toEqual([true, false]);
  });
  await fc.assert(property, propertyRuns(400));
});

it('any text is a time or no time, never an exception', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0123456789-/.:TZ+ ,eap', '2024', 'Sep', 'UTC'), maxLength: 30 });
  fc.assert(
    fc.property(text, (value) => void expect(Object.values(parseTime(value) ?? {}).filter(Number.isNaN)).toEqual([])),
    propertyRuns(5000),
  );
});

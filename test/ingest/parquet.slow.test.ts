import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { DuckDBInstance } from '@duckdb/node-api';
import { parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it } from 'vitest';
import { FORMATS } from '@/analytics/formats';
import { runReport } from '@/analytics/registry';
import { importFiles } from '@/ingest/files/import-files';
import { HybridReader } from '@/ingest/files/parquet/hybrid';
import { readParquet } from '@/ingest/files/parquet/parquet';
import { cellsAt } from '@/ingest/files/source-table';
import { scratchFile, scratchFolder } from '../support/scratch';
import { cityWith, openStore, rowsOf, seen } from '../support/store';

const duck = await (await DuckDBInstance.create()).connect();
const ask = async (sql) => (await duck.runAndReadAll(sql)).getRowsJson();
const typesOf = async (file) =>
  Object.fromEntries((await ask(`describe from '${file}'`)).map((row) => row.slice(0, 2)));

async function cellsOf(path) {
  const table = await readParquet({ name: path }, path);
  const rows = [];
  for await (const batch of table.batches([...table.headers.keys()])) {
    for (let row = 0; row < batch.rowCount; row++) rows.push(cellsAt(batch, row));
    batch.release();
  }
  return rows;
}

async function exported(store, name, parameters = {}) {
  const pieces = FORMATS.parquet.write(await runReport(store, 'city', name, parameters));
  return scratchFile(`${name}.parquet`, await buffer(pieces));
}

it.each([
  ['v1', 'zstd'],
  ['v2', 'zstd'],
  ['v1', 'gzip'],
  ['v2', 'brotli'],
  ['v1', 'lz4'],
  ['v1', 'snappy'],
])("DuckDB's Parquet %s in %s is read with its nulls, lists and zoneless times", async (version, codec) => {
  const path = join(scratchFolder(), 'rows.parquet');
  const columns = `timestamp '2024-01-01' + to_minutes(n // 9), if(n % 7 > 0, 's' || n % 9, null), n / 4, n % 2 = 0, [n % 3, 1]::int[], null::int, if(n > 0, time '08:05:07', null)`;
  const options = `compression ${codec}, row_group_size 2048, parquet_version ${version}`;
  await ask(`copy (select ${columns} from range(5000) t(n)) to '${path}' (${options})`);
  const wanted = Array.from({ length: 5000 }, (_, n) => [
    new Date(Date.parse('2024-01-01') + Math.floor(n / 9) * 60_000).toISOString().slice(0, -1),
    n % 7 > 0 ? `s${n % 9}` : undefined,
    n / 4,
    n % 2 === 0,
    [n % 3, 1],
    undefined,
    n > 0 ? '08:05:07' : undefined,
  ]);
  expect(await cellsOf(path)).toEqual(wanted);
});

it("columns in many pages of the second kind are read as hyparquet's own reader gives them", async () => {
  const column = (name, valueAt) => ({ name, data: Array.from({ length: 3000 }, (_, n) => valueAt(n)) });
  const columnData = [
    column('a', (n) => (n % 5 ? n % 11 : null)),
    column('b', (n) => `name ${n % 40}`),
    column('c', (n) => `${n}`),
  ];
  const file = parquetWriteBuffer({ columnData, pageSize: 700, rowGroupSize: 2000 });
  const path = join(scratchFolder(), 'pages.parquet');
  writeFileSync(path, Buffer.from(file));
  const wanted = (await parquetReadObjects({ file })).map(({ a, b, c }) => [a ?? undefined, b, c]);
  expect(await cellsOf(path)).toEqual(wanted);
});

it('a row group is cut into batches in the middle of a page, each with only the values that its rows hold', async () => {
  const path = join(scratchFolder(), 'long.parquet');
  const columns = 'n // 1000, if(n % 7 > 0, n * n % 300, null)';
  await ask(`copy (select ${columns} from range(140000) t(n)) to '${path}' (row_group_size 1000000)`);
  const cells = (await cellsOf(path)).map(String);
  expect(cells.length).toBe(140_000);
  expect(cells.findIndex((row, n) => row !== `${Math.floor(n / 1000)},${n % 7 > 0 ? (n * n) % 300 : ''}`)).toBe(-1);
  expect((await readParquet({ name: path }, path)).sample.columns[0].values).toHaveLength(21);
});

it.each([
  ['a run that is cut short', [3, 0b11100100], 2, 8],
  ['a repeated code beyond the dictionary', [16, 4], 3, 8],
  ['a packed code beyond the dictionary', [3, 0, 0, 0b10000000], 3, 8],
  ['fewer codes than rows', [8, 1], 2, 5],
])('a page with %s is refused', (_, bytes, width, count) => {
  const reader = new HybridReader(Uint8Array.from(bytes), width, 0, 3);
  expect(() => reader.read(new Int32Array(count))).toThrow('damaged');
});

it('codes may be 32 bits wide, and the last group of eight cut short', () => {
  const reader = new HybridReader(Uint8Array.of(4, 1, 1, 0, 0, 3, 7, 0, 0, 0, 0, 0, 1, 0), 32, 1, 70_000);
  expect([...reader.read(new Int32Array(4))]).toEqual([258, 258, 8, 65_537]);
});

const city = () =>
  cityWith([
    seen('007', '2024-10-27T00:30:00Z', 0, 5, { name: "'=Văn Hiến", ebikes: 0, capacity: 20, disabledLocks: 1 }),
    seen('007', '2024-10-27T01:30:00Z', 2, 3, { name: "'=Văn Hiến", ebikes: 1, capacity: 20, disabledLocks: 1 }),
    seen('2024-01-01', '2024-10-28T01:30:00Z', 1, undefined, { location: undefined, renting: false }),
  ]);

it('observations as Parquet have their types in DuckDB, and import as the same observations', async () => {
  const [store, copy] = [await city(), openStore()];
  const file = await exported(store, 'observations');
  expect(await typesOf(file)).toMatchObject({
    timestamp: 'TIMESTAMP WITH TIME ZONE',
    station: 'VARCHAR',
    bicycles: 'BIGINT',
    lat: 'DOUBLE',
    disabled_bicycles: 'BIGINT',
    renting: 'BOOLEAN',
  });
  await importFiles(copy, { system: 'city', timezone: 'Europe/Oslo', paths: [file] });
  expect(await rowsOf(copy, 'city', 'observations')).toEqual(await rowsOf(store, 'city', 'observations'));
});

it('other reports keep text as text and ratios as doubles, also with no rows', async () => {
  const store = await city();
  const episodes = await exported(store, 'episodes');
  const types = { station: 'VARCHAR', start: 'TIMESTAMP WITH TIME ZONE', minutes: 'DOUBLE' };
  expect(await ask(`select station, epoch(start), minutes from '${episodes}'`)).toEqual([['007', 1_729_989_000, 60]]);
  expect(await typesOf(episodes)).toMatchObject(types);
  expect(await typesOf(await exported(store, 'episodes', { from: '2030-01-01' }))).toMatchObject(types);
  expect(await typesOf(await exported(store, 'coverage'))).toMatchObject({ date: 'DATE', observations: 'BIGINT' });
  expect(await typesOf(await exported(store, 'stations', { station: '2024-01-01' }))).toMatchObject({
    station: 'VARCHAR',
    lat: 'DOUBLE',
  });
});

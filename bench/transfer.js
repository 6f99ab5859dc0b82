import assert from 'node:assert/strict';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { CHICAGO, inNewFolder, OSLO, withStore } from './datasets.js';
import { openDuckDb } from './duckdb.js';
import { figure, folderBytes, printTable, quantile, runNode } from './measure.js';

const ROUNDS = Number(process.env.RACKWATCH_BENCH_ROUNDS ?? 3);

const DUCKDB = `import('@duckdb/node-api').then(async ({ DuckDBInstance }) => {
  const instance = await DuckDBInstance.create(process.argv[1]);
  await (await instance.connect()).run(process.argv[2]);
  instance.closeSync();
})`;
const runDuckDb = (file, sql) => runNode(['-e', DUCKDB, file, sql]);

const runImport = (data, file) =>
  runNode(
    ['dist/cli.js', 'import', 'city', file, '--stations', CHICAGO.stations, '--timezone', CHICAGO.timezone],
    data,
  );

/** DuckDB is left to find the types, as we are, and does not check, sort or look for repeats. */
const loading = (file) =>
  `CREATE TABLE stations AS FROM '${CHICAGO.stations}'; CREATE TABLE status AS FROM '${file}'; CHECKPOINT`;

/** Our columns, less the 58 rows that we reject. It need not sort, as the file was in order of time. */
const exporting = (file) => `COPY (
  SELECT timestamp, station_id AS station, name, num_bikes_available AS bicycles, num_docks_available AS locks, lat, lon,
    NULL AS ebikes, capacity, NULL AS disabled_bicycles, NULL AS disabled_locks,
    true AS installed, is_renting = 1 AS renting, is_returning = 1 AS returning
  FROM status LEFT JOIN stations USING (station_id) WHERE num_docks_available >= 0
) TO '${file}'`;

async function askOf(file, sql) {
  const duck = await openDuckDb(file);
  return duck.ask(sql).finally(() => duck.close());
}

/** The same for two files only if they have the same rows. */
const fingerprintOf = (csv) =>
  askOf(
    ':memory:',
    `SELECT count(*), sum(hash(timestamp, station, name, bicycles, locks, lat, lon, capacity, renting, "returning")) FROM '${csv}'`,
  );

async function assertSameTotals(data, duckFile) {
  const aggs = { bicycles: { sum: { field: 'bicycles' } }, locks: { sum: { field: 'locks' } } };
  const { total, aggregations } = await withStore(data, ({ backend }) =>
    backend.search('bikes-city', { size: 0, aggs }),
  );
  const [theirs] = await askOf(
    duckFile,
    'SELECT count(*), sum(num_bikes_available), sum(num_docks_available) FROM status WHERE num_docks_available >= 0',
  );
  assert.deepEqual([total, aggregations.bicycles.value, aggregations.locks.value], theirs.map(Number));
  return total;
}

/** Starting up weighs more in a smaller file. */
function writeFirstRows(file, rowCount) {
  const text = gunzipSync(readFileSync(CHICAGO.csv));
  let end = 0;
  for (let line = 0; line <= rowCount; line++) end = text.indexOf(10, end) + 1;
  writeFileSync(file, gzipSync(text.subarray(0, end)));
}

async function round(folder, shorter, record, isChecked) {
  const path = (name) => join(folder, name);
  record(
    'Import of gzipped CSV',
    await runImport(path('csv'), CHICAGO.csv),
    await runDuckDb(path('csv.duckdb'), loading(CHICAGO.csv)),
  );
  const bytes = folderBytes(path('csv'));
  record('The same file again', await runImport(path('csv'), CHICAGO.csv));
  record(
    'Import of Parquet',
    await runImport(path('parquet'), CHICAGO.parquet),
    await runDuckDb(path('parquet.duckdb'), loading(CHICAGO.parquet)),
  );
  for (const [n, [work, file]] of [
    ['Import of its first 2 million rows', shorter],
    ['Import of its changes, carried forward', CHICAGO.changes],
  ].entries())
    record(work, await runImport(path(`${n}`), file), await runDuckDb(path(`${n}.duckdb`), loading(file)));
  const output = openSync(path('ours.csv'), 'w');
  const exported = await runNode(['dist/cli.js', 'export', 'observations', '--system', 'city'], path('csv'), output);
  closeSync(output);
  record('Export as CSV', exported, await runDuckDb(path('csv.duckdb'), exporting(path('theirs.csv'))));
  if (!isChecked) return undefined;
  assert.deepEqual(await fingerprintOf(path('ours.csv')), await fingerprintOf(path('theirs.csv')));
  await assertSameTotals(path('parquet'), path('parquet.duckdb'));
  return bytes / (await assertSameTotals(path('csv'), path('csv.duckdb')));
}

/** Whole processes, ours and DuckDB's in turn, on the real Chicago month. */
export async function compareTransfers() {
  if (!CHICAGO) return;
  const runs = new Map();
  const record = (work, ours, theirs) => runs.set(work, [...(runs.get(work) ?? []), { ours, theirs }]);
  const bytesPerRow = await inNewFolder(async (kept) => {
    const shorter = join(kept, 'shorter.csv.gz');
    writeFirstRows(shorter, 2_000_000);
    for (let n = 1; n < ROUNDS; n++) await inNewFolder((folder) => round(folder, shorter, record, false));
    return inNewFolder((folder) => round(folder, shorter, record, true));
  });
  const lists = OSLO.lists.flatMap((list) => ['--stations', list]);
  await inNewFolder(async (folder) => {
    record(
      "Import of Oslo's 1,930 JSON snapshots",
      await runNode(['dist/cli.js', 'import', 'city', OSLO.archive, ...lists], folder),
    );
  });

  const rows = [...runs].map(([work, all]) => {
    const middle = (side, key) =>
      all[0][side] &&
      quantile(
        all.map((run) => run[side][key]),
        0.5,
      );
    const [ours, theirs] = [middle('ours', 'ms'), middle('theirs', 'ms')];
    const peak = Math.max(...all.map((run) => run.ours.peak));
    const seconds = [ours / 1000, theirs && theirs / 1000, theirs && ours / theirs];
    return [work, ...[...seconds, middle('ours', 'cpu'), middle('theirs', 'cpu'), peak].map(figure)];
  });
  printTable(
    `The real Chicago month, ${figure(bytesPerRow)} bytes a row on disk`,
    ['Work', 'Seconds', 'DuckDB', "Ours over DuckDB's", 'Processor seconds', 'DuckDB', 'Peak MB'],
    rows,
  );
}

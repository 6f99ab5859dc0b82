import { appendFileSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { WORK } from './datasets.js';
import { figure, folderBytes, median, printTable, runNode, timed, withServer } from './measure.js';

const TRIPS = Number(process.env.RACKWATCH_BENCH_TRIPS ?? 5_000_000);
const STATIONS = 2200;
const SIDE = Math.ceil(Math.sqrt(STATIONS));
const MONTH = { start: Date.UTC(2024, 6, 1), length: 31 * 86_400_000 };

/**
 * A simulated month of New York's size, in the layout of its files: thirteen columns, a random id and times to the
 * millisecond on each row, and rows in no order.
 */
export function simulatedTrips(count) {
  const file = join(WORK, `simulated-trips-${count}.csv`);
  if (existsSync(file)) return file;
  let state = 1;
  const random = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
  const stations = Array.from({ length: STATIONS }, (_, i) => ({
    cells: `Street ${i % SIDE} & Avenue ${Math.floor(i / SIDE)},${(4000 + i * 1.37).toFixed(2)}`,
    place: `${(40.65 + Math.floor(i / SIDE) * 0.004).toFixed(6)},${(-74.05 + (i % SIDE) * 0.004).toFixed(6)}`,
  }));
  const hex = () => (2 ** 32 + Math.floor(random() * 2 ** 32)).toString(16).slice(1);
  const time = (instant) => new Date(instant).toISOString().slice(0, 23).replace('T', ' ');
  const step = () => Math.round((random() + random() + random() - 1.5) * 12);
  const line = () => {
    const origin = Math.floor(((random() + random()) / 2) * STATIONS);
    const [from, to] = [origin, (origin + step() + step() * SIDE + STATIONS) % STATIONS].map((i) => stations[i]);
    const start = MONTH.start + Math.floor(random() * MONTH.length);
    const end = start + 60_000 + Math.floor(-Math.log((1 - random()) * (1 - random())) * 360_000);
    const [bike, rider] = [random() < 0.65 ? 'electric_bike' : 'classic_bike', random() < 0.8 ? 'member' : 'casual'];
    return `${hex()}${hex()},${bike},${time(start)},${time(end)},${from.cells},${to.cells},${from.place},${to.place},${rider}\n`;
  };
  mkdirSync(WORK, { recursive: true });
  writeFileSync(
    `${file}.partial`,
    'ride_id,rideable_type,started_at,ended_at,start_station_name,start_station_id,end_station_name,end_station_id,start_lat,start_lng,end_lat,end_lng,member_casual\n',
  );
  for (let done = 0; done < count; done += 10_000)
    appendFileSync(`${file}.partial`, Array.from({ length: Math.min(10_000, count - done) }, line).join(''));
  renameSync(`${file}.partial`, file);
  return file;
}

/** A whole process, as ours is. It prints the trips of each start station. */
const duckDbLoad = (file, database) => `
  import { DuckDBInstance } from '@duckdb/node-api';
  const connection = await (await DuckDBInstance.create(${JSON.stringify(database)})).connect();
  await connection.run("CREATE TABLE trips AS FROM read_csv('${file}', types = { start_station_id: VARCHAR, end_station_id: VARCHAR }); CHECKPOINT");
  const reader = await connection.runAndReadAll('SELECT start_station_id, count(*)::INT FROM trips GROUP BY 1');
  console.log(JSON.stringify(reader.getRowsJson()));`;

export async function benchTrips() {
  const file = simulatedTrips(TRIPS);
  const scratch = mkdtempSync(join(tmpdir(), 'rackwatch-trips-'));
  const data = join(scratch, 'data');
  try {
    const theirs = await runNode(['--input-type=module', '-e', duckDbLoad(file, join(scratch, 'trips.duckdb'))], data);
    const ours = await runNode(['dist/cli.js', 'import', 'city', file], data);
    const rows = [
      [
        'Import',
        `${figure(ours.ms / 1000)} s, ${figure(ours.ms / theirs.ms)} times DuckDB's ${figure(theirs.ms / 1000)} s`,
        `${figure(ours.peak)} MB, ${figure(folderBytes(data) / TRIPS)} bytes a trip`,
      ],
    ];
    await withServer(data, async (address) => {
      // Another radius each time, so that no answer comes from a cache of answers.
      const ask = async (by, run) =>
        (await fetch(new URL(`/api/systems/city/trips?by=${by}&radius=${1000 + run}`, address))).json();
      await (await fetch(new URL('/api/systems/city', address))).text();
      const first = await timed(() => ask('station', 0));
      const departures = new Map(first.result.rows.map((row) => [row.station, row.departures]));
      if (!JSON.parse(theirs.stdout).every(([station, count]) => departures.get(station) === count))
        throw new Error("The stations' departures differ from DuckDB's.");
      rows.push(['The first report after a start', `${figure(first.ms)} ms`, 'reads every day from disk']);
      for (const by of ['station', 'pair', 'hour', 'hour-of-week', 'day'])
        rows.push([`by=${by}`, `${figure(await median(5, (run) => ask(by, run + 1)))} ms`, 'median of 5, over HTTP']);
    });
    printTable(`${figure(TRIPS / 1e6)} million simulated trips`, ['Work', 'Time', 'Note'], rows);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

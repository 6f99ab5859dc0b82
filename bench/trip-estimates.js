import { appendFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { runReport } from '@/analytics/registry';
import { importFiles } from '@/ingest/files/import-files';
import { Store } from '@/store/store';
import { printTable } from './measure.js';

const real = (...parts) => resolve(process.env.RACKWATCH_TEST_DATA ?? '../shared/data', ...parts);
const rowsIn = (text) =>
  text
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(','));

async function inNewStore(work) {
  const folder = mkdtempSync(join(tmpdir(), 'rackwatch-estimates-'));
  const store = new Store(folder);
  try {
    return await work(store);
  } finally {
    await store.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Imports what polls `minutes` apart would have seen, from the rows in which a count changed. */
async function poll(store, changes, minutes, isChangeOnly) {
  const file = join(store.folder, 'polls.csv');
  writeFileSync(file, 'timestamp,station_id,num_bikes_available,num_docks_available,is_renting,is_returning\n');
  const [states, written] = [new Map(), new Map()];
  let timestamp = Date.parse('2013-09-20T00:00:30Z');
  for (const [time, station, ...counts] of changes) {
    for (const next = Date.parse(time); timestamp < next; timestamp += minutes * 60_000) {
      const stamp = new Date(timestamp).toISOString();
      let text = '';
      for (const [id, state] of states) {
        if (isChangeOnly && written.get(id) === state) continue;
        if (isChangeOnly) written.set(id, state);
        text += `${stamp},${state}\n`;
      }
      appendFileSync(file, text);
    }
    states.set(station, `${station},${counts}`);
  }
  await importFiles(store, { system: 'city', paths: [file], timezone: 'America/Chicago' });
}

/** The total over the truth, and the stations' absolute errors as a share of it. */
function errorOf(cases, column) {
  const byStation = new Map();
  for (const each of cases) byStation.set(each.station, (byStation.get(each.station) ?? 0) + each[column] - each.truth);
  const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
  const [errors, truth] = [[...byStation.values()], sum(cases.map((each) => each.truth))];
  return `${(1 + sum(errors) / truth).toFixed(2)}, ${Math.round((100 * sum(errors.map(Math.abs))) / truth)}%`;
}

function keysBySize(truth, position) {
  const sizes = new Map();
  for (const row of truth) sizes.set(row[position], (sizes.get(row[position]) ?? 0) + Number(row[2]));
  return [...sizes.keys()].sort((a, b) => sizes.get(a) - sizes.get(b));
}

export async function benchTripEstimates() {
  if (!existsSync(real('trips'))) return console.log('The estimates of trips are skipped: set RACKWATCH_TEST_DATA.');
  const changes = rowsIn(gunzipSync(readFileSync(real('history/chicago-2013-one-minute/changes.csv.gz'))).toString());
  const truth = rowsIn(readFileSync(real('expected/chicago-departures.csv'), 'utf8'));
  const trueTrips = new Map(truth.map(([date, station, trips]) => [`${date} ${station}`, Number(trips)]));
  const [dates, stations] = [keysBySize(truth, 0), keysBySize(truth, 1)];
  const rows = [];
  for (const [minutes, isChangeOnly] of [[1], [2], [5], [10], [20], [30], [5, true]]) {
    const cases = await inNewStore(async (store) => {
      await poll(store, changes, minutes, isChangeOnly);
      const found = [];
      for (const date of dates) {
        const [day] = (await runReport(store, 'city', 'flows', { from: date, to: date })).batches;
        found.push(...day.map((row) => ({ ...row, date, truth: trueTrips.get(`${date} ${row.station}`) ?? 0 })));
      }
      return found;
    });
    const among = (name, keys) => cases.filter((each) => keys.includes(each[name]));
    const quiet = among('station', stations.slice(0, 100));
    const parts = [cases, among('date', dates.slice(-6)), among('date', dates.slice(0, 6)), quiet];
    rows.push([
      `Chicago, ${minutes} min${isChangeOnly ? ', only the changes' : ''}`,
      ...parts.map((part) => errorOf(part, 'estimated_trips')),
      ...[cases, quiet].map((part) => errorOf(part, 'departures')),
    ]);
  }

  const oslo = await inNewStore(async (store) => {
    for (const name of ['trips-2022-12.csv', 'station-status-2022-12-01.jsonl']) {
      const paths = [real('trips/oslo-with-status', `oslo-${name}.gz`)];
      await importFiles(store, { system: 'city', paths, timezone: 'Europe/Oslo' });
    }
    const [[compared], [flows]] = [
      (await runReport(store, 'city', 'vans', {})).batches,
      (await runReport(store, 'city', 'flows', {})).batches,
    ];
    const recorded = new Map(compared.map((row) => [row.station, row.recorded_trips]));
    return flows.map((row) => ({ ...row, truth: recorded.get(row.station) ?? 0 }));
  });
  rows.push(['Oslo, 20 min', errorOf(oslo, 'estimated_trips'), '', '', '', errorOf(oslo, 'departures'), '']);
  printTable(
    "estimated_trips over the true trips, and the stations' errors",
    [
      'Polls',
      'All',
      '6 busiest days',
      '6 quietest days',
      '100 quietest stations',
      'departures: all',
      'departures: those stations',
    ],
    rows,
  );
}

import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { stationOf } from '@/ingest/common/reading';
import { SimulatedCity } from '@/ingest/demo/simulator';
import { importFiles } from '@/ingest/files/import-files';
import { Store } from '@/store/store';

export const DAY = 86_400_000;
export const START = Date.parse('2024-01-01');
export const WORK = resolve(process.env.RACKWATCH_BENCH_DIR ?? join(tmpdir(), 'rackwatch-bench'));

const HISTORY = resolve(process.env.RACKWATCH_TEST_DATA ?? '../shared/data', 'history');
const REAL = join(HISTORY, 'oslo-2024-gbfs-snapshots');
export const OSLO = existsSync(REAL) && {
  archive: join(REAL, 'station_status_2024-09-02_2024-09-29.tar.gz'),
  lists: [join(REAL, 'station_information.json'), join(REAL, 'station_information_2022.csv')],
};

const chicago = (name) => join(HISTORY, 'chicago-2013-one-minute', name);
export const CHICAGO = existsSync(chicago('.')) && {
  csv: chicago('status.csv.gz'),
  parquet: chicago('status.parquet'),
  changes: chicago('changes.csv.gz'),
  stations: chicago('stations.csv'),
  timezone: 'America/Chicago',
};

export const CITY = { timezone: 'Europe/Oslo', centre: { lat: 59.91082, lon: 10.742771 } };

/** Each minute's observations of a simulated city in which about 7% of rows differ from the one before. */
export const simulate = (days, { from = START, stations = 250 } = {}) =>
  new SimulatedCity({ ...CITY, stations, seed: 1, bustle: 0.055 }).run(from, from + days * DAY, 60_000);

export const saveCity = (store) => store.systems.save({ id: 'city', name: 'Simulated city', simulated: true, ...CITY });

/** A data folder whose system is `city`. It is kept between runs, as the large one takes minutes to make. */
async function folderOf(name, fill) {
  const folder = join(WORK, name);
  if (existsSync(folder)) return folder;
  console.error(`Making ${folder}`);
  rmSync(`${folder}.partial`, { recursive: true, force: true });
  mkdirSync(WORK, { recursive: true });
  const store = new Store(`${folder}.partial`);
  await fill(store);
  await store.close();
  renameSync(`${folder}.partial`, folder);
  return folder;
}

export const osloFolder = () =>
  folderOf('oslo', (store) =>
    importFiles(store, {
      system: 'city',
      paths: [OSLO.archive],
      stations: OSLO.lists,
      timezone: CITY.timezone,
      centre: '59.91082,10.742771',
    }),
  );

export const chicagoFolder = () =>
  folderOf('chicago', (store) =>
    importFiles(store, {
      system: 'city',
      paths: [CHICAGO.parquet],
      stations: [CHICAGO.stations],
      timezone: CHICAGO.timezone,
      centre: '41.882,-87.6278',
    }),
  );

export const simulatedFolder = (days) =>
  folderOf(`simulated-${days}`, async (store) => {
    const system = saveCity(store);
    let batch = [];
    for (const moment of simulate(days)) {
      if (batch.push(moment) < 180) continue;
      store.stations.remember('city', moment.map(stationOf));
      await store.observations.write(system, batch.flat());
      batch = [];
    }
    await store.observations.compact('city');
  });

export async function withStore(folder, work) {
  const store = new Store(folder);
  return work(store).finally(() => store.close());
}

export async function withCopy(folder, work) {
  const copy = `${folder}.copy`;
  rmSync(copy, { recursive: true, force: true });
  cpSync(folder, copy, { recursive: true });
  return work(copy).finally(() => rmSync(copy, { recursive: true }));
}

export async function inNewFolder(work) {
  mkdirSync(WORK, { recursive: true });
  const folder = mkdtempSync(join(WORK, 'scratch-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

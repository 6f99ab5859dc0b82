import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { prepareReports } from '@/analytics/prepare';
import { DAY, START, saveCity, WORK, withStore } from './datasets.js';
import { median, timed, usageOf, withServer } from './measure.js';

const MINUTES = 1440;

/** Each station's count wanders, by day more than by night, and changes in about 7% of minutes. */
function* simulatedDays(stations, days) {
  let seed = 1;
  const random = () => {
    seed = (Math.imul(seed, 1_103_515_245) + 12_345) >>> 0;
    return seed / 2 ** 32;
  };
  const all = Array.from({ length: stations }, (_, n) => ({
    id: String(10_000 + n),
    place: { lat: 59.85 + random() * 0.12, lon: 10.62 + random() * 0.24 },
    docks: 15 + Math.floor(random() * 30),
    bikes: 7,
  }));
  const counts = [undefined, ...Array.from({ length: 46 }, (_, n) => n)];
  const most = stations * MINUTES;
  const [starts, lengths, owners, bikes, locks] = Array.from({ length: 5 }, () => new Int32Array(most));
  for (let day = 0; day < days; day++) {
    let count = 0;
    for (const [n, station] of all.entries()) {
      for (let minute = 0; minute < MINUTES; minute += lengths[count++]) {
        const step = random() < 0.5 ? -1 : 1;
        station.bikes = Math.max(0, Math.min(station.docks, station.bikes + step));
        starts[count] = minute;
        lengths[count] = Math.min(MINUTES - minute, 1 + Math.floor(random() * (minute < 300 ? 120 : 22)));
        owners[count] = n + 1;
        bikes[count] = station.bikes + 1;
        locks[count] = station.docks - station.bikes + 1;
      }
    }
    const ofStation = (get) => ({ values: [undefined, ...all.map(get)], codes: owners.subarray(0, count) });
    yield {
      moments: Float64Array.from({ length: MINUTES }, (_, minute) => START + day * DAY + minute * 60_000),
      starts: starts.subarray(0, count),
      lengths: lengths.subarray(0, count),
      states: Int32Array.from({ length: count }, (_, i) => i),
      columns: new Map([
        ['station', ofStation(({ id }) => id)],
        ['name', ofStation(({ id }) => `Station ${id}`)],
        ['location', ofStation(({ place }) => place)],
        ['capacity', ofStation(({ docks }) => docks)],
        ['bicycles', { values: counts, codes: bikes.subarray(0, count) }],
        ['locks', { values: counts, codes: locks.subarray(0, count) }],
      ]),
    };
  }
}

/** A simulated city that is polled each minute. It is kept between runs. */
export async function largeCityFolder(stations, days) {
  const folder = join(WORK, `large-${stations}-${days}`);
  if (existsSync(folder)) return folder;
  console.error(`Making ${folder}`);
  rmSync(`${folder}.partial`, { recursive: true, force: true });
  mkdirSync(WORK, { recursive: true });
  await withStore(`${folder}.partial`, async (store) => {
    const system = saveCity(store);
    for (const day of simulatedDays(stations, days)) await store.observations.writeDays(system, [day]);
  });
  renameSync(`${folder}.partial`, folder);
  return folder;
}

const OVERVIEW = ['', '/stations', '/outages?limit=1&sort=-empty_share', '/fill', '/fill?only=inside', '/rings'];

/** The overview's requests, all at once: to a server that has just started, and again. */
export async function overviewWaits(folder) {
  const prepared = await timed(() => withStore(folder, (store) => prepareReports(store, store.systems.get('city'))));
  return withServer(folder, async (url, pid) => {
    const ask = async (path) => {
      const response = await fetch(`${url}/api/systems/city${path}`);
      if (!response.ok) throw new Error(await response.text());
      await response.arrayBuffer();
    };
    const load = () => Promise.all(OVERVIEW.map(ask));
    const cold = (await timed(load)).ms;
    return { preparing: prepared.ms, cold, again: await median(7, load), peak: usageOf(pid).peak };
  });
}

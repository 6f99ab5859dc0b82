import { createWriteStream, existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { prepareReports } from '@/analytics/prepare';
import { seededRandom } from '@/lib/random';
import { inNewFolder, START, WORK, withStore } from './datasets.js';
import { figure, folderBytes, median, printTable, runNode, timed, usageOf, withServer } from './measure.js';

const STATIONS = 2200;
const DAYS = Number(process.env.RACKWATCH_BENCH_DAYS ?? 365);

/** The first request of each page but the overview. */
const PAGES = {
  Map: '/frames?by=hour-of-week&weekday=1',
  'A station': '/typical-week?station=10007',
  Outages: '/outages?limit=50',
  'Service level': '/service-level?by=station&limit=50',
  Flows: '/flows?by=hour',
  Types: '/types',
  Availability: '/availability?weekday=1&hour=8',
  Quality: '/quality?limit=50',
};

/** A simulated city that is polled each minute, as a row for each change. About 6% of its rows would differ from the last. */
function simulatedCity() {
  const random = seededRandom(1);
  const stations = Array.from({ length: STATIONS }, (_, n) => {
    const docks = 15 + Math.floor(random() * 30);
    return { id: 10_000 + n, lat: 40.65 + random() * 0.2, lon: -74.03 + random() * 0.15, docks, bikes: docks >> 1 };
  });
  const due = new Map([[0, stations]]);
  function* changes() {
    yield 'timestamp,station_id,num_bikes_available,num_docks_available\n';
    for (let minute = 0; minute < DAYS * 1440; minute++) {
      const time = new Date(START + minute * 60_000).toISOString().replace('.000', '');
      const isNight = (minute + 1140) % 1440 < 300;
      let lines = '';
      for (const station of due.get(minute) ?? []) {
        const isFalling = station.bikes === station.docks || (station.bikes > 0 && random() < 0.5);
        station.bikes += isFalling ? -1 : 1;
        lines += `${time},${station.id},${station.bikes},${station.docks - station.bikes}\n`;
        const next = minute + 1 + Math.floor(random() * (isNight ? 120 : 26));
        if (!due.has(next)) due.set(next, []);
        due.get(next).push(station);
      }
      due.delete(minute);
      yield lines;
    }
  }
  const list = stations.map(({ id, lat, lon, docks }) => `${id},Simulated ${id},${lat},${lon},${docks}\n`);
  return { list: ['station_id,name,lat,lon,capacity\n', ...list], changes: changes() };
}

/** They are kept between runs. */
async function simulatedFiles() {
  const [file, list] = [join(WORK, `changes-${DAYS}.csv.gz`), join(WORK, 'changes-stations.csv')];
  if (!existsSync(file)) {
    const city = simulatedCity();
    await pipeline(city.list, createWriteStream(list));
    await pipeline(city.changes, createGzip({ level: 1 }), createWriteStream(`${file}.partial`));
    renameSync(`${file}.partial`, file);
  }
  return { file, list };
}

async function ask(url, path) {
  const response = await fetch(`${url}/api/systems/city${path}`);
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  return response.json();
}

/** The overview's requests, as the page makes them: to a server that has just started, and again. */
const overviewWaits = (data) =>
  withServer(data, async (url, pid) => {
    async function load() {
      const [{ circle }] = await Promise.all([ask(url, '/home'), ask(url, '')]);
      const centre = `centre=${circle.centre.lat.toFixed(6)},${circle.centre.lon.toFixed(6)}`;
      const fill = `/fill?${centre}&radius=${circle.radius}`;
      const paths = [
        '/stations',
        '/outages?limit=1&sort=-empty_share',
        fill,
        `${fill}&only=inside`,
        `/rings?${centre}`,
      ];
      await Promise.all(paths.map((path) => ask(url, path)));
    }
    return { cold: (await timed(load)).ms, again: await median(7, load), peak: usageOf(pid).peak };
  });

const pageWaits = (data) =>
  withServer(data, async (url, pid) => {
    const waits = [];
    for (const [page, path] of Object.entries(PAGES)) {
      const { ms } = await timed(() => ask(url, path));
      waits.push([`${page}: first answer`, `${figure(ms / 1000)} s`]);
      console.error(waits.at(-1).join(' in '));
    }
    return [...waits, ["The server's peak memory over those", `${figure(usageOf(pid).peak)} MB`]];
  });

/** A year of New York's size, imported by the command from a gzipped file of its changes. */
export const simulatedYear = () =>
  inNewFolder(async (data) => {
    const { file, list } = await simulatedFiles();
    const { ms, cpu, peak, stdout } = await runNode(['dist/cli.js', 'import', 'city', file, '--stations', list], data);
    const [changes, carried] = [/([\d,]+) stored/, /([\d,]+) rows carry/].map((pattern) =>
      Number(pattern.exec(stdout)[1].replaceAll(',', '')),
    );
    console.error(`Imported in ${figure(ms / 1000)} s, with ${figure(peak)} MB.`);
    const bytes = folderBytes(data);
    const prepared = await timed(() => withStore(data, (store) => prepareReports(store, store.systems.get('city'))));
    const overview = await overviewWaits(data);
    const millions = (count) => `${figure(count / 1e6)} million`;
    printTable(
      `Simulated: ${figure(STATIONS)} stations each minute for ${DAYS} days`,
      ['Measure', 'Result'],
      [
        ['Rows', `${millions(changes + carried)}, from ${millions(changes)} changes`],
        ['Import', `${figure(ms / 1000)} s, ${figure(cpu)} processor seconds, ${figure(peak)} MB`],
        ['Disk', `${figure(bytes / 2 ** 20)} MB, and ${figure(folderBytes(data) / 2 ** 20)} MB with digests`],
        ['Digests, station history and the overview, prepared once', `${figure(prepared.ms / 1000)} s`],
        ['The overview from cold', `${figure(overview.cold / 1000)} s, ${figure(overview.peak)} MB`],
        ['The overview again', `${figure(overview.again)} ms`],
        ...(await pageWaits(data)),
      ],
    );
  });

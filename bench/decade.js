import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CITY, DAY, WORK, withStore } from './datasets.js';
import { figure, printTable, runNode } from './measure.js';

// What a report costs follows stations times days as much as rows. So here are many of both, with two polls a day.

const STATIONS = 2500;
const FIRST_DAY = Date.parse('2014-01-01');
const DAYS = 3652;
const POLLS = 2;
const DOCKS = 20;

function* simulatedDays() {
  let seed = 1;
  const random = () => {
    seed = (Math.imul(seed, 1_103_515_245) + 12_345) >>> 0;
    return seed / 2 ** 32;
  };
  const ids = Array.from({ length: STATIONS }, (_, n) => String(10_000 + n));
  const places = ids.map(() => ({ lat: 59.85 + random() * 0.12, lon: 10.62 + random() * 0.24 }));
  const counts = [undefined, ...Array.from({ length: DOCKS + 1 }, (_, n) => n)];
  const byRow = (get) => new Int32Array(STATIONS * POLLS).map((_, row) => get(row));
  const owners = byRow((row) => 1 + Math.floor(row / POLLS));
  const rows = { starts: byRow((row) => row % POLLS), lengths: byRow(() => 1), states: byRow((row) => row) };
  for (let day = 0; day < DAYS; day++) {
    const bikes = byRow(() => Math.floor(random() * (DOCKS + 1)));
    yield {
      ...rows,
      moments: Float64Array.from({ length: POLLS }, (_, poll) => FIRST_DAY + (day + poll / POLLS) * DAY),
      columns: new Map([
        ['station', { values: [undefined, ...ids], codes: owners }],
        ['location', { values: [undefined, ...places], codes: owners }],
        ['bicycles', { values: counts, codes: bikes.map((count) => count + 1) }],
        ['locks', { values: counts, codes: bikes.map((count) => DOCKS - count + 1) }],
      ]),
    };
  }
}

async function decadeFolder() {
  const folder = join(WORK, 'decade');
  if (existsSync(folder)) return folder;
  console.error(`Making ${folder}`);
  rmSync(`${folder}.partial`, { recursive: true, force: true });
  await withStore(`${folder}.partial`, async (store) => {
    const system = store.systems.save({ id: 'city', name: 'Simulated city', simulated: true, gapLimit: DAY, ...CITY });
    for (const day of simulatedDays()) await store.observations.writeDays(system, [day]);
  });
  renameSync(`${folder}.partial`, folder);
  return folder;
}

const REPORTS = [
  'stations',
  'outages',
  'fill',
  'rings',
  'episodes --min-minutes 2000',
  'service-level',
  'flows',
  'quality',
  'availability',
  'types',
  'coverage',
];

/** Each report as a whole process, on the first year and on all ten. The first of them also make the digests. */
export async function simulatedDecade() {
  const folder = await decadeFolder();
  const rows = [];
  for (const report of REPORTS) {
    const cells = [report];
    for (const range of [['--to', '2014-12-31'], []]) {
      const { ms, peak } = await runNode(
        ['dist/cli.js', 'export', ...report.split(' '), '--system', 'city', ...range],
        folder,
      );
      cells.push(figure(ms / 1000), figure(peak));
    }
    console.error(cells.join(' '));
    rows.push(cells);
  }
  printTable(`Simulated, ${figure(STATIONS)} stations`, ['Report', 'One year, s', 'MB', 'Ten years, s', 'MB'], rows);
}

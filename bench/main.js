import { mkdirSync, statSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { createNode } from '../scripts/opensearch/node.js';
import { CHICAGO, chicagoFolder, OSLO, osloFolder, simulatedFolder, WORK, withStore } from './datasets.js';
import { simulatedDecade } from './decade.js';
import { duckDbFileFor } from './duckdb.js';
import { forecasts } from './forecast.js';
import { pollingLoad, soak, writeRate } from './ingest.js';
import { leaks } from './leaks.js';
import { figure, folderBytes, printTable, timed, times } from './measure.js';
import { loadOpenSearch } from './opensearch.js';
import { compareQueries } from './queries.js';
import { afterNewPoll, derivedReports, dragging, tenfold } from './scale.js';
import { compareTransfers } from './transfer.js';
import { benchTripEstimates } from './trip-estimates.js';
import { benchTrips } from './trips.js';
import { simulatedYear } from './year.js';

const WEEKS = 12;
/** OpenSearch would need hours to load all twelve weeks. */
const SUBSET_DAYS = 2;

const large = () => simulatedFolder(WEEKS * 7);
const rowsIn = (folder) =>
  withStore(folder, async (store) =>
    (await store.observations.days('city')).reduce((sum, { documents }) => sum + documents, 0),
  );
const results = [];
const note = (measure, result) => console.error(`${measure}: ${result}`) ?? results.push([measure, result]);

const SECTIONS = {
  import: compareTransfers,

  async chicago() {
    if (CHICAGO) await compareQueries('The real Chicago month', await chicagoFolder());
  },

  async oslo() {
    if (OSLO) await compareQueries('The real Oslo month', await osloFolder());
  },

  async queries() {
    await compareQueries(`Simulated, ${figure((await rowsIn(await large())) / 1e6)} million rows`, await large());
  },

  async peers() {
    const sets = [
      [`Simulated, first ${SUBSET_DAYS} days`, await simulatedFolder(SUBSET_DAYS)],
      ...(OSLO ? [['The real Oslo month', await osloFolder()]] : []),
    ];
    const ours = await writeRate();
    const node = await (await createNode({ heap: '4g', isBrief: false })).start();
    try {
      for (const [n, [title, folder]] of sets.entries()) {
        const { rowsPerSecond, bytesPerRow } = await loadOpenSearch(node.url, `set${n}`, folder);
        await compareQueries(title, folder, `${node.url}/set${n}`);
        note(`OpenSearch's disk: ${title}`, `${figure(bytesPerRow)} bytes a row`);
        if (n === 0)
          note(
            'Writing observations',
            `${figure(ours)} a second, ${times(ours, rowsPerSecond)} OpenSearch's ${figure(rowsPerSecond)}`,
          );
      }
    } finally {
      await node.destroy();
    }
  },

  async reports() {
    for (const [title, folder] of [
      ['Simulated', await large()],
      ...(OSLO ? [['The real Oslo month', await osloFolder()]] : []),
      ...(CHICAGO ? [['The real Chicago month', await chicagoFolder()]] : []),
    ]) {
      const rows = await rowsIn(folder);
      const sizes = [
        folderBytes(folder),
        await derivedReports(title, folder),
        statSync(await duckDbFileFor(folder)).size,
      ].map((bytes) => figure(bytes / rows));
      note(
        `Disk: ${title}`,
        `${sizes[0]} bytes a row, ${sizes[1]} with digests (DuckDB, with 7 of the 15 fields: ${sizes[2]})`,
      );
    }
  },

  async server() {
    note('Weekly fill again after a new poll', `${figure(await afterNewPoll(await large()))} ms`);
    const { median, p95, peak } = await dragging(await large());
    note('Dragging the radius over HTTP', `median ${figure(median)} ms, 95th percentile ${figure(p95)} ms`);
    note("The server's peak memory", `${figure(peak)} MB`);
  },

  async tenfold() {
    const { rows, warm, first, peak } = await tenfold(await large());
    note(
      `Weekly fill on ${figure(rows / 1e6)} million rows`,
      `${figure(warm)}x the time with caches off, ${figure(first)}x from a new process, ${figure(peak)} MB`,
    );
  },

  year: simulatedYear,

  decade: simulatedDecade,

  trips: benchTrips,

  'trip-estimates': benchTripEstimates,

  forecast: forecasts,

  async polling() {
    note('Polling 100 systems of 500 stations each minute', `${figure(await pollingLoad())} of a core`);
  },

  leaks,

  async soak() {
    // Eight polls merge into one segment, so memory rises and falls every eight minutes. Each quarter is one such round.
    const { requests, errors, polls, memory } = await soak(100, 4 * 8 * 60);
    note(
      '50 clients for 32 minutes, polling 100 systems',
      `${figure(requests)} requests, ${polls} polls, ${errors} errors; ${memory.map(figure).join(', ')} MB by quarter`,
    );
    // The caches fill in the first quarter.
    if (errors > 0 || memory[3] > 1.1 * memory[1]) process.exitCode = 1;
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = chosen.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) throw new Error(`There is no section "${unknown}". Choose from: ${Object.keys(SECTIONS).join(', ')}`);

console.log(
  `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`,
);
if (!OSLO) console.log('The real data is skipped: set RACKWATCH_TEST_DATA.');
mkdirSync(WORK, { recursive: true });
for (const name of chosen) {
  const { ms } = await timed(() => SECTIONS[name](note));
  console.error(`"${name}" took ${figure(ms / 1000)} s.`);
}
if (results.length > 0) printTable('Other measures', ['Measure', 'Result'], results);

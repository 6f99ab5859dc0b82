import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { WORK } from './datasets.js';
import { pollsMade, soakPath, whilePolling } from './ingest.js';
import { figure, printTable, usageOf } from './measure.js';

const SYSTEMS = 3;
const STATIONS = 40;
/** The main thread, the writer and two that search. */
const THREADS = 4;
/** From the second round to the last. With no leak, rounds differ by up to 3 MB. */
const MOST_GROWTH_MB = 5;

/** Megabytes that are alive in each thread of a server. */
async function weigh(pid, file) {
  writeFileSync(file, '');
  process.kill(pid, 'SIGUSR2');
  const lines = () => readFileSync(file, 'utf8').match(/.+/g) ?? [];
  for (let waits = 0; lines().length < THREADS; waits++) {
    if (waits > 600) throw new Error('not every thread was weighed');
    await sleep(100);
  }
  return lines()
    .sort()
    .map((line) => Number(line.split(' ')[1]) / 2 ** 20);
}

/** The soak's questions and polls, hurried and with small caches. A leak shows as live memory that rises with each round. */
export async function leaks(rounds = 8, requests = 750) {
  mkdirSync(WORK, { recursive: true });
  const file = join(WORK, 'probe.txt');
  const { NODE_OPTIONS = '' } = process.env;
  Object.assign(process.env, {
    RACKWATCH_PROBE: file,
    NODE_OPTIONS: `--import=${pathToFileURL('bench/leak-probe.js')}`,
  });
  const rows = await whilePolling(
    SYSTEMS,
    3000,
    async (url, pid) => {
      while ((await pollsMade(url)) < SYSTEMS) await sleep(500);
      const found = [];
      for (let turn = 0, round = 1; round <= rounds; round++) {
        const client = async () => {
          while (turn < round * requests) {
            const response = await fetch(url + soakPath(turn++, SYSTEMS));
            const text = await response.text();
            if (!response.ok) throw new Error(text);
          }
        };
        await Promise.all(Array.from({ length: 8 }, client));
        const [main, ...engine] = await weigh(pid, file);
        const inEngine = engine.reduce((sum, each) => sum + each);
        found.push([
          figure(turn),
          figure(await pollsMade(url)),
          main.toFixed(1),
          inEngine.toFixed(1),
          figure(usageOf(pid).resident),
        ]);
      }
      return found;
    },
    STATIONS,
  ).finally(() => Object.assign(process.env, { NODE_OPTIONS }));
  printTable(
    'Live memory after a full collection, with 2 MB of cache a thread',
    ['Requests', 'Polls', 'Main thread, MB', "Engine's threads, MB", 'Resident, MB'],
    rows,
  );
  const alive = rows.map(([, , main, engine]) => Number(main) + Number(engine));
  if (alive.at(-1) - alive[1] > MOST_GROWTH_MB) process.exitCode = 1;
}

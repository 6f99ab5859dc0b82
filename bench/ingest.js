import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { inNewFolder, saveCity, simulate, withStore } from './datasets.js';
import { quantile, timed, usageOf, withServer } from './measure.js';

/** Rows a second, in batches of 30,000, each on disk before the next, merges included. Simulating them is not timed. */
export const writeRate = () =>
  inNewFolder((folder) =>
    withStore(folder, async (store) => {
      const system = saveCity(store);
      let [batch, rows, ms] = [[], 0, 0];
      for (const moment of simulate(6)) {
        if (batch.push(...moment) < 30_000) continue;
        ms += (await timed(() => store.observations.write(system, batch))).ms;
        rows += batch.length;
        batch = [];
      }
      ms += (await timed(() => store.observations.compact('city'))).ms;
      return (rows / ms) * 1000;
    }),
  );

/** One simulated GBFS system on loopback, which any number of systems can poll. It moves on a minute every `pace` ms. */
async function withFeed(pace, size, work) {
  const moments = simulate(Number.POSITIVE_INFINITY, { stations: size });
  let [stations, status] = [];
  const advance = () => {
    stations = moments.next().value;
    const rows = stations.map((each) => ({
      station_id: each.station,
      num_bikes_available: each.bicycles,
      num_docks_available: each.locks,
      is_installed: true,
      is_renting: true,
      is_returning: true,
      last_reported: 1_700_000_000,
    }));
    status = JSON.stringify({ data: { stations: rows } });
  };
  advance();
  const list = JSON.stringify({
    data: {
      stations: stations.map(({ station, name, location, capacity }) => ({
        station_id: station,
        name,
        capacity,
        ...location,
      })),
    },
  });
  const discovery = JSON.stringify({
    data: { feeds: ['station_information', 'station_status'].map((name) => ({ name, url: `/${name}` })) },
  });
  const server = createServer(({ url }, response) =>
    response.end(url === '/station_status' ? status : url === '/station_information' ? list : discovery),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const timer = setInterval(advance, pace);
  return work({ url: `http://127.0.0.1:${server.address().port}/gbfs.json`, headers: {} }).finally(() => {
    clearInterval(timer);
    server.close().closeAllConnections();
  });
}

export const whilePolling = (systems, every, work, stations = 500) =>
  withFeed(every, stations, (feed) =>
    inNewFolder(async (folder) => {
      await withStore(folder, async (store) => {
        for (let n = 0; n < systems; n++) {
          store.systems.save({ id: `s${n}`, name: 'Simulated', simulated: true, timezone: 'Europe/Oslo', feed, every });
          store.schedules.change(`s${n}`, { dueAt: Date.now() + 5000 + (n * every) / systems });
        }
      });
      return withServer(folder, work);
    }),
  );

export async function pollsMade(url) {
  const metrics = await (await fetch(`${url}/api/metrics`)).text();
  if (metrics.includes('outcome="failed"')) throw new Error('a poll failed');
  return [...metrics.matchAll(/^rackwatch_polls_total\S+ (\d+)$/gm)].reduce((sum, match) => sum + Number(match[1]), 0);
}

/** Cores used by 100 systems polled once a minute. The polls are hurried, eight of each so that a merge is among them. */
export const pollingLoad = () =>
  whilePolling(100, 10_000, async (url, pid) => {
    const at = async (polls) => {
      let made = 0;
      for (; made < polls; made = await pollsMade(url)) await sleep(5000);
      return { made, seconds: usageOf(pid).seconds };
    };
    const [start, end] = [await at(100), await at(900)];
    return (((end.seconds - start.seconds) / (end.made - start.made)) * 100) / 60;
  });

const SOAK_REPORTS = [
  'fill',
  'stations?limit=50',
  'rings',
  'outages?limit=50',
  'flows?by=hour',
  'observations?station=7&format=csv',
  'search?q=alder',
];

export function soakPath(turn, systems) {
  const report = SOAK_REPORTS[turn % SOAK_REPORTS.length];
  return `/api/systems/s${turn % systems}/${report === 'fill' ? `fill?radius=${300 + (turn % 997)}` : report}`;
}

/** Fifty clients ask without pause while systems are polled each minute. Gives the server's median memory in each quarter. */
export const soak = (systems, seconds) =>
  whilePolling(systems, 60_000, async (url, pid) => {
    while ((await pollsMade(url)) < systems) await sleep(1000);
    const end = Date.now() + seconds * 1000;
    const result = { requests: 0, errors: 0, memory: [] };
    const client = async () => {
      while (Date.now() < end) {
        const response = await fetch(url + soakPath(result.requests++, systems));
        await response.text();
        if (!response.ok) result.errors++;
      }
    };
    const watch = async () => {
      while (result.memory.length < 4) {
        const samples = [];
        while (samples.length < seconds / 4) samples.push(await sleep(1000).then(() => usageOf(pid).resident));
        result.memory.push(quantile(samples, 0.5));
      }
    };
    await Promise.all([watch(), ...Array.from({ length: 50 }, client)]);
    return { ...result, polls: await pollsMade(url) };
  });

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { estimateLost } from '@/analytics/forecast/lost/estimate';
import { partsOf, readServices } from '@/analytics/forecast/lost/read';
import { runReport } from '@/analytics/registry';
import { Scope } from '@/analytics/scope';
import { importFiles } from '@/ingest/files/import-files';
import { seededRandom } from '@/lib/random';
import { readDayRuns } from '@/store/observations/runs';
import { CHICAGO, chicagoFolder, DAY, inNewFolder, OSLO, osloFolder, withCopy, withStore } from './datasets.js';
import { figure, median, printTable, quantile, timed } from './measure.js';

const HOUR = 3_600_000;
const FRESH = HOUR / 2;
const TEST_DAYS = 6;

/** Each city's first test day, and the errors of gradient-boosted trees on its six: Brier and RMSE, by horizon. */
const TESTS = {
  Oslo: { first: '2024-09-23', 60: [0.685, 0.891], 180: [0.559, 0.781] },
  Chicago: { first: '2013-10-11', 60: [0.673, 0.88], 180: [0.604, 0.762] },
  // Five days of history, and the clocks go back on the second test day.
  'Oslo 2022': { first: '2022-10-29' },
};

const beside = (file, ...path) => resolve(file, '../..', ...path);

const iso = (instant) => new Date(instant).toISOString();
const sum = (values) => values.reduce((total, value) => total + value, 0);
const percent = (share) => `${(100 * share).toFixed(1)}%`;

async function rowsOf(store, name, parameters) {
  const batches = [];
  for await (const batch of (await runReport(store, 'city', name, parameters)).batches) batches.push(batch);
  return batches.flat();
}

/** The bikes at each station on each hour: its newest observation within 30 minutes. It shares no code with the forecast. */
async function truthOf(store, from, to) {
  const truth = new Map();
  for (let day = from / DAY - 1; day <= to / DAY; day++) {
    const { moments, stations, firstRun, start, end, bicycles } = await readDayRuns(store.backend, 'city', day);
    for (const [s, station] of stations.entries()) {
      for (let run = firstRun[s]; run < firstRun[s + 1]; run++) {
        const last = moments[end[run] - 1] + FRESH;
        for (let hour = Math.ceil(moments[start[run]] / HOUR) * HOUR; hour <= last; hour += HOUR)
          if (moments.subarray(start[run], end[run]).some((time) => time <= hour && hour - time <= FRESH))
            truth.set(`${station} ${hour}`, bicycles[run]);
      }
    }
  }
  return (station, time) => truth.get(`${station} ${Date.parse(time)}`);
}

/** How far the chance of a bike is from how often there was one: the mean over cases, which are grouped by tenths. */
function calibrationErrorOf(cases) {
  const excess = new Float64Array(11);
  for (const { bike_chance, came } of cases) excess[Math.floor(10 * bike_chance)] += bike_chance - Number(came > 0);
  return sum(excess.map(Math.abs)) / cases.length;
}

async function scoresOf(store, city) {
  const from = Date.parse(TESTS[city].first);
  const to = from + TEST_DAYS * DAY;
  const truth = await truthOf(store, from, to);
  const cases = (await rowsOf(store, 'forecast', { from: iso(from), to: iso(to), horizon: '1h,3h' }))
    .map((row) => ({ ...row, now: truth(row.station, row.at), came: truth(row.station, row.time) }))
    .filter(({ now, came }) => now !== undefined && came !== undefined);
  return [60, 180].map((minutes) => {
    const own = cases.filter((row) => row.horizon_minutes === minutes);
    const squares = (guess, outcome) => sum(own.map((row) => (guess(row) - outcome(row)) ** 2));
    const share = (guess, unchanged, outcome) => squares(guess, outcome) / squares(unchanged, outcome);
    const brier = share(
      (row) => row.bike_chance,
      (row) => Number(row.now > 0),
      (row) => Number(row.came > 0),
    );
    const rmse = Math.sqrt(
      share(
        (row) => row.expected_bicycles,
        (row) => row.now,
        (row) => row.came,
      ),
    );
    const held = own.filter((row) => row.low_bicycles <= row.came && row.came <= row.high_bicycles).length;
    const [treesBrier, treesRmse] = TESTS[city][minutes] ?? [];
    if (brier > treesBrier || rmse > treesRmse) process.exitCode = 1;
    return [
      city,
      minutes,
      own.length,
      brier.toFixed(3),
      treesBrier,
      rmse.toFixed(3),
      treesRmse,
      percent(held / own.length),
      percent(calibrationErrorOf(own)),
    ];
  });
}

/** The bias of some estimates, and their mean absolute error, as shares of what happened. */
function errorsOf(pairs) {
  const truth = sum(pairs.map(([, came]) => came));
  const bias = sum(pairs.map(([guess]) => guess)) / truth - 1;
  return [pairs.length, percent(bias), percent(sum(pairs.map(([guess, came]) => Math.abs(guess - came))) / truth)];
}

/** Hides stretches in which a station had bikes, and estimates them as if it had had none. */
async function lostDemandChecks(store) {
  const scope = await Scope.open(store, store.systems.get('city'), { days: 'all' });
  const [{ part, basis }] = await partsOf(scope);
  const { edges, kinds, stations, rentals } = await readServices(scope, part, basis);
  const random = seededRandom(1);
  const hide = (stretches) => {
    const hidden = stretches.filter(({ i, from, to }) =>
      rentals[i].able.subarray(from, to).every((time) => time > 0.999),
    );
    const services = structuredClone(rentals);
    for (const { i, from, to } of hidden) {
      services[i].riders.fill(0, from, to);
      services[i].able.fill(0, from, to);
      services[i].unable.fill(1, from, to);
    }
    const lost = estimateLost(services, kinds);
    const within = (values, { from, to }) => sum(values.subarray(from, to));
    return hidden.map((each) => ({
      ...each,
      guess: within(lost[each.i], each),
      seen: within(rentals[each.i].riders, each),
    }));
  };
  const sample = (starts, length) =>
    stations.flatMap((_, i) => starts.filter(() => random() < 0.1).map((from) => ({ i, from, to: from + length })));
  const hours = [...kinds.keys()];
  const short = hide(
    sample(
      hours.filter((hour) => hour % 2 === 0),
      2,
    ),
  );
  const byStation = stations.map((_, i) => short.filter((each) => each.i === i)).filter((own) => own.length > 0);

  const trips = new Map(
    parse(readFileSync(beside(CHICAGO.stations, '../expected/chicago-departures.csv')), { from: 2 }).map(
      ([day, station, count]) => [`${day} ${station}`, Number(count)],
    ),
  );
  const dates = new Set([...trips.keys()].map((key) => key.slice(0, 10)));
  const dateOf = (hour) => scope.iso(edges[hour]).slice(0, 10);
  const days = hide(
    sample(
      hours.filter((hour) => kinds[hour] % 24 === 0 && dates.has(dateOf(hour))),
      24,
    ),
  );
  return [
    [
      'Two hours, against the rentals estimated from the feed',
      ...errorsOf(short.map(({ guess, seen }) => [guess, seen])),
    ],
    [
      'The same, summed for each station',
      ...errorsOf(byStation.map((own) => ['guess', 'seen'].map((name) => sum(own.map((each) => each[name]))))),
    ],
    [
      "Whole days, against the operator's trips",
      ...errorsOf(days.map(({ i, from, guess }) => [guess, trips.get(`${dateOf(from)} ${stations[i].station}`) ?? 0])),
    ],
  ];
}

/** The median time of a forecast for all stations when the newest day has just grown, as it does on a live system. */
async function afterNewPolls(store) {
  const system = store.systems.get('city');
  const rows = await rowsOf(store, 'forecast', {});
  const state = { installed: true, renting: true, returning: true };
  const times = [];
  for (let poll = 1; poll <= 9; poll++) {
    const timestamp = Date.parse(rows[0].at) + poll * 1000;
    const polled = rows.map(({ station, bicycles, locks }) => ({ station, timestamp, bicycles, locks, ...state }));
    await store.observations.write(system, polled);
    times.push((await timed(() => rowsOf(store, 'forecast', {}))).ms);
  }
  return quantile(times, 0.5);
}

/** Works on copies, so that each run starts when nothing has been learnt. */
export async function forecasts(note) {
  if (!OSLO || !CHICAGO) return console.log('The forecasts are skipped: set RACKWATCH_TEST_DATA.');
  const [scores, plans] = [[], []];
  const inCity = (city, folder, work) =>
    withCopy(folder, (copy) =>
      withStore(copy, async (store) => {
        await work(store);
        scores.push(...(await scoresOf(store, city)));
        for (const row of await rowsOf(store, 'moves', { by: 'plan' }))
          plans.push([city, row.plan, ...[row.bikes_moved, row.failed_rentals, row.failed_returns].map(figure)]);
        if (city === 'Chicago')
          note('A forecast for all its stations after a new poll', `${figure(await afterNewPolls(store))} ms`);
      }),
    );
  await inCity('Oslo', await osloFolder(), async (store) => {
    const { ms } = await timed(() => rowsOf(store, 'forecast', { from: '2024-09-23', to: '2024-09-29' }));
    note('A week of hourly forecasts on Oslo, from cold', `${figure(ms / 1000)} s`);
  });
  await inCity('Chicago', await chicagoFolder(), async (store) => {
    const all = () => rowsOf(store, 'forecast', {});
    note('Reading and learning the Chicago month', `${figure((await timed(all)).ms / 1000)} s`);
    note('A forecast for all its stations after that', `${figure(await median(9, all))} ms`);
    printTable(
      'Lost rentals in hidden stretches of Chicago',
      ['Hidden', 'Cases', 'Bias', 'Mean absolute error'],
      await lostDemandChecks(store),
    );
  });
  await inNewFolder((folder) =>
    withStore(folder, async (store) => {
      const paths = [beside(OSLO.archive, 'oslo-2022-csv/station_status.csv.gz')];
      await importFiles(store, { system: 'city', paths, timezone: 'Europe/Oslo' });
      scores.push(...(await scoresOf(store, 'Oslo 2022')));
    }),
  );
  printTable(
    'Forecast errors, as shares of those of "nothing changes"',
    ['City', 'Minutes', 'Cases', 'Brier', 'Trees', 'RMSE', 'Trees', 'In the band', 'Calibration error'],
    scores,
  );
  printTable(
    'Moves every three hours for a week (simulated)',
    ['City', 'Plan', 'Bikes moved', 'Failed rentals', 'Failed returns'],
    plans,
  );
}

import { join } from 'node:path';
import { Engine } from '@/engine/engine';
import { withStore } from './datasets.js';
import { duckDbFileFor, openDuckDb } from './duckdb.js';
import { figure, median, mediansInTurn, printTable, runNode, times } from './measure.js';
import { call } from './opensearch.js';
import { assertSameAnswer, questionsFor, rowsOfBuckets, searchBody } from './questions.js';

/** By time and not by count, as a compiler needs many rounds of a short question to reach its speed. */
const WARM_UP_MS = 2000;
const RUNS = 7;

export const factsOf = (folder) =>
  withStore(folder, async (store) => ({
    station: store.stations.list('city')[10].id,
    centre: store.systems.get('city').centre,
    last: (await store.observations.extent('city')).last,
  }));

/** Each one's median over new radii, once the data is in memory and the code is compiled. They take turns. */
async function warmMedians(...asks) {
  for (const ask of asks) {
    const until = performance.now() + WARM_UP_MS;
    for (let run = 0; run < 2 || performance.now() < until; run++) await ask(run % 3);
  }
  return mediansInTurn(
    RUNS,
    asks.map((ask) => (run) => ask(3 + run)),
  );
}

export const warmMedian = async (ask) => (await warmMedians(ask))[0];

/** `openSearch` is the address of an index with the same rows, if there is one. */
export async function compareQueries(title, folder, openSearch) {
  const facts = await factsOf(folder);
  const [file, duckFile] = [join(folder, 'engine.db'), await duckDbFileFor(folder)];
  const names = Object.keys(questionsFor(facts));
  const fresh = new Map();
  for (const name of names) {
    const question = questionsFor(facts)[name];
    const start =
      (...args) =>
      () =>
        runNode(['dist/bench/first-answer.js', ...args]);
    const starts = [
      start('engine', file, JSON.stringify(searchBody(question))),
      start('duckdb', duckFile, question.sql),
    ];
    fresh.set(name, await mediansInTurn(3, starts));
  }

  const [uncached, cached, duck] = [
    new Engine(file, { cacheResults: false }),
    new Engine(file),
    await openDuckDb(duckFile),
  ];
  const rows = [];
  for (const name of names) {
    const ours = (engine) => (run) =>
      engine.search('bikes-city', searchBody(questionsFor(facts, run)[name])).aggregations;
    const duckDb = (run) => duck.ask(questionsFor(facts, run)[name].sql);
    const cluster = async (run) =>
      (
        await call(
          openSearch,
          'POST',
          '/_search?request_cache=false',
          searchBody(questionsFor(facts, run, { field: 'fill' })[name]),
        )
      ).aggregations;
    const answer = rowsOfBuckets(ours(uncached)(0));
    assertSameAnswer(`${name}, DuckDB`, answer, await duckDb(0));
    if (openSearch) assertSameAnswer(`${name}, OpenSearch`, answer, rowsOfBuckets(await cluster(0)));

    // The JVM needs longer than V8.
    if (openSearch) await warmMedian(cluster);
    const [warm, warmDuck, warmCluster] = await warmMedians(ours(uncached), duckDb, ...(openSearch ? [cluster] : []));
    const repeated = await median(101, () => ours(cached)(0));
    const peer = openSearch ? [`${figure(warmCluster)} (${times(warmCluster, warm)})`] : [];
    rows.push([
      name,
      ...fresh.get(name).map(figure),
      figure(warm),
      `${figure(warmDuck)} (${times(warmDuck, warm)})`,
      ...peer,
      figure(repeated),
    ]);
  }
  for (const each of [uncached, cached, duck]) each.close();
  printTable(
    `${title}, ms`,
    ['Question', 'New process', 'DuckDB', 'Caches off', 'DuckDB', ...(openSearch ? ['OpenSearch'] : []), 'Repeated'],
    rows,
  );
}

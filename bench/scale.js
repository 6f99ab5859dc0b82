import { join } from 'node:path';
import { digestFinishedDays } from '@/analytics/digest/upkeep';
import { FORMATS } from '@/analytics/formats';
import { runReport } from '@/analytics/registry';
import { Engine } from '@/engine/engine';
import { Connection } from '@/lib/sqlite';
import { EmbeddedBackend } from '@/store/backends/embedded/embedded-backend';
import { Store } from '@/store/store';
import { simulate, withCopy, withStore } from './datasets.js';
import { figure, folderBytes, median, printTable, quantile, runNode, timed, usageOf, withServer } from './measure.js';
import { factsOf, warmMedian } from './queries.js';
import { questionsFor, searchBody } from './questions.js';

const weeklyFill = (facts, run) => searchBody(questionsFor(facts, run)['Weekly fill']);

export const afterNewPoll = (folder) =>
  withCopy(folder, (copy) =>
    withStore(copy, async (store) => {
      const facts = await factsOf(copy);
      const waits = [];
      for (const poll of simulate(40 / 1440, { from: facts.last + 60_000 })) {
        await store.observations.write(store.systems.get('city'), poll);
        waits.push((await timed(() => store.backend.search('bikes-city', weeklyFill(facts, 0)))).ms);
      }
      return quantile(waits.slice(10), 0.5);
    }),
  );

/** Loads the overview's reports, then drags the radius from 300 m to 1,290 m. */
export const dragging = (folder) =>
  withCopy(folder, (copy) =>
    withServer(copy, async (url, pid) => {
      const ask = async (report) => {
        const response = await fetch(`${url}/api/systems/city/${report}`);
        if (!response.ok) throw new Error(await response.text());
        return response.json();
      };
      await Promise.all(['fill', 'stations', 'rings', 'fill?only=inside'].map(ask));
      const waits = [];
      for (let radius = 300; radius < 1300; radius += 10)
        waits.push((await timed(() => ask(`fill?radius=${radius}`))).ms);
      return { median: quantile(waits, 0.5), p95: quantile(waits, 0.95), peak: usageOf(pid).peak };
    }),
  );

/** Nine more copies of every index, under the same alias. Made in SQL, as simulating them would take an hour. */
function multiply(file) {
  const sqlite = new Connection(file);
  const step = 1_000_000;
  const copyTable = (table, shift, changes) => {
    const names = sqlite.prepare(`select name from pragma_table_info('${table}')`).pluck().all();
    const values = names.map(
      (name) => changes[name] ?? (/^(id|index_id|segment_id)$/.test(name) ? `${name} + ${shift}` : `"${name}"`),
    );
    sqlite.exec(
      `insert into ${table} select ${values.join()} from ${table} where ${names.find((name) => /id$/.test(name))} < ${step}`,
    );
  };
  for (let copy = 1; copy < 10; copy++) {
    copyTable('indices', copy * step, { name: `name || '-${copy}'` });
    for (const table of ['aliases', 'segments', 'columns']) copyTable(table, copy * step, {});
  }
  sqlite.close();
}

export const tenfold = (folder) =>
  withCopy(folder, async (copy) => {
    const [facts, file] = [await factsOf(copy), join(copy, 'engine.db')];
    const measure = async () => {
      const engine = new Engine(file, { cacheResults: false });
      const warm = await warmMedian((run) => engine.search('bikes-city', weeklyFill(facts, run)));
      engine.close();
      return {
        warm,
        first: await runNode(['dist/bench/first-answer.js', 'engine', file, JSON.stringify(weeklyFill(facts, 0))]),
      };
    };
    const before = await measure();
    multiply(file);
    const after = await measure();
    return {
      rows: Number(after.first.stdout),
      warm: after.warm / before.warm,
      first: after.first.ms / before.first.ms,
      peak: after.first.peak,
    };
  });

const DERIVED = [
  ['outages'],
  ['episodes', { sort: '-minutes', limit: 50 }],
  ['episodes'],
  ['service-level'],
  ['service-level', { preset: 'bay-area' }],
  ['flows'],
  ['types'],
  ['availability', { weekday: 1, hour: 8 }],
  ['availability'],
  ['quality'],
];

/** Returns the folder's bytes once digested. */
export const derivedReports = (title, folder) =>
  withCopy(folder, async (copy) => {
    const store = new Store(
      copy,
      () => new EmbeddedBackend(new Engine(join(copy, 'engine.db'), { cacheResults: false })),
    );
    const { ms } = await timed(() => digestFinishedDays(store, store.systems.get('city'), 1e6));
    const rows = [];
    for (const [name, parameters = {}] of DERIVED) {
      let count;
      const ask = async () => {
        const answer = await runReport(store, 'city', name, parameters);
        for await (const _ of FORMATS.json.write(answer)) count = answer.total;
      };
      await ask();
      rows.push([
        `${name} ${new URLSearchParams(parameters)}`.trim(),
        figure(await median(5, ask)),
        count.toLocaleString('en'),
      ]);
    }
    await store.close();
    printTable(
      `${title}: reports once digested (digesting took ${figure(ms / 1000)} s)`,
      ['Report', 'ms', 'Rows found'],
      rows,
    );
    return folderBytes(copy);
  });

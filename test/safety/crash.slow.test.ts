import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { runReport } from '@/analytics/registry';
import { Connection } from '@/lib/sqlite';
import { bundle, ROOT } from '@/scripts/setup';
import { Store } from '@/store/store';
import { verifyFolder } from '@/store/upkeep/backup';
import { launch } from '../support/command';
import { propertyRuns } from '../support/compare';
import { scratchFolder } from '../support/scratch';
import { openStore, rowsOf } from '../support/store';
import { HOUR, START } from './batches';
import { afterEachStatement, CITY, FIRST, OPERATIONS, PER_DAY, pollAt, STEP } from './upkeep';

const ROUNDS = Number(process.env.RACKWATCH_CRASH_ROUNDS ?? 8);
const NAMES = Object.keys(OPERATIONS);

const numbersAfter = (word, text) =>
  [...text.matchAll(new RegExp(`^${word} (\\d+)\n`, 'gm'))].map((match) => Number(match[1]));

async function observationsIn(store) {
  const found = [];
  for await (const page of store.observations.read('city')) found.push(...page);
  return found;
}

/** A report that is made from digests must agree with the observations themselves. */
async function expectReportOf(store, found) {
  const outages = await rowsOf(store, 'city', 'outages', { from: new Date(START).toISOString() });
  const held = found.filter(({ timestamp }) => timestamp < found.at(-1).timestamp);
  const minutesIn = (column) => outages.reduce((sum, row) => sum + row[column], 0);
  expect([minutesIn('observed_minutes'), minutesIn('empty_minutes')]).toEqual(
    [held, held.filter(({ bicycles }) => bicycles === 0)].map(({ length }) => (length * STEP) / 60_000),
  );
}

/** Checks that a store is sound, holds an unbroken row of whole polls, and reports on just those. Returns the first and last. */
async function inspect(folder) {
  expect(verifyFolder(folder).problems).toEqual([]);
  const store = new Store(folder);
  try {
    const found = await observationsIn(store);
    const [first, last] = [found[0], found.at(-1)].map(({ timestamp }) => (timestamp - FIRST) / STEP);
    expect(found).toEqual(Array.from({ length: last - first + 1 }, (_, i) => pollAt(first + i)).flat());
    await expectReportOf(store, found);
    return { first, last };
  } finally {
    await store.close();
  }
}

it(`after each of ${ROUNDS} kills inside writes, merges, reindexing and pruning, every acknowledged write is there once`, {
  timeout: 60_000 + ROUNDS * 30_000,
}, async () => {
  await bundle({ 'crash-worker': 'test/safety/crash-worker.ts' }, 'dist/test');
  const folder = scratchFolder();
  const percents = fc.sample(fc.noBias(fc.integer({ min: 0, max: 99 })), {
    seed: propertyRuns(1).seed,
    numRuns: ROUNDS,
  });
  let [acknowledged, prunedThrough] = [-1, 0];
  for (const [round, percent] of percents.entries()) {
    const target = NAMES[round % NAMES.length];
    const { child, ended } = launch(folder, [folder, String(acknowledged + 1), target, String(percent / 100)], {
      program: [process.execPath, join(ROOT, 'dist/test/crash-worker.js')],
    });
    const { stdout, stderr } = await ended;
    expect([stderr, child.signalCode, stdout.trimEnd().split('\n').at(-1)]).toEqual(['', 'SIGKILL', `began ${target}`]);
    acknowledged = Math.max(acknowledged, ...numbersAfter('stored', stdout));
    prunedThrough = Math.max(prunedThrough, ...numbersAfter('pruning', stdout));
    const { first, last } = await inspect(folder);
    // The write in hand may have landed without being acknowledged.
    expect([acknowledged, acknowledged + 1]).toContain(last);
    expect(START + first * STEP).toBeLessThanOrEqual(Math.max(START, (prunedThrough + 1) * 24 * HOUR));
  }
});

const LAST = 2 * PER_DAY;

/** A kill leaves the files as they were at the last commit, so these copies are all the states that one can leave. */
async function afterEachCommit(operation) {
  const store = openStore();
  store.systems.save(CITY);
  for (let n = 0; n <= LAST; n++) await store.observations.write(store.systems.get('city'), pollAt(n));
  await runReport(store, 'city', 'outages', {});
  const watchers = ['engine.db', 'systems.db'].map((file) => new Connection(join(store.folder, file)));
  onTestFinished(() => void watchers.map((each) => each.close()));
  const version = () => watchers.map((each) => each.pragma('data_version'));
  const versions = [version()];
  const copies = [];
  await afterEachStatement(
    () => {
      if (version().join() === versions.at(-1).join()) return;
      versions.push(version());
      copies.push(scratchFolder());
      cpSync(store.folder, copies.at(-1), { recursive: true });
    },
    () => operation(store),
  );
  expect(versions.at(-1)[0], 'the engine has been written to').not.toBe(versions[0][0]);

  return copies;
}

it.each([
  ['write', { first: 0, last: LAST + 2 }],
  ['merge', { first: 0, last: LAST }],
  ['reindex', { first: 0, last: LAST }],
  ['prune', { first: PER_DAY, last: LAST }],
])(
  'a %s that is cut off after any commit loses nothing, misleads no report, and can be run again',
  async (name, after) => {
    for (const copy of await afterEachCommit((store) => OPERATIONS[name](store, LAST + 2))) {
      const state = await inspect(copy);
      expect([{ first: 0, last: LAST }, after]).toContainEqual(state);
      if (state.first > 0) continue;
      const again = openStore(copy);
      // The lease in the copy names this process, which unlike one that was killed is still alive.
      again.schedules.release(again.schedules.get('city'), {});
      await OPERATIONS[name](again, LAST + 2);
      expect(await again.backend.listIndices('*bikes-*')).toHaveLength(name === 'prune' ? 2 : 3);
      expect(await inspect(copy)).toEqual(after);
    }
  },
);

it('a correction that is cut off after any commit, and changes no count of rows, leaves no digest stale', async () => {
  const emptied = pollAt(1).map((row) => ({ ...row, bicycles: 0 }));
  for (const copy of await afterEachCommit((store) => store.observations.write(store.systems.get('city'), emptied))) {
    const store = openStore(copy);
    await expectReportOf(store, await observationsIn(store));
  }
});

import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bundle, ROOT } from '@/scripts/setup';
import { Store } from '@/store/store';
import { verifyFolder } from '@/store/upkeep/backup';
import { launch } from '../support/command';
import { propertyRuns } from '../support/compare';
import { scratchFolder } from '../support/scratch';
import { rowsOf } from '../support/store';
import { batchAt, HOUR, START } from './batches';

const ROUNDS = Number(process.env.RACKWATCH_CRASH_ROUNDS ?? 8);

const numbersAfter = (word, text) =>
  [...text.matchAll(new RegExp(`^${word} (\\d+)\n`, 'gm'))].map((match) => Number(match[1]));

it(`after each of ${ROUNDS} kills in writes, merges, reindexing and pruning, every acknowledged write is there once`, {
  timeout: 60_000 + ROUNDS * 20_000,
}, async () => {
  await bundle({ 'crash-worker': 'test/safety/crash-worker.ts' }, 'dist/test');
  const folder = scratchFolder();
  let [acknowledged, prunedThrough] = [-1, 0];
  for (const delay of fc.sample(fc.noBias(fc.integer({ min: 0, max: 1500 })), {
    seed: propertyRuns(1).seed,
    numRuns: ROUNDS,
  })) {
    const { child, output, ended } = launch(folder, [folder, String(acknowledged + 1)], {
      program: [process.execPath, join(ROOT, 'dist/test/crash-worker.js')],
    });
    await expect.poll(() => output.stdout + output.stderr, { interval: 10 }).toContain('ready');
    await sleep(delay);
    child.kill('SIGKILL');
    const { stdout, stderr } = await ended;
    acknowledged = Math.max(acknowledged, ...numbersAfter('stored', stdout));
    prunedThrough = Math.max(prunedThrough, ...numbersAfter('pruning', stdout));
    expect([stderr, verifyFolder(folder).problems]).toEqual(['', []]);
    if (acknowledged < 0) continue;

    const store = new Store(folder);
    const from = Math.max(START, (prunedThrough + 1) * 24 * HOUR);
    const found = [];
    for await (const page of store.observations.read('city', { from })) found.push(...page);
    // The write in hand may have landed without being acknowledged; then all of it has.
    const last = Math.max(acknowledged, (found.at(-1).timestamp - START) / HOUR);
    const first = (from - START) / HOUR;
    expect(found).toEqual(Array.from({ length: last - first + 1 }, (_, i) => batchAt(first + i)).flat());
    const outages = await rowsOf(store, 'city', 'outages', { from: new Date(from).toISOString() });
    expect([last - acknowledged <= 1, outages[0]?.observed_minutes ?? 0]).toEqual([true, (last - first) * 60]);
    await store.close();
  }
  expect(acknowledged).toBeGreaterThan(0);
});

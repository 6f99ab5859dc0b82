import { cpSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Outbox } from '@/store/backends/outbox';
import { Store } from '@/store/store';
import { backUp, restore, verifyFolder } from '@/store/upkeep/backup';
import { scratchFolder } from '../support/scratch';
import { addObservations, openStore, rowsOf } from '../support/store';
import { batchAt } from './batches';

/** A data folder at rest, a backup of it, and an earlier one. */
async function backedUp() {
  const [folder, earlier, backup] = ['data', 'earlier', 'backup'].map((name) => join(scratchFolder(), name));
  const store = new Store(folder);
  await addObservations(store, batchAt(0));
  backUp(folder, earlier);
  await addObservations(store, batchAt(1));
  await new Outbox(store).put('city', batchAt(2));
  await store.close();
  backUp(folder, backup);
  return { folder, earlier, backup };
}

const waitingPoll = (folder) => join(folder, 'outbox/city', readdirSync(join(folder, 'outbox/city'))[0]);

it.each([
  ['engine.db is empty', (backup) => truncateSync(join(backup, 'engine.db'))],
  ['engine.db is empty', (backup) => truncateSync(join(backup, 'engine.db'), 1)],
  ['systems.db is empty', (backup) => truncateSync(join(backup, 'systems.db'))],
  ['engine.db cannot be opened', (backup) => truncateSync(join(backup, 'engine.db'), 8192)],
  ['engine.db is missing', (backup) => rmSync(join(backup, 'engine.db'))],
  ['engine.db is missing', (backup) => ['engine.db', 'backup.json'].map((name) => rmSync(join(backup, name)))],
  [
    'engine.db has 0 of the 80 documents',
    (backup) => [rmSync(join(backup, 'engine.db')), new Store(backup).close()][1],
  ],
  ['engine.db has 40 of the 80', (backup, earlier) => cpSync(join(earlier, 'engine.db'), join(backup, 'engine.db'))],
  ['systems.db does not hold', (backup, earlier) => cpSync(join(earlier, 'systems.db'), join(backup, 'systems.db'))],
  ['the outbox has 0 of the 1 poll', (backup) => rmSync(waitingPoll(backup))],
  ['.json.gz is damaged', (backup) => truncateSync(waitingPoll(backup), 30)],
  ['backup.json, the record', (backup) => writeFileSync(join(backup, 'backup.json'), '{"sys')],
])('a backup of which "%s" fails its check each time, and is not restored', async (problem, damage) => {
  const { folder, earlier, backup } = await backedUp();
  await damage(backup, earlier);
  const before = readFileSync(join(folder, 'engine.db'));
  for (const _ of [1, 2]) expect(verifyFolder(backup).problems).toEqual([expect.stringContaining(problem)]);
  expect(() => restore(backup, folder)).toThrow(problem);
  expect(readdirSync(folder).sort()).toEqual(['engine.db', 'outbox', 'systems.db']);
  expect(readFileSync(join(folder, 'engine.db')).equals(before)).toBe(true);
});

it('a whole backup is restored without its record, and still passes after it has been read, or written to', async () => {
  const { backup } = await backedUp();
  const target = scratchFolder();
  restore(backup, target);
  expect(readdirSync(target).sort()).toEqual(['engine.db', 'outbox', 'systems.db']);
  expect(await rowsOf(openStore(target), 'city', 'observations')).toHaveLength(80);
  const used = openStore(backup);
  for (const name of ['outages', 'stations']) await rowsOf(used, 'city', name);
  expect(verifyFolder(backup).problems).toEqual([]);
  await used.dropDays('city', await used.observations.days('city'));
  expect(verifyFolder(backup).problems).toEqual([]);
});

it('a folder that was cut to nothing is not backed up, and one whose observations are in a cluster is', async () => {
  const { folder } = await backedUp();
  const target = join(scratchFolder(), 'copy');
  truncateSync(join(folder, 'engine.db'));
  expect(() => backUp(folder, target)).toThrow('engine.db is empty');
  rmSync(join(folder, 'engine.db'));
  backUp(folder, target);
  expect([verifyFolder(folder, { hasCluster: true }).problems, verifyFolder(target).problems]).toEqual([[], []]);
});

import { writeSync } from 'node:fs';
import { runReport } from '@/analytics/registry';
import { Store } from '@/store/store';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { batchAt } from './batches';

// Works on a store until it is killed, and says what has been acknowledged.
const [folder, firstBatch] = process.argv.slice(2);
const store = new Store(folder);
const { indices } = store.backend.engine;
const admin = {
  createIndex: async (...args) => indices.create(...args),
  updateAliases: async (actions) => indices.updateAliases(actions),
};
const tell = (line) => writeSync(1, `${line}\n`);

tell('ready');
for (let n = Number(firstBatch); ; n++) {
  const system = store.systems.save({ id: 'city', name: 'City', timezone: 'Europe/Oslo' });
  // With the batch before, so that rows are replaced as well as added.
  await store.observations.write(system, n % 3 === 2 ? [...batchAt(n - 1), ...batchAt(n)] : batchAt(n));
  tell(`stored ${n}`);
  if (n % 5 === 0) await store.observations.compact('city');
  if (n % 7 === 0) await rebuildSystem(store, admin, 'city');
  if (n % 9 === 0) await runReport(store, 'city', 'outages', {});
  const old = (await store.observations.days('city')).slice(0, -3);
  if (old.length > 0) tell(`pruning ${old.at(-1).day}`);
  await store.dropDays('city', old);
}

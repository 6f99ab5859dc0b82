import { writeSync } from 'node:fs';
import { runReport } from '@/analytics/registry';
import { Store } from '@/store/store';
import { afterEachStatement, CITY, OPERATIONS } from './upkeep';

// Works on a store, says what it is doing, and dies a given share of the way through one kind of operation.
const [folder, firstBatch, target, share] = process.argv.slice(2);
const store = new Store(folder);
const tell = (line) => writeSync(1, `${line}\n`);
/** How many statements the operation took the last time that it had work to do. */
let length = Number.POSITIVE_INFINITY;

async function perform(name, n) {
  tell(`began ${name}`);
  let statements = 0;
  const watch = () => {
    if (name === target && ++statements > length * Number(share)) process.kill(process.pid, 'SIGKILL');
  };
  await afterEachStatement(watch, () => OPERATIONS[name](store, n));
  if (name === target) length = statements;
  tell(`ended ${name}`);
}

store.systems.save(CITY);
for (let n = Number(firstBatch); n < Number(firstBatch) + 100; n++) {
  await perform('write', n);
  tell(`stored ${n}`);
  await runReport(store, 'city', 'outages', {});
  const days = await store.observations.days('city');
  if (days.length > 2) {
    tell(`pruning ${days[0].day}`);
    await perform('prune', n);
  }
  if (days.at(-1).segments > 1) await perform('merge', n);
  if (target === 'reindex') await perform('reindex', n);
}

import { Statement } from '@/lib/sqlite-connection';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { batchAt, HOUR, START } from './batches';

/** Polls come an hour after midnight, so that each day's last bears on the next day. */
export const FIRST = START + HOUR;
/** Few polls to a day, so that days soon fill, merge and expire. */
export const PER_DAY = 3;
export const STEP = (24 / PER_DAY) * HOUR;

export const CITY = { id: 'city', name: 'City', timezone: 'Europe/Oslo', gapLimit: STEP + HOUR };

export const pollAt = (n) => batchAt(n).map((row) => ({ ...row, timestamp: FIRST + n * STEP }));

/** All that changes a store, by name. `n` is the number of the poll that is next. */
export const OPERATIONS = {
  // At times with the poll before, so that rows are replaced as well as added.
  write: (store, n) =>
    store.observations.write(store.systems.get('city'), [...(n % 2 === 0 && n > 0 ? pollAt(n - 1) : []), ...pollAt(n)]),
  merge: (store) => store.observations.compact('city'),
  reindex: (store) => rebuildSystem(store, store.backend, 'city'),
  prune: async (store) => store.dropDays('city', (await store.observations.days('city')).slice(0, 1)),
};

/** Runs `work`, and calls `watch` just after each SQL statement. */
export async function afterEachStatement(watch, work) {
  const originals = Object.getOwnPropertyDescriptors(Statement.prototype);
  for (const name of ['run', 'get', 'all']) {
    Statement.prototype[name] = function (...values) {
      const result = originals[name].value.apply(this, values);
      watch();
      return result;
    };
  }
  try {
    return await work();
  } finally {
    Object.defineProperties(Statement.prototype, originals);
  }
}

import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { TimeZone } from '@/lib/time/zone';
import type { Backend } from '../backends/backend';
import { dayText } from '../observations/observation';
import type { Store } from '../store';
import type { System } from '../systems/systems';
import type { IndexAdmin } from '../upkeep/reindex/copies';
import { TRIP_FIELDS, TRIP_INDEX, tripsAliasOf, tripsIndexOf, withLocalTime } from './trip';

const aggs = Object.fromEntries([
  ...['serial', 'seconds'].map((field) => [`sum of ${field}`, { sum: { field } }]),
  ...TRIP_FIELDS.map((field) => [`with ${field}`, { filter: { exists: { field } } }]),
  ...['min', 'max'].map((end) => [end, { [end]: { field: 'timestamp' } }]),
]);

const figures = z.record(z.string(), z.object({ value: z.number().nullish(), doc_count: z.number().optional() }));

/** The number of trips in an index, and totals of their fields. A serial is a hash of its trip, so theirs says most. */
async function fingerprint(backend: Backend, index: string) {
  const { total, aggregations } = await backend.search(index, { size: 0, aggs });
  return { total, figures: total === 0 ? {} : figures.parse(aggregations) };
}

/**
 * Copies a system's trips between two stores on one data folder, a day at a time. A day on which they already agree is
 * passed over, so a move that was interrupted goes on from where it stopped. Returns the number of trips.
 */
export async function moveTrips(
  source: Store,
  target: Store,
  system: System,
  { deleteSource, signal }: { deleteSource?: boolean; signal?: AbortSignal } = {},
): Promise<number> {
  const days = await source.trips.days(system.id);
  for (const { day, documents } of days) {
    signal?.throwIfAborted();
    const index = tripsIndexOf(system.id, day);
    const original = await fingerprint(source.backend, index);
    if (isDeepStrictEqual(original, await fingerprint(target.backend, index))) continue;
    await target.trips.write(system, new Map([[day, await source.trips.readTable(index, signal)]]));
    const copy = await fingerprint(target.backend, index);
    // The target may hold more, from an import that went there.
    if (copy.total <= documents && !isDeepStrictEqual(original, copy))
      throw new UserError(`the copy of the trips of ${dayText(day)} differs from the original; nothing was deleted`);
  }
  await target.trips.compact(system.id);
  if (deleteSource) await source.backend.deleteIndices(days.map(({ name }) => name));
  return days.reduce((sum, { documents }) => sum + documents, 0);
}

/**
 * Copies each day of trips into a new index, checks the copy, and
 * swaps it in atomically. Returns the number of trips.
 */
export async function rebuildTrips(
  store: Store,
  admin: IndexAdmin,
  system: System,
  signal?: AbortSignal,
): Promise<number> {
  const { backend, trips } = store;
  const alias = tripsAliasOf(system.id);
  const days = await trips.days(system.id);
  try {
    for (const { name: old, day } of days) {
      signal?.throwIfAborted();
      const ownName = tripsIndexOf(system.id, day);
      // Outside the template's pattern, so that the copy joins the alias only when it is swapped in.
      const fresh = `rebuilt-${ownName}-${Date.now()}`;
      const stamp = trips.stamps(system.id).get(day);
      await admin.createIndex(fresh, TRIP_INDEX);
      const table = withLocalTime(await trips.readTable(old, signal), day, TimeZone.of(system.timezone));
      if (table.rowCount > 0) await backend.writeTables(new Map([[fresh, table]]));
      await backend.compact(fresh);
      const isSame = isDeepStrictEqual(await fingerprint(backend, old), await fingerprint(backend, fresh));
      if (!isSame || stamp !== trips.stamps(system.id).get(day)) {
        throw new UserError(
          `the copy of the trips of ${dayText(day)} differs from the original, which stays in use; is an import running?`,
        );
      }
      await admin.updateAliases([
        { remove_index: { index: old } },
        { add: { index: fresh, aliases: [alias, ownName] } },
      ]);
    }
  } finally {
    const inUse = new Set((await trips.days(system.id)).map(({ name }) => name));
    const copies = await backend.listIndices(`rebuilt-${alias}-*`);
    await backend.deleteIndices(copies.map(({ name }) => name).filter((name) => !inUse.has(name)));
  }
  return days.reduce((sum, { documents }) => sum + documents, 0);
}

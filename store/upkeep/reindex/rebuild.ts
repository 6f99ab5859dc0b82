import { UserError } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { DAY } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { aliasOf, dayText, mappingsOf, OBSERVATION_SETTINGS, rebuiltIndexOf } from '../../observations/observation';
import { toTable } from '../../observations/observation-table';
import type { DayIndex } from '../../observations/observations';
import type { Store } from '../../store';
import type { System } from '../../systems/systems';
import { rebuildTrips } from '../../trips/copy';
import { agree, COUNT_FIELDS, type ReindexProgress } from './agreement';
import { dropUnusedCopies, type IndexAdmin, putInUse, withPollsHeld } from './copies';
import { checkMappingRules } from './mapping-rules';

export interface RebuildOptions {
  /** Laid over the standard mappings, for the old days and for all that follow. */
  mappings?: JsonObject;
  onProgress?(progress: ReindexProgress): void;
  signal?: AbortSignal;
}

async function rebuildDay(
  store: Store,
  admin: IndexAdmin,
  system: System,
  { name: old, day }: DayIndex,
): Promise<void> {
  const { backend } = store;
  const fresh = rebuiltIndexOf(system.id, day, Date.now());
  const revision = () => store.changes.days(system.id, day, day)[0]?.revision;
  const copy = async () => {
    for await (const page of store.observations.read(system.id, { from: day * DAY, to: (day + 1) * DAY })) {
      await backend.writeTables(new Map([[fresh, toTable(page, TimeZone.of(system.timezone))]]));
    }
  };
  await admin.createIndex(fresh, { settings: OBSERVATION_SETTINGS, mappings: mappingsOf(system) });
  const copiedRevision = revision();
  await copy();
  await backend.compact(fresh);
  await withPollsHeld(store, system.id, async () => {
    if (revision() !== copiedRevision) await copy();
    const checkedRevision = revision();
    if (!(await agree({ backend, index: old }, { backend, index: fresh })) || revision() !== checkedRevision) {
      throw new UserError(
        `the copy of ${dayText(day)} differs from the original, which stays in use; is an import running?`,
      );
    }
    await admin.updateAliases([{ remove_index: { index: old } }, putInUse(system.id, day, fresh)]);
  });
}

/** Tries every field's extremes under the new mappings, so that a type that is too narrow fails before any day has changed. */
async function checkMappings(store: Store, admin: IndexAdmin, system: System): Promise<void> {
  const trial = rebuiltIndexOf(system.id, 0, Date.now());
  await admin.createIndex(trial, { settings: OBSERVATION_SETTINGS, mappings: mappingsOf(system) });
  for (const field of COUNT_FIELDS) {
    const { hits } = await store.backend.search(aliasOf(system.id), { size: 1, sort: [{ [field]: 'desc' }] });
    await store.backend.write(
      hits.map(({ _id, _source }) => ({ action: 'index', index: trial, id: _id, document: _source })),
    );
  }
}

/** Copies each day into a new index, checks the copy, and swaps it in atomically. Reports and polls go on meanwhile. */
export async function rebuildSystem(
  store: Store,
  admin: IndexAdmin,
  id: string,
  { mappings, onProgress, signal }: RebuildOptions = {},
) {
  const current = store.systems.get(id);
  if (mappings) checkMappingRules(mappings);
  const system = { ...current, mappings: mappings ?? current.mappings };
  const bytesOf = (days: DayIndex[]) => days.reduce((sum, { bytes }) => sum + bytes, 0);
  const days = await store.observations.days(id);
  try {
    if (mappings) await checkMappings(store, admin, system);
    for (const [done, day] of days.entries()) {
      signal?.throwIfAborted();
      onProgress?.({ daysDone: done, days: days.length });
      await rebuildDay(store, admin, system, day);
    }
  } finally {
    await dropUnusedCopies(store, id);
  }
  const trips = await rebuildTrips(store, admin, system, signal);
  const { name, timezone } = store.systems.get(id);
  store.systems.save({ id, name, timezone, mappings: system.mappings });
  return {
    days: days.length,
    trips,
    bytesBefore: bytesOf(days),
    bytesAfter: bytesOf(await store.observations.days(id)),
  };
}

import { obtain } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { DAY } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { wholeDay } from '../../observations/changes';
import {
  dayOf,
  dayText,
  mappingsOf,
  OBSERVATION_SETTINGS,
  type Observation,
  rebuiltIndexOf,
} from '../../observations/observation';
import { toTable } from '../../observations/observation-table';
import type { DayIndex } from '../../observations/observations';
import type { ZoneChange } from '../../schema';
import type { Store } from '../../store';
import type { System } from '../../systems/systems';
import { type ReindexProgress, totalsOf } from './agreement';
import { dropUnusedCopies, putInUse, withPollsHeld } from './copies';

export interface RezoneOptions {
  /**
   * `instants` where the times are right and only their zone is wrong. `clock` where local times were read in the wrong
   * zone: each observation then moves to when the new zone's clock showed the same.
   */
  keep: 'instants' | 'clock';
  onProgress?(progress: ReindexProgress): void;
  signal?: AbortSignal;
}

/** The first and second pass of an hour that autumn repeats stay apart, if both zones repeat it. */
function sameClock(from: TimeZone, to: TimeZone) {
  return (instant: number) => {
    const wall = from.wallTime(instant);
    return to.instantsAt(wall)[from.instantsAt(wall).indexOf(instant)] ?? to.instantAt(wall);
  };
}

/** Whether a change of zone was cut off between swapping the indices and saving the zone. */
export const isHalfRezoned = ({ zoneChange }: System, days: DayIndex[]) =>
  zoneChange !== null && days.some(({ name }) => name.endsWith(`-${zoneChange.stamp}`));

export const halfRezonedError = ({ id, zoneChange }: System) =>
  new UserError(
    `the change of "${id}" to ${zoneChange?.timezone} was interrupted; "rackwatch add ${id} --timezone ${zoneChange?.timezone} --yes" finishes it`,
    409,
  );

/** What follows the swap. Doing it twice does no harm. */
async function finish(store: Store, { id, name }: System, { timezone, periods }: ZoneChange): Promise<void> {
  const days = [...store.changes.days(id, 0, Number.MAX_SAFE_INTEGER), ...(await store.observations.days(id))];
  store.changePeriods.update(id, () => periods);
  store.changes.record(id, [...new Set(days.map(({ day }) => day))].map(wholeDay));
  store.systems.save({ id, name, timezone, zoneChange: null });
}

async function swapInCopies(store: Store, system: System, timezone: string, options: RezoneOptions) {
  const { id } = system;
  const { backend } = store;
  const [zone, stamp] = [TimeZone.of(timezone), Date.now()];
  const move = options.keep === 'clock' ? sameClock(TimeZone.of(system.timezone), zone) : (instant: number) => instant;
  const copies = new Map<number, string>();
  const revisions = new Map<number, number | undefined>();
  const revisionOf = (day: number) => store.changes.days(id, day, day)[0]?.revision;

  /** Returns how many observations took the place of another. */
  async function copy(day: number): Promise<number> {
    revisions.set(day, revisionOf(day));
    const moved = new Map<number, number>();
    const selection = { from: day * DAY, to: (day + 1) * DAY, order: 'station', pageSize: 100_000 } as const;
    let replaced = 0;
    for await (const page of store.observations.read(id, { ...selection, signal: options.signal })) {
      const byDay = new Map<number, Observation[]>();
      for (const each of page) {
        const timestamp = obtain(moved, each.timestamp, () => move(each.timestamp));
        obtain(byDay, dayOf(timestamp), () => []).push({ ...each, timestamp });
      }
      for (const [target, rows] of byDay) {
        const index = rebuiltIndexOf(id, target, stamp);
        if (!copies.has(target))
          await store.backend.createIndex(index, { settings: OBSERVATION_SETTINGS, mappings: mappingsOf(system) });
        copies.set(target, index);
        replaced += (await backend.writeTables(new Map([[index, toTable(rows, zone)]]))).replaced;
      }
    }
    return replaced;
  }

  const days = await store.observations.days(id);
  for (const [done, { day }] of days.entries()) {
    options.onProgress?.({ daysDone: done, days: days.length });
    if ((await copy(day)) > 0)
      throw new UserError(
        `around ${dayText(day)} two times would become one, as the clocks of ${system.timezone} and ${timezone} do not change alike; so these are not local times of ${timezone}, and nothing was changed`,
      );
  }
  for (const index of copies.values()) await backend.compact(index);

  await withPollsHeld(store, id, async () => {
    const old = await store.observations.days(id);
    const isChanged = ({ day }: DayIndex) => !revisions.has(day) || revisions.get(day) !== revisionOf(day);
    for (const { day } of old.filter(isChanged)) await copy(day);
    const [before, after] = [
      await totalsOf(
        backend,
        old.map(({ name }) => name),
      ),
      await totalsOf(backend, [...copies.values()]),
    ];
    if (before !== after || old.some(isChanged))
      throw new UserError('the copy differs from the original, which stays in use; is an import running?');
    const periods = store.changePeriods.list(id).map(({ first, last }) => ({ first: move(first), last: move(last) }));
    const zoneChange = { timezone, stamp, periods };
    store.systems.save({ id, name: store.systems.get(id).name, timezone: system.timezone, zoneChange });
    // All at once, as observations cross from one day into another.
    const actions = [
      ...old.map(({ name }) => ({ remove_index: { index: name } })),
      ...[...copies].map(([day, index]) => putInUse(id, day, index)),
    ];
    if (actions.length > 0) await store.backend.updateAliases(actions);
    await finish(store, store.systems.get(id), zoneChange);
  });
}

/** Gives a system another time zone. Every day is copied and checked before any is swapped, so a failure changes nothing. */
export async function rezoneSystem(store: Store, id: string, timezone: string, options: RezoneOptions) {
  const found = store.systems.get(id);
  const interrupted = isHalfRezoned(found, await store.observations.days(id)) ? found.zoneChange : null;
  if (interrupted) await finish(store, found, interrupted);
  const system = store.systems.get(id);
  const trips = await store.trips.days(id);
  if (options.keep === 'clock' && trips.length > 0)
    throw new UserError(
      `"${id}" has trips, whose times cannot be read again; remove it, and import with --timezone`,
      409,
    );
  try {
    // After an interruption the zone is already the new one, and this mends the local hours of the polls since.
    await swapInCopies(store, system, timezone, options);
  } finally {
    await dropUnusedCopies(store, id);
  }
  for (const { name, day } of trips)
    await store.trips.write(store.systems.get(id), new Map([[day, await store.trips.readTable(name)]]));
  return { days: (await store.observations.days(id)).length };
}

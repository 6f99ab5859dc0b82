import { setImmediate as takeTurns } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { oncePer } from '@/lib/once-per';
import { DAY } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { TimeZone } from '@/lib/time/zone';
import { dropDigestIndices } from '@/store/cache/digest-indices';
import type { DigestLabel, PackedDigest } from '@/store/cache/digests';
import { explain } from '@/store/explain';
import type { DayChange } from '@/store/observations/changes';
import type { DayIndex } from '@/store/observations/observations';
import { catchUpStations } from '@/store/stations/catch-up';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { waitFor, waitThrough } from '../waits';
import { derive } from './derive';
import { KINDS, type Kind, recordsOf, splice } from './digest';
import { DIGEST_FORMAT, pack, ROSTER, unpack } from './packing';

/** Who wants digests. */
export interface Asker {
  store: Store;
  /** A report keeps the settings with which it began, so each digest says which settings made it. */
  system: System;
  days: DayIndex[];
  note(text: string): void;
  signal?: AbortSignal;
}

const documentsOf = oncePer((days: DayIndex[]) => new Map(days.map(({ day, documents }) => [day, documents])));

/** All that a digest depends on, besides the observations. */
export const basisOf = ({ store, system }: Pick<Asker, 'store' | 'system'>) =>
  [
    DIGEST_FORMAT,
    KINDS.length,
    system.gapLimit,
    system.timezone,
    system.overflow,
    store.backend.isRemote === true,
  ].join();

function labelOf(asker: Asker, { system, day, revision }: DayChange): DigestLabel {
  return { system, day, revision, basis: basisOf(asker), documents: documentsOf(asker.days).get(day) ?? 0 };
}

const isCurrent = (found: DigestLabel | undefined, wanted: DigestLabel) =>
  found?.basis === wanted.basis &&
  (found.revision > wanted.revision || (found.revision === wanted.revision && found.documents === wanted.documents));

/** Digests the day from the hour of its earliest change on, so that keeping today current costs only its last hours. */
async function rebuild({ store, system }: Asker, change: DayChange, label: DigestLabel): Promise<PackedDigest> {
  const { day, changedFrom, digestedRevision } = change;
  const start = day * DAY;
  const changedHour = calendarRounding('hour', TimeZone.of(system.timezone)).floor(changedFrom ?? start);
  const old = changedHour > start ? store.cache.digests.read(system.id, day, [ROSTER, ...KINDS]) : undefined;
  const goesOn = old?.label.basis === label.basis && old.label.revision >= (digestedRevision ?? 0);
  const digest = await derive(store, system, { from: goesOn ? changedHour : start, to: start + DAY });
  if (goesOn)
    for (const kind of KINDS) digest.set(kind, splice(kind, unpack(old, kind), changedHour, recordsOf(digest, kind)));
  return { label, parts: pack(day, digest) };
}

type Made = PackedDigest & { failure?: string };

const underWay = new Map<string, Promise<Made>>();
/** Digests that could not be saved, as on a full disk. */
const unsaved = new LRUCache<string, Made>({
  maxSize: 64 * 2 ** 20,
  sizeCalculation: ({ parts }) => [...parts.values()].reduce((sum, { length }) => sum + length, 1000),
});

/** A page asks for several reports at once, and they share the work. */
async function rebuildOnce(asker: Asker, change: DayChange): Promise<PackedDigest> {
  const label = labelOf(asker, change);
  const key = JSON.stringify([asker.store.folder, label]);
  const work = async (): Promise<Made> => {
    const made = unsaved.get(key) ?? (await rebuild(asker, change, label));
    try {
      asker.store.cache.digests.write(made);
      unsaved.delete(key);
      return { label, parts: made.parts };
    } catch (error) {
      unsaved.set(key, made);
      return { ...made, failure: explain(error) };
    }
  };
  const shared = underWay.get(key) ?? work().finally(() => underWay.delete(key));
  underWay.set(key, shared);
  const made = await shared;
  if (made.failure) asker.note(`What this report worked out could not be kept for the next: ${made.failure}`);
  return made;
}

/** Digests the days from `first` to `last` that have changed. Two at a time, so that one is read while the other is worked on. */
export async function digestDays(asker: Asker, first: number, last: number): Promise<void> {
  const { store, system, signal } = asker;
  const labels = store.cache.digests.labels(system.id, first, last);
  const stale = store.changes
    .days(system.id, first, last)
    .filter((change) => !isCurrent(labels.get(change.day), labelOf(asker, change)));
  if (stale.some(({ day, digestedRevision }) => digestedRevision !== null && !labels.has(day)))
    await dropDigestIndices(store.backend, system.id).catch(() => {});
  await waitFor(store, system.id, 'Going through the days in order', async (onProgress) => {
    const left = stale.values();
    let done = 0;
    const work = async () => {
      for (const change of left) {
        signal?.throwIfAborted();
        onProgress(done, stale.length);
        // Another report may have got there first.
        const found = store.cache.digests.labels(system.id, change.day, change.day).get(change.day);
        if (!isCurrent(found, labelOf(asker, change))) await rebuildOnce(asker, change);
        done++;
        await takeTurns();
      }
    };
    await Promise.all([work(), work()]);
  });
}

/** One kind of records for each day from `first` to `last`. A day that has changed is digested first, so none is ever stale. */
export async function* currentRecords(asker: Asker, kind: Kind, first: number, last: number) {
  const { store, system, signal } = asker;
  const changes = store.changes.days(system.id, first, last);
  // A month or less is quick, or a step of some longer wait.
  const steps = changes.length > 31 ? waitThrough(store, system.id, 'Adding up the hours', changes, () => 1) : changes;
  for (const change of steps) {
    signal?.throwIfAborted();
    const found = store.cache.digests.read(system.id, change.day, [ROSTER, kind]);
    yield unpack(
      found && isCurrent(found.label, labelOf(asker, change)) ? found : await rebuildOnce(asker, change),
      kind,
    );
    if (change.day % 16 === 0) await takeTurns();
  }
}

/** Digests the finished days that have changed, ahead of any report. */
export async function digestFinishedDays(
  store: Store,
  system: System,
  today: number,
  signal?: AbortSignal,
): Promise<void> {
  const days = await store.observations.days(system.id);
  const fail = (text: string) => {
    throw new Error(text);
  };
  try {
    await catchUpStations(store, system, { days, signal });
    await digestDays({ store, system, days, note: fail, signal }, 0, today - 1);
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}

import * as z from 'zod';
import { DAY } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { TimeZone } from '@/lib/time/zone';
import type { DayChange } from '@/store/observations/changes';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { derive } from './derive';
import { type Digest, KINDS, type Kind, type Records, recordsOf, splice } from './digest';
import { DIGEST_FORMAT, pack, unpack } from './packing';

const stored = z.object({ format: z.literal(DIGEST_FORMAT), revision: z.number(), packed: z.string() });

/** A stored document's records, if they are of the revision that is wanted. Anything else is as good as missing. */
function recordsIn(document: unknown, kind: Kind, day: number, revision: number | null): Records | undefined {
  const found = stored.safeParse(document).data;
  return found && found.revision === revision ? unpack(kind, day, found.packed) : undefined;
}

/** The day as it was last digested, if all of that is still there. */
async function lastDigest(store: Store, { system, day, digestedRevision }: DayChange): Promise<Digest | undefined> {
  const digest: Digest = new Map();
  for (const kind of KINDS) {
    const records = recordsIn((await store.digests.read(system, kind, [day])).get(day), kind, day, digestedRevision);
    if (!records) return undefined;
    digest.set(kind, records);
  }
  return digest;
}

/** Digests the day from the hour of its earliest change on, so that keeping today current costs only its last hours. */
async function rebuild(store: Store, system: System, change: DayChange): Promise<Digest> {
  const { day, revision, changedFrom } = change;
  const start = day * DAY;
  const changedHour = calendarRounding('hour', TimeZone.of(system.timezone)).floor(changedFrom ?? start);
  const old = changedHour > start ? await lastDigest(store, change) : undefined;
  const from = old ? changedHour : start;
  const fresh = await derive(store, system, { from, to: start + DAY });
  const digest: Digest = new Map(
    KINDS.map((kind) => [kind, splice(kind, old?.get(kind) ?? new Map(), from, recordsOf(fresh, kind))]),
  );
  const documents = KINDS.map((kind) => [
    kind,
    { format: DIGEST_FORMAT, revision, packed: pack(kind, day, recordsOf(digest, kind)) },
  ]);
  await store.digests.write(system.id, day, Object.fromEntries(documents));
  store.changes.markDigested(change);
  return digest;
}

const underWay = new Map<string, Promise<Digest>>();

/** A page asks for several reports at once, and they share the work. */
function rebuildOnce(store: Store, system: System, change: DayChange): Promise<Digest> {
  const key = [store.folder, system.id, change.day, change.revision].join();
  const work = underWay.get(key) ?? rebuild(store, system, change).finally(() => underWay.delete(key));
  underWay.set(key, work);
  return work;
}

/** Days are fetched this many at a time, which bounds the memory of a report over years. */
const DAYS_PER_READ = 31;

/** One kind of records for each day from `first` to `last`. A day that has changed is digested first, so none is ever stale. */
export async function* currentRecords(
  store: Store,
  system: System,
  kind: Kind,
  first: number,
  last: number,
  signal?: AbortSignal,
) {
  for (let start = first; start <= last; start += DAYS_PER_READ) {
    const changes = store.changes.days(system.id, start, Math.min(last, start + DAYS_PER_READ - 1));
    const documents = await store.digests.read(
      system.id,
      kind,
      changes.map(({ day }) => day),
      signal,
    );
    for (const change of changes) {
      signal?.throwIfAborted();
      yield recordsIn(documents.get(change.day), kind, change.day, change.revision) ??
        recordsOf(await rebuildOnce(store, system, change), kind);
    }
  }
}

/** Digests the finished days that have changed, ahead of any report. */
export async function digestFinishedDays(
  store: Store,
  system: System,
  today: number,
  signal?: AbortSignal,
): Promise<void> {
  for (const change of store.changes.days(system.id, 0, today - 1)) {
    if (signal?.aborted) return;
    if (change.digestedRevision !== change.revision) await rebuildOnce(store, system, change);
  }
}

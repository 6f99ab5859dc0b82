import { setImmediate as takeTurns } from 'node:timers/promises';
import { at, obtain } from '@/lib/arrays';
import { oncePer } from '@/lib/once-per';
import { DAY } from '@/lib/time/duration';
import type { DayChange } from '../observations/changes';
import { dayOf } from '../observations/observation';
import type { DayIndex } from '../observations/observations';
import type { Store } from '../store';
import type { System } from '../systems/systems';
import { readSightings } from './sightings';
import { extend, type StationSpan } from './spans';

export interface CatchUpOptions {
  /** The system's days, if the caller has listed them. */
  days?: DayIndex[];
  onProgress?(done: number, total: number): void;
  signal?: AbortSignal;
}

/** Days in a row are saved together, as most of their spans join into one. */
const DAYS_PER_SAVE = 31;

interface Unread {
  change: DayChange;
  documents: number;
  from: number;
}

function unreadDays(store: Store, system: System, days: DayIndex[]): Unread[] {
  const documentsOf = new Map(days.map(({ day, documents }) => [day, documents]));
  const changes = store.changes.days(system.id, 0, Number.MAX_SAFE_INTEGER);
  store.stations.spans.forgetBefore(system.id, (changes[0]?.day ?? Number.MAX_SAFE_INTEGER / DAY) * DAY);
  return changes.flatMap((change) => {
    const documents = documentsOf.get(change.day) ?? 0;
    // A count that has changed unannounced means another backend, or someone at work on the cluster.
    if (change.unreadFrom === null && change.readDocuments === documents) return [];
    const isInPart = change.unreadFrom !== null && documents >= (change.readDocuments ?? Number.POSITIVE_INFINITY);
    return { change, documents, from: Math.max(change.day * DAY, isInPart ? Number(change.unreadFrom) : 0) };
  });
}

/** Whether any day is left to read. */
async function readDays(store: Store, system: System, unread: Unread[], { onProgress, signal }: CatchUpOptions) {
  let hasCuts = false;
  let batch: Unread[] = [];
  let fresh = new Map<string, StationSpan[]>();
  for (const [i, each] of unread.entries()) {
    signal?.throwIfAborted();
    onProgress?.(i, unread.length);
    batch.push(each);
    for (const span of await readSightings(store.backend, system, each.from, signal))
      extend(
        obtain(fresh, span.id, () => []),
        span,
      );
    const end = (each.change.day + 1) * DAY;
    if (unread[i + 1]?.from === end && batch.length < DAYS_PER_SAVE) continue;
    store.stations.revise(system.id, () => {
      const cuts = store.stations.spans.replace(system.id, at(batch, 0).from, end, fresh);
      for (const { change, from, documents } of batch) store.changes.markRead(change, from, documents);
      for (const day of new Set(cuts.map(dayOf))) store.changes.markUnread(system.id, day);
      hasCuts ||= cuts.length > 0;
    });
    [batch, fresh] = [[], new Map()];
    await takeTurns();
  }
  return hasCuts;
}

const queuesOf = oncePer((_: Store) => new Map<string, Promise<void>>());

/**
 * Brings the history of a system's stations, and with it their list, up to date with the observations. Only days that
 * were written since the last time are read, and those from the first moment written.
 */
export function catchUpStations(store: Store, system: System, options: CatchUpOptions = {}): Promise<void> {
  const work = async () => {
    const days = options.days ?? (await store.observations.days(system.id));
    // A cut within a day sends for that whole day, whose edge may in turn send for the day before.
    for (let round = 0; round < 3; round++)
      if (!(await readDays(store, system, unreadDays(store, system, days), options))) return;
  };
  // A page asks for several reports at once: the first does the work, and the others then find none.
  const turn = queuesOf(store).get(system.id)?.then(work, work) ?? work();
  queuesOf(store).set(system.id, turn);
  return turn;
}

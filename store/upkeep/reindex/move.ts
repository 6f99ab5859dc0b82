import { UserError } from '@/lib/errors';
import { DAY } from '@/lib/time/duration';
import { dropDigestIndices } from '../../cache/digest-indices';
import { dayOf, dayText, indexOf } from '../../observations/observation';
import type { Store } from '../../store';
import { moveTrips } from '../../trips/copy';
import { agree, type ReindexProgress } from './agreement';

/** Each write ends in a refresh, which is dear on a cluster; and rows that come in the index's order need no sorting. */
const COPY_PAGES = { order: 'station', pageSize: 50_000 } as const;

export interface MoveOptions {
  deleteSource?: boolean;
  onProgress?(progress: ReindexProgress): void;
  signal?: AbortSignal;
}

/**
 * Copies a system's observations between two stores on one data folder, a day at a time. A day on which they already
 * agree is passed over, so a move that was interrupted goes on from where it stopped.
 */
export async function moveSystem(
  source: Store,
  target: Store,
  id: string,
  { deleteSource, onProgress, signal }: MoveOptions = {},
) {
  const system = source.systems.get(id);
  const days = await source.observations.days(id);
  const result = { days: days.length, copiedDays: 0, observations: 0, deletedDays: 0 };
  for (const [done, { day, documents }] of days.entries()) {
    signal?.throwIfAborted();
    onProgress?.({ daysDone: done, days: days.length });
    const index = indexOf(id, day);
    result.observations += documents;
    if (await agree({ backend: source.backend, index }, { backend: target.backend, index })) continue;
    let copied = 0;
    for await (const page of source.observations.read(id, {
      from: day * DAY,
      to: (day + 1) * DAY,
      ...COPY_PAGES,
      signal,
    })) {
      const { created, replaced } = await target.observations.write(system, page);
      copied += created + replaced;
    }
    // The target may hold more, if the poller has been writing there meanwhile.
    const { total } = await target.backend.search(index, { size: 0 });
    if (copied < documents || total < copied)
      throw new UserError(
        `${dayText(day)} has ${documents} observations, but only ${Math.min(copied, total)} arrived; nothing was deleted`,
      );
    result.copiedDays++;
  }
  await target.observations.compact(id, dayOf(Date.now()));
  const trips = await moveTrips(source, target, system, { deleteSource, signal });
  if (deleteSource) {
    // A poller that still writes to the source would lose what it adds to today between the check and the deletion.
    const finished = days.filter(({ day }) => !system.feed || day < dayOf(Date.now()));
    await source.backend.deleteIndices(finished.map(({ name }) => name));
    await dropDigestIndices(source.backend, id);
    result.deletedDays = finished.length;
  }
  return { ...result, trips };
}

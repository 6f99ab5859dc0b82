import { createHash } from 'node:crypto';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { KEPT_LOCALLY, Outbox } from '@/store/backends/outbox';
import { explain } from '@/store/explain';
import { localHour, type Observation } from '@/store/observations/observation';
import type { Store } from '@/store/store';
import type { Poll } from '@/store/systems/poll-log';
import type { Schedule, ScheduleChange } from '@/store/systems/schedules';
import type { System } from '@/store/systems/systems';
import { type ListedStation, observe, stationOf } from '../common/reading';
import type { Snapshot } from '../feeds/feed-reader';

const FROZEN_AFTER = 3 * HOUR;
const DAYTIME = { from: 7, to: 22 };

/** Whether `FROZEN_AFTER` of daytime has passed. A still night is no fault. */
function isFrozen(changedAt: number, now: number, zone: TimeZone): boolean {
  const step = 5 * MINUTE;
  let daytime = 0;
  for (let time = now - step; time >= changedAt && daytime < FROZEN_AFTER; time -= step) {
    const { hourOfDay } = localHour(time, zone);
    if (hourOfDay >= DAYTIME.from && hourOfDay < DAYTIME.to) daytime += step;
  }
  return daytime >= FROZEN_AFTER;
}

function digestOf({ readings }: Snapshot): string {
  const lines = readings.map(
    (each) => `${each.station} ${each.bicycles} ${each.locks} ${each.installed} ${each.renting} ${each.returning}`,
  );
  return createHash('sha1').update(lines.sort().join('\n')).digest('base64');
}

/** Returns a warning if the observations are safe on local disk, but not yet in the cluster. */
async function keep(store: Store, system: System, observations: Observation[]): Promise<string[]> {
  if (!store.backend.isRemote) return store.observations.write(system, observations).then(() => []);
  const outbox = new Outbox(store);
  // With others waiting the cluster is known to be away, and trying it would only hold up the next poll.
  const isAway = outbox.waiting(system.id).length > 0;
  await outbox.put(system.id, observations);
  if (isAway) return [KEPT_LOCALLY];
  return outbox.deliver(system.id).then(
    () => [],
    (error) => [`${KEPT_LOCALLY}: ${explain(error)}`],
  );
}

/** What to tell the user when a snapshot is not dated as usual. */
export function timeNotes({ claimedTime, lag }: Snapshot, isClockWrong: boolean): string[] {
  if (claimedTime === undefined) return [];
  const time = new Date(claimedTime).toISOString().replace(/\.\d+/, '');
  if (isClockWrong) return [`the feed's clock is stuck or slow (it says ${time}), so the time of the fetch is used`];
  return lag === 'counts'
    ? [`the feed is stale: no station has reported since ${time}, so its counts are dated then`]
    : [];
}

/** The feed's station list. What it lacks, perhaps because it is down, comes from what the store knows. */
function stationsOf(store: Store, system: string, { format, listed, readings }: Snapshot): Snapshot['listed'] {
  if (format !== 'GBFS' || readings.every(({ station }) => listed.has(station))) return listed;
  const takesAny = new Set(store.schedules.facts(system)?.takesAny);
  const known = store.stations.list(system).map((station) => ({ ...station, takesAny: takesAny.has(station.id) }));
  return new Map<string, ListedStation>([...known, ...listed.values()].map((station) => [station.id, station]));
}

/** Keeps what a later poll, or a page, needs to know of the feed. */
function learn(store: Store, system: System, snapshot: Snapshot, stations: Snapshot['listed']): void {
  const { format, ttl, vehicleKinds, about } = snapshot;
  const takesAny = [...stations.values()].flatMap((station) => (station.takesAny ? station.id : [])).sort();
  store.schedules.learn(system.id, { format, ttl: Math.round(ttl), vehicleKinds, takesAny });
  // A credit that has only gained lines is brought up to date.
  const { id, name, timezone, credit } = store.systems.get(system.id);
  if (credit && about.credit?.startsWith(`${credit}. `))
    store.systems.save({ id, name, timezone, credit: about.credit });
}

/** Stores a snapshot. Returns its entry for the poll log, and what the next poll needs to know of it. */
export async function recordSnapshot(
  store: Store,
  system: System,
  snapshot: Snapshot,
  previous: Schedule | undefined,
): Promise<{ poll: Omit<Poll, 'at' | 'duration'>; memory: ScheduleChange }> {
  const { claimedTime, fetchedAt, readings, dropped, lag } = snapshot;
  const stations = stationsOf(store, system.id, snapshot);
  learn(store, system, snapshot, stations);
  const countsDigest = digestOf(snapshot);
  const hasSameCounts = countsDigest === previous?.countsDigest;
  const hasSameTime = claimedTime !== undefined && claimedTime === previous?.claimedTime;
  const countsChangedAt = (hasSameCounts ? previous.countsChangedAt : null) ?? fetchedAt;

  // New counts under the old time mean that the publisher's clock has stuck. Believing it would overwrite history.
  const isClockWrong = lag === 'clock' || (hasSameTime && !hasSameCounts);
  const isNew = !hasSameTime || !hasSameCounts;

  const delays: string[] = [];
  if (isNew) {
    const timestamp = isClockWrong ? fetchedAt : (claimedTime ?? fetchedAt);
    const observations = readings.map((reading) => observe(reading, timestamp, stations.get(reading.station)));
    store.stations.remember(system.id, observations.map(stationOf));
    delays.push(...(await keep(store, system, observations)));
  }

  const frozen = isFrozen(countsChangedAt, fetchedAt, TimeZone.of(system.timezone));
  const notes = frozen ? [`no count has changed for ${Math.floor((fetchedAt - countsChangedAt) / HOUR)} hours`] : [];
  return {
    poll: {
      outcome: frozen || (lag === 'counts' && !isClockWrong) ? 'frozen' : isNew ? 'stored' : 'unchanged',
      stations: readings.length,
      dropped,
      message: [...notes, ...timeNotes(snapshot, isClockWrong), ...delays, ...snapshot.warnings].join('; ') || null,
    },
    memory: { claimedTime: claimedTime ?? null, countsDigest, countsChangedAt },
  };
}

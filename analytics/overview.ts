import { intervalOf } from '@/ingest/polling/timing';
import type { GeoPoint } from '@/lib/geo/point';
import type { JsonObject } from '@/lib/json';
import { DAY } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { formatSpan } from '@/lib/values';
import { localIso } from '@/store/observations/observation';
import { middleOf } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import type { Poll } from '@/store/systems/poll-log';
import type { System } from '@/store/systems/systems';
import type { Zone } from '@/store/systems/zones';
import { keptRadius } from './centre/home';
import { countsDocks } from './definitions';

export type Health = 'not recorded' | 'waiting' | 'recording' | 'frozen' | 'failing' | 'stopped';

/** A system as it may be shown to anyone: of its feed, only the host. */
export interface SystemOverview {
  id: string;
  name: string;
  timezone: string;
  simulated: boolean;
  credit: string | null;
  licence: string | null;
  /** The one that is set, or else the middle of the stations. */
  centre: GeoPoint | null;
  isCentreSet: boolean;
  /** Of the circle that the pages open on, where the centre is set. */
  radius: number;
  feedHost: string | null;
  /** As it happens, which a ttl or an allowance can make longer than the setting. */
  every: string;
  keep: string;
  gapLimit: string;
  /** Whether returns are taken beside a full rack. */
  overflow: boolean;
  /** Changes whenever a report could answer differently. */
  revision: number;
  health: Health;
  lastPoll: Poll | null;
  stations: number;
  observations: number;
  bytes: number;
  first: string | null;
  last: string | null;
  /** Whether the last observation is of the past day, so that it can stand for the present. */
  isLive: boolean;
  /** Whether the newest day counts any. */
  hasEbikes: boolean;
  /** False if the newest day counts no free docks. */
  hasDocks: boolean;
  trips: { count: number; first: string | null; last: string | null };
  zones: Zone[];
  districts: string[];
}

/** Longer than any poll takes, so a poll that is this late has no process to make it. */
const OVERDUE = 5 * 60_000;

export function healthOf(store: Store, system: System, now: number): Health {
  if (!system.feed) return 'not recorded';
  const [last] = store.polls.recent(system.id, 1);
  if (!last) return 'waiting';
  if (now - Math.max(last.at, store.schedules.get(system.id)?.dueAt ?? 0) > OVERDUE) return 'stopped';
  return last.outcome === 'failed' ? 'failing' : last.outcome === 'frozen' ? 'frozen' : 'recording';
}

export async function describeSystem(store: Store, system: System, now = Date.now()): Promise<SystemOverview> {
  const { id, name, timezone, simulated, revision, feed, keep } = system;
  const trips = await store.trips.extent(id);
  const observed = store.stations.list(id);
  const stations = observed.length > 0 ? observed : store.trips.stations.list(id);
  const days = await store.observations.days(id);
  const extent = await store.observations.extent(id);
  const newest = days.at(-1);
  const newestHas = async (query: JsonObject) =>
    newest && (await store.backend.search(newest.name, { size: 0, query })).total > 0;
  const iso = (instant: number | undefined) =>
    instant === undefined ? null : localIso(instant, TimeZone.of(timezone));
  return {
    id,
    name,
    timezone,
    simulated,
    ...store.archives.terms(system),
    centre: system.centre ?? middleOf(stations) ?? null,
    radius: keptRadius(store, system),
    isCentreSet: system.centre !== null,
    feedHost: feed && new URL(feed.url).host,
    every: formatSpan(intervalOf(store, system).every),
    keep: keep === null ? 'all' : formatSpan(keep),
    gapLimit: formatSpan(system.gapLimit),
    overflow: system.overflow,
    revision,
    health: healthOf(store, system, now),
    lastPoll: store.polls.recent(id, 1)[0] ?? null,
    stations: stations.length,
    observations: days.reduce((sum, { documents }) => sum + documents, 0),
    bytes: days.reduce((sum, { bytes }) => sum + bytes, trips?.bytes ?? 0),
    first: iso(extent?.first),
    last: iso(extent?.last),
    isLive: extent ? now - extent.last < DAY : feed !== null,
    hasEbikes: (await newestHas({ range: { ebikes: { gt: 0 } } })) ?? false,
    hasDocks: (await newestHas(countsDocks.clause)) ?? true,
    trips: { count: trips?.trips ?? 0, first: iso(trips?.first), last: iso(trips?.last) },
    zones: store.zones.list(id),
    districts: store.districts.names(id),
  };
}

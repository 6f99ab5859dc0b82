import type { GeoPoint } from '@/lib/geo/point';
import { DEFAULT_RADIUS } from '@/lib/geo/region';
import { DAY } from '@/lib/time/duration';
import { dayOf, dayText } from '@/store/observations/observation';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { allRows } from '../report';
import { centre } from '../reports/centre';
import { Scope } from '../scope';

// The circle that the pages open on. Commands and routes keep their own default.

const WEEKS = 8;
/** The saved zone that gives its radius, while it stands on the system's centre. */
const KEPT_ZONE = 'Centre';

export interface Home {
  chosen: 'set' | 'found' | 'middle';
  circle: { centre: GeoPoint; radius: number } | undefined;
  /** How far back the search went, and what it found. */
  weeks: number;
  found: { lat: number; lon: number; radius: number; bikes_gained: number; stations: number }[];
  notes: string[];
}

export function keptRadius(store: Store, { id, centre: point }: System): number {
  const kept = store.zones.list(id).find(({ name }) => name === KEPT_ZONE)?.area;
  const isKept = kept && 'centre' in kept && kept.centre.lat === point?.lat && kept.centre.lon === point.lon;
  return isKept ? kept.radius : DEFAULT_RADIUS;
}

export function keepHome(store: Store, system: System, area: NonNullable<Home['circle']>): void {
  store.zones.save(system.id, { name: KEPT_ZONE, area });
  store.systems.save({ ...system, centre: area.centre });
}

/** The user's centre; else the best that the latest weeks show; else the middle of the stations, if any has a place. */
export async function homeOf(store: Store, system: System, signal?: AbortSignal): Promise<Home> {
  if (system.centre) {
    const circle = { centre: system.centre, radius: keptRadius(store, system) };
    return { chosen: 'set', circle, weeks: WEEKS, found: [], notes: [] };
  }
  const { first = 0, last } = (await store.observations.extent(system.id)) ?? {};
  const weeks = Math.min(WEEKS, Math.max(1, Math.round(((last ?? first) - first) / (7 * DAY))));
  const from = last === undefined ? undefined : dayText(dayOf(last - WEEKS * 7 * DAY));
  const scope = await Scope.open(store, system, { from, days: 'all' }, signal);
  const found = await allRows(centre, scope);
  const [best] = found;
  const point = best ? { lat: best.lat, lon: best.lon } : scope.centre;
  const circle = point && { centre: point, radius: best?.radius ?? DEFAULT_RADIUS };
  return { weeks, found, notes: scope.notes, chosen: best ? 'found' : 'middle', circle };
}

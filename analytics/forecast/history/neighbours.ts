import { at } from '@/lib/arrays';
import { haversineMetres } from '@/lib/geo/distance';
import type { Station } from '@/store/stations/spans';

const MOST_NEIGHBOURS = 8;
/** In metres: a station this far off counts for half as much as one next door, and beyond the second for nothing. */
const SHORT_WALK = 400;
const FURTHEST = 1500;
const METRES_A_DEGREE = 111_000;

export type Neighbours = Map<string, { station: string; weight: number }[]>;

/** The nearest stations to each that has a location. */
export function neighboursOf(stations: readonly Station[]): Neighbours {
  const placed = stations
    .flatMap(({ id, location }) => (location ? { id, location, near: [] as [id: string, metres: number][] } : []))
    .sort((a, b) => a.location.lat - b.location.lat);
  for (const [i, own] of placed.entries()) {
    for (let j = i + 1; j < placed.length; j++) {
      const other = at(placed, j);
      if ((other.location.lat - own.location.lat) * METRES_A_DEGREE > FURTHEST) break;
      const metres = haversineMetres(own.location, other.location);
      // Stations that share one point have been given it for want of their own.
      if (metres > FURTHEST || metres === 0) continue;
      own.near.push([other.id, metres]);
      other.near.push([own.id, metres]);
    }
  }
  return new Map(
    placed.map(({ id, near }) => [
      id,
      near
        .sort((a, b) => a[1] - b[1])
        .slice(0, MOST_NEIGHBOURS)
        .map(([station, metres]) => ({ station, weight: 1 / (1 + (metres / SHORT_WALK) ** 2) })),
    ]),
  );
}

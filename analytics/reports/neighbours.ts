import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { haversineMetres } from '@/lib/geo/distance';
import type { Station } from '@/store/stations/stations';
import { wholeBetween } from '../parameters';
import { columnsOf, defineReport } from '../report';

/** The other located stations, nearest first; none for a station with no location. */
export function byDistanceFrom(
  origin: Station | undefined,
  others: Iterable<Station>,
): { id: string; metres: number }[] {
  const from = origin?.location;
  if (!from) return [];
  return [...others]
    .flatMap(({ id, location }) =>
      location && id !== origin.id ? { id, metres: haversineMetres(from, location) } : [],
    )
    .sort((a, b) => a.metres - b.metres || (a.id < b.id ? -1 : 1));
}

export const neighbours = defineReport({
  summary: 'the stations nearest to one station',
  parameters: z.object({ count: wholeBetween(1, 1000).default(5).describe('how many (5)') }),
  async run(scope, { count }) {
    const { station } = scope.parameters;
    if (station === undefined) throw new UserError('station: name the station whose neighbours are wanted');
    const nearest = byDistanceFrom(scope.stations.get(station), scope.stations.values()).slice(0, count);
    return {
      columns: columnsOf('station', 'name', ['distance_metres', 0], 'zone', 'lat', 'lon'),
      rows: nearest.map(({ id, metres }) => ({ ...scope.identify(id), distance_metres: metres, ...scope.place(id) })),
    };
  },
});

import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { haversineMetres } from '@/lib/geo/distance';
import { calendarRounding } from '@/lib/time/rounding';
import type { Station } from '@/store/stations/stations';
import { wholeBetween } from '../parameters';
import { columnsOf, defineReport } from '../report';
import type { Scope } from '../scope';

/** The stations that existed on the last day of this one in the range, each where it then stood. Failing any, all. */
function contemporaries({ store, system, range, stations, timeZone }: Scope, station: string): Station[] {
  const last = store.stations.spans.during(system.id, range).get(station)?.at(-1)?.last;
  if (last === undefined) return [...stations.values()];
  const { floor, next } = calendarRounding('day', timeZone);
  const { from = 0, to = Number.POSITIVE_INFINITY } = range;
  const day = floor(Math.min(last, to - 1));
  const then = store.stations.spans.latest(system.id, { from: Math.max(from, day), to: Math.min(to, next(day)) });
  return then.length > 1 ? then : [...stations.values()];
}

export const neighbours = defineReport({
  summary: 'the stations nearest to one station',
  parameters: z.object({ count: wholeBetween(1, 1000).default(5).describe('how many (5)') }),
  async run(scope, { count }) {
    const { station } = scope.parameters;
    if (station === undefined) throw new UserError('station: name the station whose neighbours are wanted');
    const origin = scope.station(station)?.location;
    const rows = contemporaries(scope, station).flatMap(({ id, name = null, location }) => {
      if (!origin || !location || id === station) return [];
      const place = { zone: scope.sideAt(location), lat: location.lat, lon: location.lon };
      return { station: id, name, distance_metres: haversineMetres(origin, location), ...place };
    });
    return {
      columns: columnsOf('station', 'name', ['distance_metres', 0], 'zone', 'lat', 'lon'),
      rows: rows.sort((a, b) => a.distance_metres - b.distance_metres).slice(0, count),
    };
  },
});

import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { inStationOrder, readHours } from '../digest/read';
import { noteCrossings, noteCrowded } from '../notes';
import { wholeBetween } from '../parameters';
import { columnsOf, defineReport, ratio } from '../report';

interface Tally {
  observations: number;
  withBike: number;
  knowingLocks: number;
  withDock: number;
  days: number;
  lastSeen: number;
}

/** The two passes of the hour that autumn repeats are one day's evidence. */
const SAME_DAY = 2 * 3_600_000;

export const availability = defineReport({
  summary: 'the chance of finding a bike, and a free dock, by station and hour of the week',
  parameters: z.object({
    weekday: wholeBetween(1, 7).optional().describe('only this day of the week, 1 being Monday'),
    hour: wholeBetween(0, 23).optional().describe('only this local hour'),
  }),
  async run(scope, only) {
    const weeks = new Map<string, (Tally | undefined)[]>();
    await readHours(scope, 'chances', (station) => {
      const week = obtain(weeks, station, () => new Array(7 * 24).fill(undefined));
      return ({ start, weekday, hourOfDay }, numbers, first) => {
        if ((only.weekday ?? weekday) !== weekday || (only.hour ?? hourOfDay) !== hourOfDay) return;
        const position = (weekday - 1) * 24 + hourOfDay;
        const tally = week[position] ?? {
          observations: 0,
          withBike: 0,
          knowingLocks: 0,
          withDock: 0,
          days: 0,
          lastSeen: Number.NEGATIVE_INFINITY,
        };
        week[position] = tally;
        tally.observations += at(numbers, first);
        tally.withBike += at(numbers, first + 1);
        tally.knowingLocks += at(numbers, first + 2);
        tally.withDock += at(numbers, first + 3);
        if (start - tally.lastSeen > SAME_DAY) tally.days++;
        tally.lastSeen = start;
      };
    });
    await noteCrowded(scope);
    noteCrossings(scope);
    const rows = inStationOrder(weeks).flatMap(([station, week]) => {
      const { name } = scope.identify(station);
      const { zone, lat, lon } = scope.place(station);
      return week.flatMap((tally, position) => {
        if (!tally) return [];
        const { observations, days } = tally;
        const [bike_chance, dock_chance] = [
          ratio(tally.withBike, observations),
          ratio(tally.withDock, tally.knowingLocks),
        ];
        return {
          station,
          name,
          weekday: Math.floor(position / 24) + 1,
          hour: position % 24,
          bike_chance,
          dock_chance,
          observations,
          days,
          zone,
          lat,
          lon,
        };
      });
    });
    return {
      columns: columnsOf(
        'station',
        'name',
        'weekday',
        'hour',
        ['bike_chance', 6],
        ['dock_chance', 6],
        'observations',
        'days',
        'zone',
        'lat',
        'lon',
      ),
      rows,
    };
  },
});

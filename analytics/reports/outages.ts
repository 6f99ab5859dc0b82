import * as z from 'zod';
import { MINUTE } from '@/lib/time/duration';
import { plural } from '@/lib/values';
import { inStationOrder } from '../digest/read';
import { noteCrossings, noteCrowded, noteSparse } from '../notes';
import { dockedTime, type Tallies, tallyStations } from '../outage-tallies';
import { columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';

export const outages = defineReport({
  summary: 'observed, empty and full minutes for each station',
  parameters: z.object({}),
  async run(scope) {
    const stations = inStationOrder(await tallyStations(scope));
    const rows = stations.map(([station, tallies]) => {
      const { observed, empty, full } = tallies;
      // A station with no docks at all takes every return.
      const fullShare = ratio(full.length, dockedTime(tallies)) ?? (scope.station(station)?.capacity === 0 ? 0 : null);
      const { zone, lat, lon } = scope.place(station);
      return {
        station,
        name: scope.identify(station).name,
        observed_minutes: observed.length / MINUTE,
        empty_minutes: empty.length / MINUTE,
        full_minutes: fullShare === null ? null : full.length / MINUTE,
        empty_share: ratio(empty.length, observed.length),
        full_share: fullShare,
        episodes: empty.count + full.count,
        longest_minutes: Math.max(empty.longest, full.longest) / MINUTE,
        zone,
        lat,
        lon,
      };
    });
    const undocked = rows.filter(({ full_share }) => full_share === null).length;
    if (undocked > 0) scope.note(`Free docks are unknown at ${plural(undocked, 'station')}, and so is full time.`);
    await noteSparse(scope);
    await noteCrowded(scope);
    noteCrossings(scope);
    const total = (timeOf: (tallies: Tallies) => number) => stations.reduce((sum, [, each]) => sum + timeOf(each), 0);
    return {
      columns: columnsOf(
        'station',
        'name',
        ['observed_minutes', 2],
        ['empty_minutes', 2],
        ['full_minutes', 2],
        ['empty_share', RATIO_DECIMALS],
        ['full_share', RATIO_DECIMALS],
        'episodes',
        ['longest_minutes', 2],
        'zone',
        'lat',
        'lon',
      ),
      rows,
      facts: {
        emptyShare: ratio(
          total(({ empty }) => empty.length),
          total(({ observed }) => observed.length),
        ),
        fullShare: ratio(
          total(({ full }) => full.length),
          total(dockedTime),
        ),
      },
    };
  },
});

import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { polygonsContain, polygonsGeometry } from '@/lib/geo/polygon';
import { plural } from '@/lib/values';
import { noteSparse, noteUnlocated } from '../notes';
import { dockedTime, tallyStations } from '../outage-tallies';
import { BY_STATION, stationKey } from '../queries';
import { allRows, columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';
import { fillMeasures } from '../sums/measures';
import { sumGroups } from '../sums/sum-groups';
import { stations } from './stations';

const PEOPLE = 10_000;

const total = <T>(items: T[], amountOf: (item: T) => number | null | undefined) =>
  items.reduce((sum, item) => sum + (amountOf(item) ?? 0), 0);

export const districts = defineReport({
  summary: "each district's stations, fill, and empty and full time",
  parameters: z.object({}),
  async run(scope) {
    const all = scope.store.districts.list(scope.system.id);
    if (all.length === 0)
      throw new UserError(`"${scope.system.id}" has no districts; load some with the "districts" command`, 404);
    const racks = await allRows(stations, scope);
    const question = { filters: scope.filtersButZone, by: BY_STATION, key: stationKey, measures: fillMeasures() };
    const fills = new Map((await sumGroups(scope, question)).map((sums) => [sums.key.station, sums]));
    const tallies = await tallyStations(scope);

    const located = racks.flatMap(({ station, docks, lat, lon }) => {
      if (lat === null || lon === null) return [];
      // On a shared border it belongs to the first, so that no station counts twice.
      const district = all.find(({ polygons }) => polygonsContain(polygons, { lat, lon }));
      return { district, docks, fill: fills.get(station), time: tallies.get(station) };
    });
    const rows = all.map((district) => {
      const own = located.filter((rack) => rack.district === district);
      const times = own.flatMap(({ time }) => time ?? []);
      const docks =
        own.length > 0 && own.every((rack) => rack.docks === null) ? null : total(own, (rack) => rack.docks);
      const each = (count: number | null) => (count === null ? null : ratio(count * PEOPLE, district.population ?? 0));
      return {
        district: district.name,
        stations: own.length,
        docks,
        fill_ratio: ratio(
          total(own, ({ fill }) => fill?.fills),
          total(own, ({ fill }) => fill?.rated),
        ),
        empty_share: ratio(
          total(times, ({ empty }) => empty.length),
          total(times, ({ observed }) => observed.length),
        ),
        full_share: ratio(
          total(times, ({ full }) => full.length),
          total(times, dockedTime),
        ),
        population: district.population,
        stations_per_10000: each(own.length),
        docks_per_10000: each(docks),
      };
    });

    await noteUnlocated(scope);
    await noteSparse(scope);
    const beyond = located.filter(({ district }) => !district).length;
    const undocked = located.filter(({ district, docks }) => district && docks === null).length;
    if (beyond > 0) scope.note(`Left out: ${plural(beyond, 'station')} in no district.`);
    if (undocked > 0) scope.note(`The docks of ${plural(undocked, 'station')} are unknown, and not counted.`);
    return {
      columns: columnsOf(
        'district',
        'stations',
        'docks',
        ['fill_ratio', RATIO_DECIMALS],
        ['empty_share', RATIO_DECIMALS],
        ['full_share', RATIO_DECIMALS],
        'population',
        ['stations_per_10000', 3],
        ['docks_per_10000', 3],
      ),
      rows,
      geometryOf: (row) => polygonsGeometry(all.find(({ name }) => name === row.district)?.polygons ?? []),
    };
  },
});

import * as z from 'zod';
import { haversineMetres } from '@/lib/geo/distance';
import { noteUnlocated } from '../notes';
import { metres, wholeBetween } from '../parameters';
import { columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';
import { fillMeasures } from '../sums/measures';
import { sumBuckets } from '../sums/sum-groups';

const during = (gte: number, lte: number) => fillMeasures({ range: { hourOfDay: { gte, lte } } });
const [night, midday] = [during(0, 4), during(11, 15)];

const measures = {
  ...fillMeasures(),
  nightUsable: night.usable,
  nightBicycles: night.bicycles,
  nightRated: night.rated,
  nightFills: night.fills,
  middayUsable: midday.usable,
  middayBicycles: midday.bicycles,
  middayRated: midday.rated,
  middayFills: midday.fills,
};

export const rings = defineReport({
  summary: 'fill ratio by distance from the centre, at night and at midday',
  parameters: z.object({
    width: metres.default(500).describe('metres from one ring to the next (500)'),
    rings: wholeBetween(1, 100).default(8).describe('how many rings; the last has no outer edge (8)'),
  }),
  async run(scope, { width, rings }) {
    const { centre } = scope;
    const ranges = Array.from({ length: rings }, (_, i) => ({
      from: i * width,
      to: i + 1 < rings ? (i + 1) * width : undefined,
    }));
    const buckets = { geo_distance: { field: 'location', origin: centre, ranges } };
    const found = centre ? await sumBuckets(scope, buckets, { measures }) : [];
    await noteUnlocated(scope);
    const distances = [...scope.stations.values()].flatMap(({ id, location }) =>
      centre && location && scope.includes(id) ? haversineMetres(centre, location) : [],
    );
    return {
      columns: columnsOf(
        'from_metres',
        'to_metres',
        'stations',
        ['fill_ratio', RATIO_DECIMALS],
        ['night_fill_ratio', RATIO_DECIMALS],
        ['midday_fill_ratio', RATIO_DECIMALS],
        'observations',
        ['mean_bicycles', 3],
        ['night_bicycles', 3],
        ['midday_bicycles', 3],
      ),
      rows: (centre ? ranges : []).map(({ from, to }, ring) => {
        const sums = found[ring];
        const mean = (sum: keyof typeof measures, count: keyof typeof measures) =>
          sums ? ratio(sums[sum], sums[count]) : null;
        return {
          from_metres: from,
          to_metres: to ?? null,
          stations: distances.filter((distance) => distance >= from && (to === undefined || distance < to)).length,
          fill_ratio: mean('fills', 'rated'),
          night_fill_ratio: mean('nightFills', 'nightRated'),
          midday_fill_ratio: mean('middayFills', 'middayRated'),
          observations: sums?.rated ?? 0,
          mean_bicycles: mean('bicycles', 'usable'),
          night_bicycles: mean('nightBicycles', 'nightUsable'),
          midday_bicycles: mean('middayBicycles', 'middayUsable'),
        };
      }),
    };
  },
});

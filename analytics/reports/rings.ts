import * as z from 'zod';
import { haversineMetres } from '@/lib/geo/distance';
import { metres, wholeBetween } from '../parameters';
import { aggregate, bucketsOf, MEAN_FILL, meanFill, noteUnlocated, USABLE } from '../queries';
import { columnsOf, defineReport, RATIO_DECIMALS } from '../report';

const hours = (gte: number, lte: number) => ({
  filter: { range: { hourOfDay: { gte, lte } } },
  aggs: { rated: MEAN_FILL },
});
const period = z.object({ rated: meanFill });
const ring = z.object({ from: z.number(), to: z.number().optional(), rated: meanFill, night: period, midday: period });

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
    const aggs = {
      rings: {
        geo_distance: { field: 'location', origin: centre, ranges },
        aggs: { rated: MEAN_FILL, night: hours(0, 4), midday: hours(11, 15) },
      },
    };
    const found = centre && (await aggregate(scope, scope.query([USABLE]), aggs, z.object({ rings: bucketsOf(ring) })));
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
      ),
      rows: (found?.rings ?? []).map(({ from, to, rated, night, midday }) => ({
        from_metres: from,
        to_metres: to ?? null,
        stations: distances.filter((distance) => distance >= from && (to === undefined || distance < to)).length,
        fill_ratio: rated.fill,
        night_fill_ratio: night.rated.fill,
        midday_fill_ratio: midday.rated.fill,
        observations: rated.doc_count,
      })),
    };
  },
});

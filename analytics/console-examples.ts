import type { GeoPoint } from '@/lib/geo/point';
import { DEFAULT_RADIUS } from '@/lib/geo/region';
import { countsDocks, fillScript, usable } from './definitions';

export type Example = [title: string, query: object];

export function examplesFor(centre: GeoPoint | undefined, timeZone: string): Example[] {
  const around = centre ?? { lat: 0, lon: 0 };
  return [
    [
      'Fill by hour of day',
      {
        size: 0,
        query: { bool: { filter: [usable.clause, countsDocks.clause] } },
        aggs: {
          hour: { histogram: { field: 'hourOfDay', interval: 1 }, aggs: { fill: { avg: { script: fillScript() } } } },
        },
      },
    ],
    [
      'Bikes per day',
      {
        size: 0,
        aggs: {
          day: {
            date_histogram: { field: 'timestamp', calendar_interval: 'day', time_zone: timeZone, format: 'yyyy-MM-dd' },
            aggs: { bikes: { avg: { field: 'bicycles' } } },
          },
        },
      },
    ],
    [
      'Most often empty',
      { size: 0, query: { term: { bicycles: 0 } }, aggs: { station: { terms: { field: 'name', size: 10 } } } },
    ],
    [
      'Racks near the centre',
      {
        size: 0,
        query: { geo_distance: { distance: `${DEFAULT_RADIUS}m`, location: around } },
        aggs: { station: { terms: { field: 'name', size: 50 }, aggs: { bikes: { avg: { field: 'bicycles' } } } } },
      },
    ],
    ['The newest observations', { size: 3, sort: [{ timestamp: 'desc' }] }],
  ];
}

export const TRIP_EXAMPLES: Example[] = [
  ['Trips by hour of day', { size: 0, aggs: { hour: { histogram: { field: 'hourOfDay', interval: 1 } } } }],
  [
    'Busiest stations',
    { size: 0, aggs: { station: { terms: { field: 'station' }, aggs: { seconds: { avg: { field: 'seconds' } } } } } },
  ],
  ['The newest trips', { size: 3, sort: [{ timestamp: 'desc' }] }],
];

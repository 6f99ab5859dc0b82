import type { GeoPoint } from '@/app/types';

const FILL = {
  avg: { script: { source: "doc['bicycles'].value / (double) (doc['bicycles'].value + doc['locks'].value)" } },
};

const HAS_RATIO = {
  bool: {
    filter: [{ exists: { field: 'locks' } }, { term: { installed: true } }],
    must_not: { bool: { filter: [{ term: { bicycles: 0 } }, { term: { locks: 0 } }] } },
  },
};

export function examplesFor(centre: GeoPoint | null, timeZone: string): [title: string, query: object][] {
  const around = centre ?? { lat: 0, lon: 0 };
  return [
    [
      'Fill by hour of day',
      {
        size: 0,
        query: HAS_RATIO,
        aggs: { hour: { histogram: { field: 'hourOfDay', interval: 1 }, aggs: { fill: FILL } } },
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
        query: { geo_distance: { distance: '500m', location: around } },
        aggs: { station: { terms: { field: 'name', size: 50 }, aggs: { bikes: { avg: { field: 'bicycles' } } } } },
      },
    ],
    ['The newest observations', { size: 3, sort: [{ timestamp: 'desc' }] }],
  ];
}

export const TRIP_EXAMPLES: [title: string, query: object][] = [
  ['Trips by hour of day', { size: 0, aggs: { hour: { histogram: { field: 'hourOfDay', interval: 1 } } } }],
  [
    'Busiest stations',
    { size: 0, aggs: { station: { terms: { field: 'station' }, aggs: { seconds: { avg: { field: 'seconds' } } } } } },
  ],
  ['The newest trips', { size: 3, sort: [{ timestamp: 'desc' }] }],
];

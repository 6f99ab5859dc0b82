export const TYPES = { name: 'keyword', n: 'long', ratio: 'double', seen: 'date', at: 'geo_point' };

export const DOCUMENTS = [
  { name: 'alder', n: -1250, ratio: 0.125, seen: '2018-09-02T10:00:00Z', at: { lat: 60, lon: -170 } },
  { name: 'alder', n: 7, ratio: 0.5, seen: '2024-09-02T10:00:00Z', at: { lat: 60, lon: -40 } },
  { name: 'birch', n: 1250, ratio: -2.5, seen: '2024-09-08T10:00:00Z', at: { lat: 60, lon: 10 } },
  { name: 'Grønland', n: 7, ratio: 0.75, seen: '2024-09-09T10:00:00Z', at: { lat: 60, lon: 10 } },
];

const keyed = (...keys) => ({ buckets: keys.map((key) => ({ key })) });
const byName = { terms: { field: 'name' }, aggs: { n: { sum: { field: 'n' } } } };
const tiles = { sources: [{ tile: { geotile_grid: { field: 'at', precision: 4 } } }] };
const part = (field, partition) => ({ terms: { field, include: { partition, num_partitions: 2 } } });

/** An aggregation, and a part of its reply. The cluster tests check that OpenSearch replies the same. */
export const AGGREGATIONS = [
  [{ terms: { field: 'name', include: '[a-z]+', exclude: 'b.*' } }, keyed('alder')],
  [part('name', 0), keyed()],
  [part('name', 1), keyed('alder', 'Grønland', 'birch')],
  [part('n', 0), keyed(7)],
  [part('n', 1), keyed(-1250, 1250)],
  [part('ratio', 0), keyed(-2.5)],
  [part('ratio', 1), keyed(0.125, 0.5, 0.75)],
  [{ min: { field: 'n', format: '#,##0.0 m' } }, { value_as_string: '-1,250.0 m' }],
  [{ max: { field: 'ratio', format: '0.0%' } }, { value_as_string: '75.0%' }],
  [
    { terms: { field: 'ratio', format: '#.00' } },
    { buckets: ['-2.50', '.12', '.50', '.75'].map((key_as_string) => ({ key_as_string })) },
  ],
  [{ composite: tiles }, keyed({ tile: '4/0/4' }, { tile: '4/6/4' }, { tile: '4/8/4' })],
  [{ composite: { ...tiles, after: { tile: '4/6/4' } } }, keyed({ tile: '4/8/4' })],
  [{ filter: { range: { seen: { gte: 2019 } } } }, { doc_count: 3 }],
  [{ terms: { script: "doc['seen'].value.dayOfWeekEnum.toString()" } }, keyed('MONDAY', 'SUNDAY')],
  [{ sum: { script: "_score * doc['ratio'].value" } }, { value: -1.125 }],
  [
    {
      filters: { filters: [{ match_all: {} }] },
      aggs: { byName, it: { bucket_script: { buckets_path: { n: "byName['birch']>n" }, script: 'params.n / 2' } } },
    },
    { buckets: [{ it: { value: 625 } }] },
  ],
];

import { expect, it } from 'vitest';
import { AGGREGATIONS, DOCUMENTS, TYPES } from './options-corpus';
import { aggregateOne, engineWith, restOf } from './support';

const racks = () => engineWith(TYPES, DOCUMENTS);

it.each(AGGREGATIONS)('%j', (aggregation, reply) => {
  expect(aggregateOne(racks(), aggregation)).toMatchObject(reply);
});

it.each([
  ['name', ['Grønland', 'alder', 'birch']],
  ['n', [-1250, 1250, 7]],
  ['ratio', [-2.5, 0.125, 0.5, 0.75]],
])('the partitions of %s hold each of its terms once', (field, terms) => {
  const engine = racks();
  const keysOf = (include) => aggregateOne(engine, { terms: { field, include } }).buckets.map(({ key }) => key);
  expect([0, 1, 2].flatMap((partition) => keysOf({ partition, num_partitions: 3 })).sort()).toEqual(terms);
});

it('a score in an aggregation follows the query, and is never taken from the cache', () => {
  const engine = racks();
  const total = (boost) =>
    engine.search('docs', { query: { match_all: { boost } }, aggs: { it: { sum: { script: '_score' } } } }).aggregations
      .it.value;
  expect([total(2), total(3)]).toEqual([8, 12]);
});

it('a decay gives the same score as a helper of a script and as a function', () => {
  const engine = racks();
  const scores = (query) => engine.search('docs', { query }).hits.hits.map(({ _score }) => _score);
  const script = "decayGeoGauss('60,10', '3000km', '0km', 0.5, doc['at'].value)";
  // Along the sixtieth parallel, by the spherical law of cosines.
  const kilometres = (degrees) => 6371.0088 * Math.acos(0.75 + 0.25 * Math.cos((degrees * Math.PI) / 180));
  const expected = [0, 0, 50, 180].map((degrees) => expect.closeTo(0.5 ** ((kilometres(degrees) / 3000) ** 2), 5));
  expect(scores({ script_score: { query: { match_all: {} }, script } })).toEqual(expected);
  expect(scores({ function_score: { gauss: { at: { origin: '60,10', scale: '3000km' } } } })).toEqual(expected);
});

it('a profile has a tree of the aggregations, and says when they came from the cache', () => {
  const rest = restOf(racks());
  const aggs = { names: { terms: { field: 'name' }, aggs: { most: { max: { field: 'n' } } } } };
  const profiled = () => rest('POST /docs/_search', { profile: true, aggs }).json.profile.shards[0].aggregations;
  expect(profiled()).toMatchObject([
    {
      description: 'names',
      cached: false,
      debug: { total_buckets: 3 },
      children: [{ type: 'MaxAggregator', description: 'most', breakdown: { collect_count: 4 } }],
    },
  ]);
  expect(profiled()).toMatchObject([{ cached: true, time_in_nanos: 0 }]);
  expect(rest('GET /_stats').json._all.total.request_cache).toEqual({ hit_count: 1, miss_count: 1 });
});

it.each([
  ['POST /docs/_search', { sise: 1 }, '[search] unknown field [sise] did you mean [size]?'],
  ['POST /docs/_search', { aggs: { a: { sum: { field: 'n', format: '0.0E0' } } } }, 'format [0.0E0] is not supported'],
  ['GET /%3Cdocs-%7Bnow%3E/_search?ignore_unavailable=true', '', 'a brace is not matched'],
])('%s %j is refused', (line, body, reason) => {
  expect(restOf(racks())(line, body).json.error.reason).toContain(reason);
});

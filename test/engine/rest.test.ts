import { describe, expect, it } from 'vitest';
import { aggregateOne, engineWith, idsOf, openEngine, restOf } from './support';

// What rest-suite/ does not reach.

const TYPES = { name: 'keyword', bicycles: 'short', seen: 'date', at: 'geo_point' };
const RACKS = [
  { name: 'a', bicycles: -9, seen: '2024-09-02T21:30:00Z', at: { lat: 60, lon: 10 } },
  { name: 'b', bicycles: 9, seen: '2024-09-02T22:30:00Z', at: { lat: 60.01, lon: 10 } },
  { name: 'b', bicycles: 12, seen: '2024-09-03T10:00:00Z', at: { lat: 60.02, lon: 10.5 } },
  {},
];
const racks = () => engineWith(TYPES, RACKS);

describe('requests', () => {
  it('refuses by name what it does not implement', () => {
    const rest = restOf(racks());
    const replies = [
      rest('GET /docs/_search?q=a&terminate_after=1'),
      rest('POST /docs/_termvectors'),
      rest('POST /docs/rack/_termvectors', {}),
      rest('GET /docs/_search', { rescore: {} }),
    ];
    const named = ['terminate_after', '_termvectors', '_termvectors', 'rescore'];
    expect(replies.map(({ status, json }) => [status, json.error.reason])).toEqual(
      named.map((name) => [400, expect.stringContaining(name)]),
    );
  });

  it('describes an index by its aliases, mappings and settings', () => {
    const rest = restOf();
    const mappings = { properties: { n: { type: 'long' } } };
    rest('PUT /docs', { aliases: { all: {} }, mappings, settings: { refresh_interval: '5s' } });
    expect(rest('GET /all').json).toMatchObject({
      docs: { aliases: { all: {} }, mappings, settings: { index: { refresh_interval: '5s' } } },
    });
  });

  it('searches only what a filtered alias lets through, unless the index is named too', () => {
    const rest = restOf(racks());
    rest('POST /_aliases', {
      actions: ['a', 'b'].map((name) => ({
        add: { index: 'docs', alias: `only-${name}`, filter: { term: { name } } },
      })),
    });
    expect(
      ['only-a', 'only-b', 'only-*', 'only-a,docs'].map((names) => rest(`GET /${names}/_count`).json.count),
    ).toEqual([1, 2, 3, 4]);
  });

  it('maps new fields by dynamic templates and by how their values are written', () => {
    const rest = restOf();
    rest('PUT /_template/ids', {
      index_patterns: '*',
      mappings: { dynamic_templates: [{ ids: { match: '*_id', mapping: { type: 'keyword' } } }] },
    });
    rest(
      'PUT /docs/_doc/1',
      '{"rack_id": 7, "price": 10.0, "count": 10, "day": "2024/09/02", "note": "hi", "__proto__": true}',
    );
    const types = Object.entries(rest('GET /docs/_mapping').json.docs.mappings.properties).map(
      ([name, { type }]) => `${name} ${type}`,
    );
    expect(types).toEqual([
      'rack_id keyword',
      'price float',
      'count long',
      'day date',
      'note text',
      '__proto__ boolean',
    ]);
  });

  it('keeps a large integer exactly, or refuses it', () => {
    const rest = restOf();
    expect(
      ['72057594037927936', '72057594037927937'].map((n) => rest('PUT /docs/_doc/1', `{"n":${n}}`).status),
    ).toEqual([201, 400]);
    expect(rest('GET /docs/_source/1').text).toBe('{"n":72057594037927936}');
  });

  it('honours index, doc_values and enabled', () => {
    const types = {
      hidden: { type: 'long', index: false },
      flat: { type: 'long', doc_values: false },
      raw: { enabled: false },
    };
    const engine = engineWith(types, [{ hidden: 1, flat: 1, raw: [1, { any: 'thing' }] }]);
    expect(() => idsOf(engine, { term: { hidden: 1 } })).toThrow('not indexed');
    expect(() => aggregateOne(engine, { sum: { field: 'flat' } })).toThrow('doc values');
    expect(engine.search('docs', { query: { term: { flat: 1 } } }).hits.hits[0]._source.raw).toEqual([
      1,
      { any: 'thing' },
    ]);
  });

  it('notices a document that was deleted and made again since it was read', () => {
    const rest = restOf();
    const { _seq_no } = rest('PUT /docs/_doc/1', {}).json;
    rest('DELETE /docs/_doc/1');
    rest('PUT /docs/_doc/1', {});
    expect(rest(`PUT /docs/_doc/1?if_seq_no=${_seq_no}&if_primary_term=1`, {}).status).toBe(409);
  });

  it('lets a scroll expire', () => {
    let now = 0;
    const rest = restOf(openEngine(':memory:', { now: () => now }));
    rest('PUT /docs/_doc/1?refresh', {});
    const { _scroll_id } = rest('GET /docs/_search?scroll=1m').json;
    const statusAfter = (pause) => {
      now += pause;
      return rest(`GET /_search/scroll/${_scroll_id}`).status;
    };
    expect([50_000, 50_000, 70_000].map(statusAfter)).toEqual([200, 200, 404]);
  });
});

describe('searches', () => {
  it('profiles each clause, and counts cache hits until the cache is cleared', () => {
    const rest = restOf(racks());
    const body = {
      size: 0,
      profile: true,
      query: { bool: { filter: [{ term: { name: 'b' } }, { range: { bicycles: { gt: 99 } } }] } },
    };
    const clauses = () => rest('POST /docs/_search', body).json.profile.shards[0].searches[0].query[0].children;
    expect(clauses()).toMatchObject([
      { type: 'term', cached: false, segments: { computed: 1 } },
      { type: 'range', segments: { skipped: 1 } },
    ]);
    expect(clauses()[0].cached).toBe(true);
    expect(rest('GET /_stats').json._all.total.query_cache.hit_count).toBeGreaterThan(0);
    rest('POST /_cache/clear');
    expect(clauses()[0].cached).toBe(false);
  });

  it('runs a script only on the rows that its neighbours let through', () => {
    const script = { script: { script: "doc['bicycles'].value > 0" } };
    expect(idsOf(racks(), { bool: { filter: [script, { exists: { field: 'bicycles' } }] } })).toEqual(['1', '2']);
    expect(() => idsOf(racks(), script)).toThrow("doesn't have a value");
  });

  it('sorts by distance, and applies post_filter to hits alone', () => {
    const body = {
      sort: { _geo_distance: { at: [10, 60.01], unit: 'km' } },
      post_filter: { range: { bicycles: { lt: 10 } } },
      aggs: { n: { value_count: { field: 'name' } } },
    };
    const { hits, aggregations } = racks().search('docs', body);
    expect([hits.hits.map(({ sort }) => sort[0]), aggregations.n.value]).toEqual([[0, expect.closeTo(1.112, 3)], 3]);
  });

  it('finds the bounds, the centre and the cells of points', () => {
    const of = (type, options) => aggregateOne(racks(), { [type]: { field: 'at', ...options } });
    expect(of('geo_bounds').bounds).toEqual({
      top_left: { lat: 60.02, lon: 10 },
      bottom_right: { lat: 60, lon: 10.5 },
    });
    expect(of('geo_centroid')).toEqual({
      count: 3,
      location: { lat: expect.closeTo(60.01, 9), lon: expect.closeTo(30.5 / 3, 9) },
    });
    expect([of('geohash_grid', { precision: 2 }).buckets, of('geotile_grid', { precision: 1 }).buckets]).toEqual([
      [{ key: 'u4', doc_count: 3 }],
      [{ key: '1/1/0', doc_count: 3 }],
    ]);
  });
});

describe('legacy forms', () => {
  const facet = (it, more = {}) => restOf(racks())('POST /docs/_search', { facets: { it }, ...more }).json.facets.it;
  const NINE_AND_TWELVE = { count: 2, total_count: 2, min: 9, max: 12, total: 21, mean: 10.5 };

  it('a histogram rounds its keys toward zero', () => {
    expect(facet({ histogram: { field: 'bicycles', interval: 10 } }).entries).toEqual([
      { key: 0, count: 2 },
      { key: 10, count: 1 },
    ]);
  });

  it('a date histogram counts by local days', () => {
    const { entries } = facet({
      date_histogram: { key_field: 'seen', value_field: 'bicycles', interval: 'day', time_zone: 'Europe/Oslo' },
    });
    expect(entries).toMatchObject([
      { time: Date.parse('2024-09-02'), count: 1 },
      { time: Date.parse('2024-09-03'), ...NINE_AND_TWELVE },
    ]);
  });

  it('terms, terms_stats, statistical and filter facets have their old shapes', () => {
    expect(facet({ terms: { field: 'name', size: '1' } })).toEqual({
      _type: 'terms',
      missing: 1,
      total: 3,
      other: 1,
      terms: [{ term: 'b', count: 2 }],
    });
    expect(facet({ terms_stats: { key_field: 'name', value_field: 'bicycles', size: 1 } }).terms).toEqual([
      { term: 'b', ...NINE_AND_TWELVE },
    ]);
    expect(facet({ statistical: { field: 'bicycles' } })).toMatchObject({
      count: 3,
      total: 12,
      mean: 4,
      sum_of_squares: 306,
      variance: 86,
    });
    expect(facet({ filter: { or: [{ term: { name: 'a' } }, { missing: { field: 'name' } }] } })).toEqual({
      _type: 'filter',
      count: 2,
    });
  });

  it('range and geo_distance facets keep their order, and differ in how they show an empty range', () => {
    expect(facet({ range: { field: 'bicycles', ranges: [{ from: 99 }, { from: 0, to: 20 }] } }).ranges).toEqual([
      { from: 99, count: 0, total_count: 0, total: 0, mean: 0 },
      { from: 0, to: 20, ...NINE_AND_TWELVE },
    ]);
    expect(
      facet({ geo_distance: { at: [10, 60], unit: 'km', ranges: [{ to: 2 }, { from: 99 }] } }).ranges,
    ).toMatchObject([
      { to: 2, count: 2, min: 0, max: expect.closeTo(1.112, 3) },
      { from: 99, count: 0, min: 'Infinity', max: '-Infinity' },
    ]);
  });

  it('a top-level filter narrows the hits and not the facets, and a global facet ignores the query', () => {
    const all = { filter: { match_all: {} } };
    const body = {
      query: { term: { name: 'b', _cache: true } },
      filter: { term: { bicycles: 9 } },
      facets: { narrow: all, wide: { ...all, global: true } },
    };
    const { hits, facets } = restOf(racks())('POST /docs/_search', body).json;
    expect([hits.total, facets.narrow.count, facets.wide.count]).toEqual([1, 2, 4]);
  });

  it('a whole double keeps its point, and JSON may have comments and bare names', () => {
    const { text } = restOf(racks())(
      'POST /docs/_search?filter_path=facets.*.total',
      '{ facets: { it: { statistical: { field: "bicycles" } } } /* sum */ }',
    );
    expect(text).toBe('{"facets":{"it":{"total":12.0}}}');
  });
});

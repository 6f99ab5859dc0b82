import { describe, expect, it } from 'vitest';
import { engineWith, openEngine, restOf } from './support';

// What conformity/ cannot compare: writes, endpoints, old forms, and what our OpenSearch lacks.

const sources = (rest, index) => rest(`GET /${index}/_search?sort=_id`).json.hits.hits.map(({ _source }) => _source);
const reasonOf = ({ json }) => json.error?.reason;

describe('a whole double', () => {
  function fills() {
    const rest = restOf();
    rest('POST /docs/_bulk?refresh', '{"index":{"_id":1}}\n{"fill":1.0}\n{"index":{"_id":2}}\n{"fill":0.5}\n');
    return rest;
  }

  it('keeps its point through a get and a reindex, and so maps a float', () => {
    const rest = fills();
    rest('POST /_reindex?refresh', { source: { index: 'docs' }, dest: { index: 'copy' } });
    expect(rest('GET /copy/_source/1').text).toBe('{"fill":1.0}');
    expect(rest('POST /copy/_search', { aggs: { it: { avg: { field: 'fill' } } } }).json.aggregations.it.value).toBe(
      0.75,
    );
  });

  it('divides as a double in an update, and stays one', () => {
    const rest = fills();
    rest('POST /docs/_update/1', {
      script: 'ctx._source.half = ctx._source.fill / 2; ctx._source.twice = ctx._source.half * 4',
    });
    rest('POST /docs/_update/1', '{"doc":{"more":3e0}}');
    expect(rest('GET /docs/_source/1').text).toBe('{"fill":1.0,"half":0.5,"twice":2.0,"more":3.0}');
  });

  it('as a parameter is not answered from what was cached for the integer', () => {
    const rest = restOf(engineWith({ n: 'long' }, [{ n: 1 }]));
    const script = (by) => `{"source":"doc.n.value / params.by","params":{"by":${by}}}`;
    const sum = (by) =>
      rest('POST /docs/_search', `{"aggs":{"it":{"sum":{"script":${script(by)}}}}}`).json.aggregations.it.value;
    const count = (by) =>
      rest('POST /docs/_count', `{"query":{"script":{"script":${script(by).replace('by"', 'by > 0"')}}}}`).json.count;
    expect([sum('2'), sum('2.0'), count('2'), count('2.0')]).toEqual([0, 0.5, 0, 1]);
  });

  it('is read in a point, a keyword, a nested object and an option', () => {
    const rest = restOf(engineWith({ at: 'geo_point', name: 'keyword', parts: { type: 'nested' } }));
    rest('PUT /docs/_doc/1?refresh', '{"at":[10.0,60.0],"name":1.0,"parts":[{"n":2.0}]}');
    const filter =
      '[{"term":{"name":"1.0"}},{"geo_distance":{"at":{"lat":60.0,"lon":10.0},"distance":1.0}},{"nested":{"path":"parts","query":{"term":{"parts.n":2.0}}}}]';
    expect(
      rest('POST /docs/_search', `{"size":1.0,"query":{"bool":{"filter":${filter}}}}`).json.hits.hits,
    ).toHaveLength(1);
  });
});

it('a new field takes a list of whole numbers and fractions as floats, and an empty text as no number', () => {
  const rest = restOf();
  for (const n of [[1, 2.5], '', ['', 3]]) rest('POST /docs/_doc?refresh', { n });
  const { hits, aggregations } = rest('POST /docs/_search', {
    fields: ['n'],
    aggs: { it: { stats: { field: 'n' } } },
  }).json;
  expect(hits.hits.map(({ fields }) => fields?.n)).toEqual([[1, 2.5], undefined, [3]]);
  expect(aggregations.it).toMatchObject({ count: 3, sum: 6.5 });
});

it("a script's pattern of weeks is refused unless it says whose weeks", () => {
  const script = "doc.t.value.format(DateTimeFormatter.ofPattern('ww', Locale.US))";
  const rest = restOf(engineWith({ t: 'date' }, [{ t: '2024-03-31' }]));
  expect(rest('POST /docs/_search', { script_fields: { it: { script } } }).text).toContain('give Locale.ROOT');
});

it('a key that is given twice is refused, and nothing is deleted', () => {
  const rest = restOf(
    engineWith({ a: 'long', b: 'long' }, [
      { a: 1, b: 1 },
      { a: 2, b: 1 },
    ]),
  );
  expect(
    [
      rest('POST /docs/_delete_by_query', '{"query":{"bool":{"filter":{"term":{"a":1}},"filter":{"term":{"b":1}}}}}'),
      rest('PUT /docs/_doc/9', '{"a":1,"\\u0061":2}'),
      rest('POST /docs/_search', { aggs: {}, aggregations: {} }),
      rest('POST /docs/_search', { query: { filtered: {} }, aggs: {}, aggregations: {} }),
    ].map(reasonOf),
  ).toEqual([
    "Duplicate field 'filter'",
    "Duplicate field 'a'",
    ...Array(2).fill(expect.stringContaining('two aggregation definitions')),
  ]);
  expect(rest('PUT /docs/_doc/9?refresh', '{"a":1,"c":"\\":\\"a\\":","d":{"a":2}}').status).toBe(201);
  expect(rest('GET /docs/_count').json.count).toBe(3);
});

describe('aggregations', () => {
  const rows = [1, 2, 3, 4, 5, 6, 7, 100].map((n) => ({
    n,
    name: n % 2 === 0 ? 'even' : 'odd',
    when: `2024-09-0${Math.min(n, 9)}`,
    at: [10, n % 2 === 0 ? 60 : 50],
  }));
  const ask = (it) =>
    restOf(engineWith({ n: 'long', name: 'keyword', when: 'date', at: 'geo_point' }, rows))('POST /docs/_search', {
      aggs: { it },
    }).json.aggregations.it;

  it('a boxplot has quartiles, and whiskers that leave an outlier out', () => {
    expect(ask({ boxplot: { field: 'n' } })).toEqual({
      min: 1,
      q1: 2.5,
      q2: 4.5,
      q3: 6.5,
      max: 100,
      lower: 1,
      upper: 7,
    });
  });

  it('top_metrics gives the latest values, and can order buckets', () => {
    const last = { top_metrics: { metrics: { field: 'n' }, sort: { when: 'desc' } } };
    expect(ask({ terms: { field: 'name', order: { 'last.n': 'asc' } }, aggs: { last } }).buckets).toEqual([
      { key: 'odd', doc_count: 4, last: { top: [{ sort: ['2024-09-07T00:00:00.000Z'], metrics: { n: 7 } }] } },
      { key: 'even', doc_count: 4, last: { top: [{ sort: ['2024-09-09T00:00:00.000Z'], metrics: { n: 100 } }] } },
    ]);
  });

  it('a grid counts only the points within its bounds', () => {
    const bounds = { top_left: '61,9', bottom_right: '59,11' };
    expect(ask({ geotile_grid: { field: 'at', precision: 4, bounds } }).buckets).toEqual([
      { key: '4/8/4', doc_count: 4 },
    ]);
  });

  it('a pipeline follows the order of keyed buckets, whatever their names', () => {
    const days = {
      date_histogram: {
        field: 'when',
        calendar_interval: 'day',
        format: 'e',
        keyed: true,
        hard_bounds: { max: Date.parse('2024-09-03') },
      },
    };
    expect(ask({ ...days, aggs: { sum: { cumulative_sum: { buckets_path: '_count' } } } }).buckets).toMatchObject({
      7: { sum: { value: 1 } },
      1: { sum: { value: 2 } },
    });
  });

  it("global and the empty buckets of terms keep to an alias's filter", () => {
    const rest = restOf(
      engineWith(
        { n: 'long', name: 'keyword' },
        rows.map(({ n, name }) => ({ n, name })),
      ),
    );
    const aggs = { all: { global: {} }, names: { terms: { field: 'name', min_doc_count: 0 } } };
    const answers = ['even', 'odd'].map((name, i) => {
      rest(`PUT /docs/_alias/${name}`, {
        filter: { bool: { filter: [{ term: { name } }, { range: { n: { gt: i } } }] } },
      });
      const { all, names } = rest(`POST /${name}/_search`, { query: { match_none: {} }, aggs }).json.aggregations;
      return [all.doc_count, names.buckets];
    });
    expect(answers).toEqual([
      [4, [{ key: 'even', doc_count: 0 }]],
      [3, [{ key: 'odd', doc_count: 0 }]],
    ]);
  });
});

describe('endpoints', () => {
  const docs = () =>
    restOf(
      engineWith({ n: 'long', name: { type: 'text', fields: { raw: { type: 'keyword' } } } }, [
        { n: 1 },
        { n: 2 },
        { n: 3 },
      ]),
    );

  it('_update_by_query changes, passes over and deletes', () => {
    const rest = docs();
    const script = "if (ctx._source.n == 2) { ctx.op = 'delete' } else { ctx._source.n *= 10 }";
    const { json } = rest('POST /docs/_update_by_query?refresh', { query: { range: { n: { gte: 2 } } }, script });
    expect([json.updated, json.deleted, sources(rest, 'docs')]).toEqual([1, 1, [{ n: 1 }, { n: 30 }]]);
    expect(rest('POST /docs/_update_by_query', { script: "ctx.op = 'noop'" }).json).toMatchObject({
      noops: 2,
      updated: 0,
    });
    expect(reasonOf(rest('POST /docs/_update_by_query', { script: "ctx._id = 'other'" }))).toBe(
      'Modifying [_id] not allowed',
    );
  });

  it('_validate/query says why a query would be refused', () => {
    const rest = docs();
    expect(rest('GET /docs/_validate/query?q=n:1').json.valid).toBe(true);
    expect(rest('POST /docs/_validate/query?explain', { query: { term: { n: 'many' } } }).json).toMatchObject({
      valid: false,
      explanations: [{ index: 'docs', valid: false, error: '[many] is not a number' }],
    });
  });

  it('_mapping/field, _flush and _cat/health answer', () => {
    const rest = docs();
    expect(rest('GET /docs/_mapping/field/n,*.raw').json.docs.mappings).toEqual({
      n: { full_name: 'n', mapping: { n: { type: 'long' } } },
      'name.raw': { full_name: 'name.raw', mapping: { raw: { type: 'keyword' } } },
    });
    expect(rest('POST /docs/_flush').json).toEqual({ _shards: { total: 1, successful: 1, failed: 0 } });
    expect(rest('GET /_cat/health?h=status,node.total,shards').text).toBe('green 1 1\n');
  });

  it('a name with date maths stands for an index of that day', () => {
    const rest = restOf(openEngine(':memory:', { now: () => Date.parse('2024-09-30T23:00:00Z') }));
    const names = ['<a-{now/d}>', '<b-{now/d-1d}>', '<c-{now/M{yyyy.MM|Europe/Oslo}}>'];
    rest(
      'POST /_bulk?refresh',
      names.flatMap((_index) => [{ index: { _index } }, {}]),
    );
    const { hits } = rest(`GET /${encodeURIComponent(names.join())}/_search`).json.hits;
    expect(hits.map(({ _index }) => _index)).toEqual(['a-2024.09.30', 'b-2024.09.29', 'c-2024.10']);
  });
});

describe('forms of 0.90 and 1.x', () => {
  it('an index is closed to be given an analyzer, and opened again', () => {
    const rest = restOf(engineWith({ name: 'text' }, [{ name: 'Grønland' }]));
    const count = (index = 'docs') => rest(`GET /${index}/_count?q=name:gronland`).json;
    const analysis = { analyzer: { default: { tokenizer: 'standard', filter: ['lowercase', 'asciifolding'] } } };
    expect([count().count, reasonOf(rest('PUT /docs/_settings', { analysis }))]).toEqual([
      0,
      expect.stringContaining('for open indices'),
    ]);
    rest('POST /docs/_close');
    expect([count().error.type, count('*').count, rest('PUT /docs/_doc/2', {}).json.error.type]).toEqual([
      'index_closed_exception',
      0,
      'index_closed_exception',
    ]);
    expect([rest('PUT /docs/_settings', { analysis }).status, rest('POST /*/_open').status, count().count]).toEqual([
      200, 200, 1,
    ]);
  });

  it('_default_ lies under the type that is named, or under the first that is written', () => {
    const rest = restOf();
    const _default_ = { properties: { code: { type: 'string', index: 'not_analyzed' } } };
    rest('PUT /_template/all', { template: 'logs-*', mappings: { _default_ } });
    rest('PUT /logs-1/event/1', { code: 'A b' });
    rest('PUT /named', { mappings: { _default_, rack: { properties: { n: { type: 'long' } } } } });
    expect(rest('GET /_all/_mapping?include_type_name=true').json).toEqual({
      'logs-1': { mappings: { event: { properties: { code: { type: 'keyword' } } } } },
      named: { mappings: { rack: { properties: { code: { type: 'keyword' }, n: { type: 'long' } } } } },
    });
  });

  const names = () =>
    restOf(
      engineWith(
        { name: 'text' },
        ['old bridge', 'old ridge', 'new bridge', 'odd fridge'].map((name) => ({ name })),
      ),
    );

  it('the field query is a query string on one field', () => {
    expect(names()('POST /docs/_search', { query: { field: { name: '+bridge -new' } } }).json.hits).toMatchObject({
      total: 1,
      hits: [{ _id: '0' }],
    });
  });

  it('/_suggest answers at the top, and collate keeps only phrases that would be found', () => {
    const suggestions = (more) => {
      const collate = {
        query: { match_phrase: { '{{field}}': '{{suggestion}}' } },
        params: { field: 'name' },
        ...more,
      };
      return names()('POST /docs/_suggest', {
        it: {
          text: 'new vridge',
          phrase: { field: 'name', collate, direct_generator: [{ field: 'name', prefix_length: 0 }] },
        },
      }).json.it[0].options;
    };
    expect(suggestions().map(({ text }) => text)).toEqual(['new bridge']);
    expect(
      Object.fromEntries(suggestions({ prune: true }).map(({ text, collate_match }) => [text, collate_match])),
    ).toEqual({
      'new bridge': true,
      'new fridge': false,
      'new ridge': false,
    });
  });
});

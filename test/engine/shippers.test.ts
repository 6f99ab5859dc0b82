import { gzipSync } from 'node:zlib';
import { Client } from 'elasticsearch-8';
import { expect, it, onTestFinished } from 'vitest';
import { serveEngine } from '../support/engine-server';

// No package of Logstash, Filebeat or Grafana can be installed with ours, so their requests are replayed as their source
// makes them. The templates are short ones of our own, with each kind of thing that theirs hold.

async function connect() {
  const url = await serveEngine();
  return async (line, body, isPacked = false) => {
    const [method, path] = line.split(' ');
    const text = Array.isArray(body) ? body.map((each) => `${JSON.stringify(each)}\n`).join('') : JSON.stringify(body);
    const headers = isPacked ? { 'content-encoding': 'gzip' } : {};
    const response = await fetch(url + path, { method, headers, body: isPacked ? gzipSync(text) : text });
    const reply = await response.text();
    return { status: response.status, text: reply, json: reply.startsWith('{') ? JSON.parse(reply) : undefined };
  };
}

const keyword = { type: 'keyword', ignore_above: 1024 };
const NOON = '2024-09-02T12:00:00.000Z';

it('Logstash finds a server that it accepts, with no lifecycle management, puts its template and writes', async () => {
  const send = await connect();
  expect((await send('HEAD /')).status).toBe(200);
  expect((await send('GET /')).json).toMatchObject({
    version: { number: '7.10.2', build_flavor: 'default' },
    tagline: 'You Know, for Search',
    description: expect.stringContaining('It is not Elasticsearch'),
  });
  expect((await send('GET /_license')).json.license.status).toBe('active');
  expect((await send('GET /_xpack')).json.features.ilm).toEqual({ available: false, enabled: false });
  expect((await send('HEAD /_template/logstash')).status).toBe(404);
  const strings = {
    match: '*',
    match_mapping_type: 'string',
    mapping: { type: 'text', norms: false, fields: { keyword } },
  };
  const geoip = {
    dynamic: true,
    properties: { ip: { type: 'ip' }, location: { type: 'geo_point' }, latitude: { type: 'half_float' } },
  };
  const template = {
    index_patterns: 'logstash-*',
    version: 60_001,
    settings: { 'index.refresh_interval': '5s', number_of_shards: 1 },
    mappings: {
      dynamic_templates: [{ strings }],
      properties: { '@timestamp': { type: 'date' }, '@version': keyword, geoip },
    },
  };
  expect([
    (await send('PUT /_template/logstash', template)).status,
    (await send('HEAD /_template/logstash')).status,
  ]).toEqual([200, 200]);
  const action = { index: { _id: null, _index: 'logstash-2024.09.02', _type: '_doc', routing: null } };
  const event = {
    '@timestamp': NOON,
    '@version': '1',
    message: 'A broken lock',
    geoip: { location: { lat: 60, lon: 10 } },
  };
  const written = await send('POST /_bulk?filter_path=errors,items.*.error,items.*.status', [action, event], true);
  expect(written.json).toEqual({ errors: false, items: [{ index: { status: 201 } }] });
  await send('POST /_refresh');
  expect((await send('GET /logstash-*/_count?q=message.keyword:A*')).json.count).toBe(1);
});

it('Filebeat 7 does too, with a template of thousands of fields', async () => {
  const send = await connect();
  const name = 'filebeat-7.17.0';
  expect((await send('GET /_license?human=false')).json.license).toMatchObject({ type: 'basic', status: 'active' });
  expect(await send(`GET /_cat/templates/${name}`)).toMatchObject({ status: 200, text: '' });
  const many = Object.fromEntries(Array.from({ length: 3000 }, (_, i) => [`field${i}`, keyword]));
  const properties = {
    '@timestamp': { type: 'date' },
    message: { type: 'text', norms: false },
    modules: { properties: many },
    agent: { properties: { name: keyword, hostname: { type: 'alias', path: 'agent.name' } } },
    cpu: { type: 'scaled_float', scaling_factor: 1000 },
    data_stream: { properties: { type: { type: 'constant_keyword' } } },
    details: { type: 'flattened' },
    labels: { type: 'object' },
    original: { ...keyword, index: false, doc_values: false },
    url: { type: 'wildcard', ignore_above: 1024, fields: { text: { type: 'match_only_text' } } },
  };
  const labels = { mapping: { type: 'keyword' }, match_mapping_type: 'string', path_match: 'labels.*' };
  const index = {
    refresh_interval: '5s',
    mapping: { total_fields: { limit: 10_000 } },
    max_docvalue_fields_search: 200,
    query: { default_field: ['message', 'fields.*'] },
  };
  const mappings = { _meta: { beat: 'filebeat' }, date_detection: false, dynamic_templates: [{ labels }], properties };
  expect(
    (await send(`PUT /_template/${name}`, { index_patterns: [`${name}-*`], order: 1, settings: { index }, mappings }))
      .status,
  ).toBe(200);
  expect((await send(`GET /_cat/templates/${name}`)).text).toContain(name);
  const event = {
    '@timestamp': NOON,
    message: 'Started',
    agent: { name: 'depot' },
    cpu: 0.12345,
    details: { a: 1 },
    data_stream: { type: 'logs' },
    labels: { city: 'Oslo' },
    url: '/racks/7',
  };
  expect((await send('POST /_bulk?refresh', [{ create: { _index: `${name}-2024.09.02` } }, event])).json.errors).toBe(
    false,
  );
  const found = async (q) => (await send(`GET /filebeat-*/_search?q=${q}`)).json;
  for (const q of ['started', 'agent.hostname:depot', 'cpu:0.123', 'labels.city:Oslo', 'url:*racks*', 'url.text:racks'])
    expect([q, (await found(q)).hits.hits.map(({ _source }) => _source)]).toEqual([q, [event]]);
  for (const q of ['details.a:1', 'data_stream.type:logs', '_exists_:details'])
    expect((await found(q)).error.reason).toContain('is kept only in _source');
  expect((await send(`POST /${name}-2024.09.02/_doc`, { agent: { hostname: 'other' } })).status).toBe(400);
});

it('Filebeat 8 puts its template, makes its data stream and writes', async () => {
  const send = await connect();
  const name = 'filebeat-8.15.0';
  const template = {
    mappings: { date_detection: false, properties: { '@timestamp': { type: 'date' }, code: keyword } },
  };
  const steps = [
    [`HEAD /_index_template/${name}`, 404],
    [`PUT /_data_stream/${name}`, 400],
    [`PUT /_index_template/${name}`, 200, { index_patterns: [name], priority: 150, data_stream: {}, template }],
    [`GET /_data_stream/${name}`, 404],
    [`PUT /_data_stream/${name}`, 200],
    ['PUT /plain', 200],
    ['GET /_data_stream/plain', 404],
  ];
  for (const [line, status, body] of steps) expect([line, (await send(line, body)).status]).toEqual([line, status]);
  expect((await send('GET /_data_stream')).json.data_streams).toMatchObject([
    { name, template: name, indices: [{ index_name: name }] },
  ]);
  const lines = [{ create: { _index: name } }, { '@timestamp': NOON, code: 'A b' }];
  const written = await send('POST /_bulk?refresh&filter_path=errors,items.*.error,items.*.status', lines, true);
  expect(written.json).toEqual({ errors: false, items: [{ create: { status: 201 } }] });
  expect((await send('POST /filebeat-*/_count', { query: { term: { code: 'A b' } } })).json.count).toBe(1);
});

it("Grafana's graphs, raw data and logs are answered", async () => {
  const send = await connect();
  const start = Date.parse(NOON);
  await send('PUT /racks', { mappings: { properties: { timestamp: { type: 'date' }, name: keyword } } });
  const rows = [
    ['Alder', 1],
    ['Birch', 9],
    ['Alder', 3],
  ].map(([name, bicycles], i) => ({ timestamp: start + i * 60_000, name, bicycles }));
  await send(
    'POST /racks/_bulk?refresh',
    rows.flatMap((row) => [{ index: {} }, row]),
  );
  expect((await send('GET /_cluster/health?wait_for_status=yellow')).json.status).toBe('green');
  expect((await send('GET /racks/_field_caps?fields=timestamp')).json.fields.timestamp).toHaveProperty('date');
  const [min, max] = [start - 60_000, start + 120_000];
  const query = {
    bool: {
      filter: [
        { range: { timestamp: { format: 'epoch_millis', gte: min, lte: max } } },
        { query_string: { analyze_wildcard: true, query: '*' } },
      ],
    },
  };
  const percentile = { percentiles: { field: 'bicycles', percents: ['95'] } };
  const overTime = {
    date_histogram: {
      field: 'timestamp',
      min_doc_count: 0,
      extended_bounds: { min, max },
      format: 'epoch_millis',
      fixed_interval: '1m',
    },
    aggs: { 1: percentile },
  };
  const graph = {
    size: 0,
    query,
    aggs: {
      3: {
        terms: { field: 'name', size: 10, order: { '1[95.0]': 'desc' }, min_doc_count: 1 },
        aggs: { 1: percentile, 2: overTime },
      },
    },
  };
  const logs = {
    size: 1,
    query,
    sort: { timestamp: { order: 'desc', unmapped_type: 'boolean' }, _doc: { order: 'desc' } },
    docvalue_fields: ['timestamp'],
    fields: [{ field: 'timestamp', format: 'strict_date_optional_time_nanos' }],
    script_fields: {},
    highlight: {
      fields: { '*': {} },
      pre_tags: ['@HIGHLIGHT@'],
      post_tags: ['@/HIGHLIGHT@'],
      fragment_size: 2_147_483_647,
    },
  };
  const header = { ignore_unavailable: true, index: 'racks', search_type: 'query_then_fetch' };
  const { responses } = (await send('POST /_msearch?max_concurrent_shard_requests=5', [header, graph, header, logs]))
    .json;
  const series = responses[0].aggregations[3].buckets.map((bucket) => [
    bucket.key,
    bucket[2].buckets.map((each) => each[1].values['95.0']),
  ]);
  expect(series).toEqual([
    ['Birch', [null, null, 9, null]],
    ['Alder', [null, 1, null, 3]],
  ]);
  expect(responses[1].hits.hits).toMatchObject([
    { _source: rows[2], fields: { timestamp: ['2024-09-02T12:02:00.000Z'] } },
  ]);
});

it('the JavaScript client of version 8 writes and searches', async () => {
  const client = new Client({ node: await serveEngine() });
  onTestFinished(() => client.close());
  expect((await client.info()).description).toContain("Rackwatch's embedded engine");
  const datasource = [1, 2, 3].map((bicycles) => ({ bicycles }));
  await client.helpers.bulk({
    datasource,
    onDocument: () => ({ index: { _index: 'racks' } }),
    refreshOnCompletion: true,
  });
  const { hits, aggregations } = await client.search({
    index: 'racks',
    query: { range: { bicycles: { gt: 1 } } },
    aggs: { it: { sum: { field: 'bicycles' } } },
  });
  expect([hits.total.value, aggregations.it.value]).toEqual([2, 5]);
});

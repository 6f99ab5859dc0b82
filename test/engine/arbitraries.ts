import fc from 'fast-check';

// Few distinct values, so that random queries match and random documents collide.
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const defined = (object) => JSON.parse(JSON.stringify(object));
const record = (shape) => fc.record(shape).map(defined);

export const MAPPINGS = {
  properties: {
    tag: { type: 'keyword' },
    small: { type: 'byte' },
    medium: { type: 'short' },
    big: { type: 'long' },
    ratio: { type: 'double' },
    single: { type: 'float' },
    open: { type: 'boolean' },
    when: { type: 'date' },
    place: { type: 'geo_point' },
    inner: { properties: { count: { type: 'integer' }, label: { type: 'keyword' } } },
  },
};

const HOUR = 3_600_000;
const ZONES = ['UTC', 'Europe/Oslo', 'America/Santiago', 'Asia/Kathmandu', '-03:30'];
// Oslo's clocks change on the first two, Santiago's at midnight on the others.
const CLOCK_CHANGES = ['2024-03-31T01:00Z', '2024-10-27T01:00Z', '2024-04-07T03:00Z', '2024-09-08T04:00Z'].map(
  Date.parse,
);

const tag = fc.constantFrom('a', 'b', 'B', 'ab', 'ø', '😀', '\uffee', 'a@b');
const small = fc.integer({ min: -3, max: 6 });
const ratio = fc.integer({ min: -20, max: 20 }).map((n) => n / 8 + 0);
const instantNear = (centres) =>
  fc.tuple(fc.constantFrom(...centres), fc.integer({ min: -60, max: 60 })).map(([at, n]) => at + (n * HOUR) / 2);
const instant = instantNear(CLOCK_CHANGES);
const iso = instant.map((at) => new Date(at).toISOString());
const point = fc
  .tuple(fc.integer({ min: -4, max: 4 }), fc.integer({ min: -4, max: 4 }))
  .map(([north, east]) => ({ lat: 60 + north / 128, lon: 10 + east / 64 }));
const spelledPoint = point.chain(({ lat, lon }) =>
  fc.constantFrom({ lat, lon }, { lon, lat }, [lon, lat], `${lat},${lon}`, `POINT (${lon} ${lat})`),
);

const VALUES = {
  tag,
  small,
  medium: fc.integer({ min: 0, max: 3 }).map((n) => n * 1000),
  big: fc.constantFrom(0, -1, 2 ** 40, 2 ** 40 + 1),
  ratio,
  single: fc.constantFrom(0.1, 0.5, -2.7),
  open: fc.boolean(),
  when: fc.oneof(
    instant,
    iso,
    iso.map((text) => text.replace('.000', '')),
  ),
  'inner.count': small,
  'inner.label': tag,
};

const loosely = (value) =>
  fc.oneof(
    { weight: 6, arbitrary: value },
    { weight: 2, arbitrary: fc.constant(undefined) },
    { weight: 1, arbitrary: fc.constant(null) },
    { weight: 2, arbitrary: fc.array(value, { maxLength: 3 }) },
  );

const documentOf = (wrap, place) => {
  const inner = record({ count: wrap(small), label: wrap(tag) });
  const leaves = Object.entries(VALUES).filter(([path]) => !path.includes('.'));
  return record({
    ...Object.fromEntries(leaves.map(([path, value]) => [path, wrap(value)])),
    place: wrap(place),
    inner: wrap(inner),
  });
};

/** Tidy documents are rebuilt from their columns; loose ones keep their source. */
export const document = fc.oneof(
  documentOf((value) => fc.option(value, { nil: undefined, freq: 8 }), point),
  documentOf(loosely, spelledPoint),
);

export const INDICES = ['left', 'right'];
const index = fc.constantFrom(...INDICES);
const impliedId = fc.tuple(fc.constantFrom('a', 'ø', 'a@b'), fc.integer({ min: 0, max: 3 }));
const id = fc.oneof(
  fc.integer({ min: 0, max: 25 }).map(String),
  impliedId.map((parts) => parts.join('@')),
);

const operation = fc.oneof(
  { weight: 6, arbitrary: fc.record({ action: fc.constantFrom('index', 'index', 'create'), index, id, document }) },
  {
    weight: 3,
    arbitrary: fc.tuple(index, impliedId, document).map(([name, [first, second], rest]) => ({
      action: 'index',
      index: name,
      id: `${first}@${second}`,
      document: { ...rest, tag: first, small: second },
    })),
  },
  { weight: 2, arbitrary: fc.record({ action: fc.constant('delete'), index, id }) },
);

export const indexSort = fc.constantFrom(
  {},
  { 'sort.field': ['tag', 'small'] },
  { 'sort.field': ['tag', 'small'], 'sort.order': ['desc', 'asc'] },
  { 'sort.field': ['when'] },
);

/** A history of writes, which leaves the documents spread over segments in some way. */
export const steps = fc.array(
  fc.oneof(
    {
      weight: 12,
      arbitrary: fc.record({ bulk: fc.array(operation, { minLength: 1, maxLength: 12 }), refresh: fc.boolean() }),
    },
    { weight: 1, arbitrary: fc.record({ forceMerge: index }) },
  ),
  { minLength: 1, maxLength: 25, size: 'max' },
);

const path = fc.constantFrom(...Object.keys(VALUES));
const numberPath = fc.constantFrom('small', 'medium', 'ratio', 'single', 'inner.count');
const zone = fc.constantFrom(...ZONES);
const valueAt = (field) => (field === 'when' ? instant : VALUES[field]);
const bounds = (value) =>
  fc
    .tuple(fc.constantFrom('gt', 'gte'), maybe(value), fc.constantFrom('lt', 'lte'), maybe(value))
    .map(([above, low, below, high]) => defined({ [above]: low, [below]: high }));
const dateMath = fc
  .tuple(iso, fc.constantFrom('', '+1d', '-1M', '+2h', '-1w'), fc.constantFrom('', '/d', '/M', '/h', '/w'))
  .map(([anchor, shift, round]) => `${anchor}||${shift}${round}`);
// Off the documents' grid, so that no point lies on an edge.
const corner = point.map(({ lat, lon }) => ({ lat: lat + 0.00131, lon: lon + 0.00173 }));

const leafQuery = fc.oneof(
  fc.constant({ match_all: {} }),
  path.chain((field) => valueAt(field).map((value) => ({ term: { [field]: value } }))),
  path.chain((field) => fc.array(valueAt(field), { maxLength: 4 }).map((values) => ({ terms: { [field]: values } }))),
  path.chain((field) => bounds(valueAt(field)).map((range) => ({ range: { [field]: range } }))),
  fc.tuple(bounds(dateMath), zone).map(([range, time_zone]) => ({ range: { when: { ...range, time_zone } } })),
  fc.oneof(path, fc.constantFrom('inner', 'place', 'unmapped')).map((field) => ({ exists: { field } })),
  fc.array(id, { maxLength: 8 }).map((values) => ({ ids: { values } })),
  fc
    .tuple(spelledPoint, fc.integer({ min: 1, max: 40 }))
    .map(([place, n]) => ({ geo_distance: { place, distance: `${n * 111}m` } })),
  fc.tuple(corner, corner).map(([a, b]) => ({
    geo_bounding_box: {
      place: {
        top_left: { lat: Math.max(a.lat, b.lat) + 0.001, lon: a.lon },
        bottom_right: { lat: Math.min(a.lat, b.lat), lon: b.lon + 0.001 },
      },
    },
  })),
  fc
    .uniqueArray(corner, { minLength: 3, maxLength: 5, selector: (each) => JSON.stringify(each) })
    .map((points) => ({ geo_polygon: { place: { points } } })),
);

export const { query } = fc.letrec((tie) => {
  const clauses = maybe(fc.array(tie('query'), { maxLength: 3 }));
  const minimum = fc.option(fc.constantFrom(1, 2, -1, '50%'), { nil: undefined, freq: 2 });
  const bool = record({
    must: clauses,
    filter: clauses,
    should: clauses,
    must_not: clauses,
    minimum_should_match: minimum,
  });
  return {
    query: fc.oneof(
      { maxDepth: 2 },
      leafQuery,
      leafQuery,
      bool.map((body) => ({ bool: body })),
    ),
  };
});

const order = fc.constantFrom('asc', 'desc');

/** Each with the same sum in JavaScript, over a function that gives a field's sorted values. */
export const SCRIPTS = {
  "doc['small'].size() * 100 + doc['medium'].size()": (of) => of('small').length * 100 + of('medium').length,
  "doc['small'].empty ? -1 : doc['small'].value / 2": (of) =>
    of('small').length === 0 ? -1 : Math.trunc(of('small')[0] / 2) + 0,
  "doc['small'].empty || doc['medium'].empty ? 0.5 : doc['small'].value * doc['medium'].value": (of) =>
    of('small').length === 0 || of('medium').length === 0 ? 0.5 : of('small')[0] * of('medium')[0] + 0,
  "double sum = 0; for (def each : doc['ratio']) { sum += each } return sum * params.factor": (of) =>
    of('ratio').reduce((sum, each) => sum + each, 0) * 3,
};
const script = fc
  .constantFrom(...Object.keys(SCRIPTS))
  .map((source) => ({ script: { source, params: { factor: 3 } } }));
const numbers = fc.oneof(record({ field: numberPath, missing: fc.option(small, { nil: undefined, freq: 2 }) }), script);
const plus = (base, shape) => fc.tuple(base, record(shape)).map(([a, b]) => ({ ...a, ...b }));
const named = (name, body) => body.map((json) => ({ [name]: json }));

export const sort = fc.uniqueArray(
  fc
    .tuple(path, order, fc.constantFrom('_last', '_first'))
    .map(([field, way, missing]) => ({ [field]: { order: way, missing } })),
  { minLength: 1, maxLength: 3, selector: (each) => Object.keys(each)[0] },
);

const metric = fc.oneof(
  ...['avg', 'sum', 'min', 'max', 'stats'].map((name) => named(name, numbers)),
  named('value_count', record({ field: fc.oneof(path, fc.constant('place')) })),
  named(
    'top_hits',
    record({ size: fc.integer({ min: 1, max: 3 }), sort: sort.map((keys) => [...keys, { serial: { order: 'asc' } }]) }),
  ),
);

const ranges = (value) =>
  fc
    .array(record({ from: maybe(value), to: maybe(value) }), { minLength: 1, maxLength: 3 })
    .map((all) => all.map((each, i) => ({ ...each, key: `r${i}` })));
const numberInterval = { interval: fc.constantFrom(250, 1000) };
const calendar = {
  field: fc.constant('when'),
  calendar_interval: fc.constantFrom('hour', 'day', 'week', 'month', 'quarter', 'year'),
  time_zone: zone,
};

const bucket = fc.oneof(
  named(
    'terms',
    plus(fc.oneof(record({ field: path }), plus(script, { value_type: fc.constant('double') })), {
      size: fc.integer({ min: 1, max: 6 }),
      order: maybe(fc.oneof(record({ _key: order }), record({ _count: order }))),
    }),
  ),
  named('histogram', plus(numbers, { ...numberInterval, min_doc_count: fc.constantFrom(0, 1, 2) })),
  named(
    'histogram',
    record({
      field: fc.constantFrom('small', 'ratio'),
      interval: fc.constantFrom(0.5, 1, 3),
      offset: fc.constantFrom(0, 0.25),
      min_doc_count: fc.constantFrom(0, 1),
    }),
  ),
  named(
    'date_histogram',
    record(calendar).map((body) => ({
      ...body,
      min_doc_count: ['hour', 'day'].includes(body.calendar_interval) ? 1 : 0,
    })),
  ),
  named('filter', query),
  named('filters', record({ filters: record({ one: query, two: query }), other_bucket: fc.boolean() })),
  named('range', plus(numbers, { ranges: ranges(ratio) })),
  named(
    'geo_distance',
    record({
      field: fc.constant('place'),
      origin: spelledPoint,
      ranges: ranges(fc.integer({ min: 1, max: 40 }).map((n) => n * 111)),
    }),
  ),
);

const withChildren = (parent, children) =>
  fc.tuple(parent, maybe(children)).map(([json, aggs]) => defined({ ...json, aggs }));
const level = (inner) => record({ first: inner, second: maybe(metric) });
const nested = fc.oneof(metric, withChildren(bucket, level(fc.oneof(metric, withChildren(bucket, level(metric))))));

const sourceOptions = { order, missing_bucket: fc.boolean() };
const source = fc.oneof(
  named('terms', record({ field: path, ...sourceOptions })),
  named('histogram', record({ field: numberPath, ...numberInterval, ...sourceOptions })),
  named('date_histogram', record({ ...calendar, ...sourceOptions })),
);

export const aggs = level(nested);
export const composite = withChildren(
  named(
    'composite',
    record({
      size: fc.integer({ min: 1, max: 12 }),
      sources: fc
        .array(source, { minLength: 1, maxLength: 3 })
        .map((all) => all.map((each, i) => ({ [`s${i}`]: each }))),
    }),
  ),
  level(metric),
);

import fc from 'fast-check';
import { HOUR, point, START, STATIONS, WORDS } from './racks';

// Random requests from the grammar that the engine accepts, over the index of racks.ts.

const any = fc.constantFrom;
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const named = (name, shape) => fc.record(shape).map((body) => ({ [name]: body }));
const upTo = (max, min = 1) => fc.integer({ min, max });
/** A template whose holes are arbitraries. */
const code = (parts, ...holes) => fc.tuple(...holes).map((values) => String.raw({ raw: parts }, ...values));

const zone = any('UTC', 'Europe/Oslo', 'Asia/Kathmandu', 'America/Santiago', '-03:30');
const way = any('asc', 'desc');
const instant = upTo(190, -20).map((hours) => START + hours * HOUR);
const dateFormat = any('yyyy-MM-dd HH', 'EEE d MMM yyyy HH:mm', 'epoch_second', 'week_date_time', 'basic_date_time');

const time = fc.oneof(
  code`doc['time'].value.withZoneSameInstant(ZoneId.of('${zone}'))`,
  code`doc['time'].value.toInstant().atZone(ZoneId.of('${zone}')).${any('plus', 'minus')}${any('Hours', 'Days', 'Weeks', 'Months', 'Years')}(${upTo(40)})`,
);

/** Small enough never to overflow an `int`, which is the one way in which our whole numbers differ. */
const { number, test } = fc.letrec((tie) => ({
  number: fc.oneof(
    { maxDepth: 3, depthSize: 'large' },
    any(
      '1',
      '2',
      '7',
      '0.0',
      '2.0',
      '0.5',
      '3L',
      'params.whole',
      'params.point',
      "doc['bikes'].value",
      "doc['sizes'].size()",
      'i',
      'd',
      'v',
    ),
    code`(${tie('number')} ${any('+', '-', '*', '/', '%')} ${tie('number')})`,
    code`(${tie('number')} / ${any('2', '4', 'params.whole', 'params.point')})`,
    code`(${tie('test')} ? ${tie('number')} : ${tie('number')})`,
    code`${any('Math.abs', 'Math.round', 'Math.floor', '(int) ', '(double) ', '(long) ', '-')}(${tie('number')})`,
    code`Math.${any('max', 'min')}(${tie('number')}, ${tie('number')})`,
    code`${time}.${any('hour', 'minute', 'dayOfMonth', 'dayOfYear', 'dayOfWeek.value', 'monthValue', 'get(IsoFields.WEEK_OF_WEEK_BASED_YEAR)')}`,
    code`(ChronoUnit.${any('HOURS', 'DAYS', 'WEEKS', 'MONTHS')}.between(${time}, ${time}) % 100)`,
  ),
  test: fc.oneof(
    { maxDepth: 2 },
    any("doc['open'].empty", "doc['station'].value.startsWith('A')", "doc['tags'].contains('a')"),
    code`(${tie('number')} ${any('<', '>=', '==', '!=')} ${tie('number')})`,
    code`(${tie('test')} ${any('&&', '||')} !${tie('test')})`,
  ),
}));

const scriptOf = (expression) =>
  code`int i = 3; double d = 3; def v = 5; ${any('', 'i += d / 2;', 'v /= 2;', 'd /= 2; i++;', 'v *= 1.0;')} return ${expression}`.map(
    (source) => ({ source, params: { whole: 2, point: point(2) } }),
  );
const text = fc.oneof(
  code`'' + (${number})`,
  code`'' + ${time}`,
  code`String.format('%.2f', new def[] {1.0 * ${number}})`,
  code`new DecimalFormat('${any('0.00', '#.#', '0.0%', '#,##0')}').format(doc['bikes'].value * ${any('0.005', '0.125', '-250.5')})`,
  code`'' + ${time}.${any('with(DayOfWeek.MONDAY)', 'truncatedTo(ChronoUnit.DAYS)', 'withHour(2)', 'withDayOfMonth(1)')}`,
);

const word = any(...WORDS);
const simpleSyntax = fc
  .array(
    fc.oneof(
      word,
      word,
      code`-${word}`,
      code`${word}*`,
      code`"${word} ${word}"${any('', '~2')}`,
      code`(${word} ${any('|', '+', '')} ${word})`,
      any('+', '|', '"', '(', 'brokn~1'),
    ),
    { minLength: 1, maxLength: 5 },
  )
  .map((parts) => parts.join(' '));
const pattern = fc
  .array(any('.', '.*', '[a-z]+', '[^A]', 'A', 'ld', '(er|ch)', 'r?', '\\d{1,2}', '@', '^', '"1$"', 'Gr', '#'), {
    minLength: 1,
    maxLength: 3,
  })
  .map((parts) => `${parts.join('')}.*`);
const onField = (type, field, shape) =>
  fc.record({ ...shape, _name: maybe(any(type)) }).map((body) => ({ [type]: { [field]: body } }));
const textOptions = {
  fields: any(['note'], ['title', 'note^2']),
  default_operator: any('or', 'and'),
  analyze_wildcard: fc.boolean(),
};

const moment = code`2024-${any('03-29', '03-31', '04-01T02', '03-31T01:30', '04')}${any('', '||/d', '||+1d/d', '||-1w/w', '||+90m', '||/M')}`;
const syntax = fc
  .array(
    code`${any('', '', '-', '+', 'NOT ')}${fc.oneof(
      any(
        'tags:a',
        'tags:(b OR c)',
        'open:true',
        '_exists_:locks',
        'station:gr*',
        'note:"old bridge"~1',
        'title:runs^2',
      ),
      code`bikes:${any('>', '<=', '')}${upTo(9)}`,
      code`time:${any('[', '{')}2024-03-29 TO ${any('2024-03-31', '*')}${any(']', '}')}`,
    )} ${any('', 'AND ', 'OR ')}`,
    { minLength: 1, maxLength: 4 },
  )
  .map((parts) => parts.join('').replace(/ (AND |OR )?$/, ''));

const clause = fc.oneof(
  ...['gt', 'gte', 'lt', 'lte'].map((side) => onField('range', 'time', { [side]: moment, time_zone: zone })),
  named('query_string', { query: syntax, default_operator: textOptions.default_operator, time_zone: zone }),
  onField('term', 'station', { value: any(...STATIONS), case_insensitive: fc.boolean() }),
  onField('regexp', 'station', { value: pattern, case_insensitive: fc.boolean() }),
  onField('wildcard', 'station', { value: any('a*', '*ø*', '?L*'), case_insensitive: fc.boolean() }),
  onField('range', 'bikes', { gte: any(2, 4.5, '7'), lt: maybe(any(9, 10.5)) }),
  onField('match', 'heavy', { query: any('x', 'y') }),
  named('simple_query_string', { query: simpleSyntax, ...textOptions }),
  named('query_string', { query: code`${word}* ${any('AND', 'OR', '')} ${word}${any('', '*')}`, ...textOptions }),
  named('script', { script: scriptOf(test) }),
);
const query = fc.oneof(
  clause,
  named('bool', {
    should: fc
      .uniqueArray(clause, { minLength: 2, maxLength: 3, selector: (each) => Object.keys(each)[0] })
      .filter((all) => !all.some((each) => each.script)),
  }),
);
const narrowing = any(
  { match_all: {} },
  { range: { bikes: { gte: 6 } } },
  { term: { station: 'Birch' } },
  { term: { bikes: 99 } },
);

const numberField = any('bikes', 'locks', 'fill', 'share', 'sizes');
const numbers = { field: numberField, missing: maybe(any(0, 2, '3')) };
const format = maybe(any('0.0', '#,##0.00'));

/** Each bucket gets all of these, and a path picks among them. */
const measures = fc.record({
  one: fc.oneof(
    ...['avg', 'sum', 'min', 'max'].map((type) => named(type, { ...numbers, format })),
    named('value_count', numbers),
    named('cardinality', numbers),
  ),
  many: named('extended_stats', { field: any('bikes', 'locks', 'sizes') }),
  some: fc.record({ filter: narrowing, aggs: fc.record({ top: named('max', numbers) }) }),
  kinds: named('terms', { field: any('tags'), size: any(4) }),
});
const orderPath = any(
  '_count',
  'one',
  'one.value',
  'many.max',
  'many.min',
  'many[avg]',
  'many.std_upper',
  'some',
  'some>top',
);
const path = any(
  '_count',
  'one',
  'one',
  'many.max',
  'many.count',
  'many.variance',
  'some>_count',
  'some._count',
  'some>top',
  'kinds._bucket_count',
  "kinds['a']>_count",
);
const gap_policy = maybe(any('skip', 'insert_zeros'));
const along = { buckets_path: path, gap_policy };

const series = fc.oneof(
  named('derivative', along),
  named('cumulative_sum', { buckets_path: path, format }),
  named('serial_diff', { ...along, lag: upTo(3) }),
  named('moving_avg', {
    ...along,
    window: upTo(4),
    model: any('simple', 'linear', 'ewma', 'holt'),
    minimize: any(false),
  }),
  named('moving_fn', {
    ...along,
    window: upTo(4),
    shift: upTo(2, -1),
    script: code`MovingFunctions.${any('max(values)', 'min(values)', 'sum(values)', 'linearWeightedAvg(values)', 'ewma(values, 0.4)', 'holt(values, 0.4, 0.2)')}`,
  }),
);
const both = { buckets_path: fc.record({ a: path, b: path }), gap_policy };
const perBucket = fc.oneof(
  named('bucket_script', {
    ...both,
    script: any('params.a / params.b', 'params.a - params.b', 'if (params.a > 3) { return 1 } return null'),
    format,
  }),
  named('bucket_selector', { ...both, script: any('params.a > params.b', 'params.a != 0') }),
  named('bucket_sort', {
    sort: fc
      .tuple(
        path.filter((each) => !each.includes("['a']")),
        way,
      )
      .map(([by, order]) => [{ [by]: { order } }, '_key']),
    from: upTo(2, 0),
    size: maybe(upTo(4)),
    gap_policy,
  }),
);

const ordered = (value) =>
  fc
    .tuple(value, value)
    .map((ends) => ends.sort((a, b) => a - b))
    .map(([min, max]) => ({ min, max }));
const bounded = (shape, ends) =>
  fc
    .tuple(fc.record(shape), any('extended_bounds', 'hard_bounds', 'none'), ordered(ends))
    .map(([body, kind, bounds]) => ({ ...body, ...(kind !== 'none' && { [kind]: bounds }) }));
const histogram = fc.oneof(
  bounded(
    { field: any('bikes', 'locks', 'serial'), interval: any(2, 5, 7.5), offset: any(0, 0, 1), keyed: fc.boolean() },
    upTo(25, -5),
  ).map((body) => ({ histogram: body })),
  bounded(
    {
      field: any('time'),
      fixed_interval: any('12h', '1d', '30h'),
      time_zone: zone,
      offset: any('0h', '+6h'),
      format: maybe(dateFormat),
      keyed: fc.boolean(),
    },
    instant,
  ).map((body) => ({ date_histogram: body })),
  bounded(
    { field: any('time'), calendar_interval: any('day', 'week', 'month'), time_zone: zone, format: maybe(dateFormat) },
    instant,
  ).map((body) => ({ date_histogram: body })),
  named('auto_date_histogram', { field: any('time'), buckets: upTo(30), time_zone: zone }),
);
const listed = fc.oneof(
  named('terms', {
    field: any('station', 'locks', 'fill'),
    size: upTo(9),
    shard_size: any(100),
    min_doc_count: upTo(2, 0),
    order: fc.tuple(orderPath, way).map(([by, order]) => ({ [by]: order })),
  }),
  named('terms', { field: any('tags'), missing: maybe(any('none')), exclude: any(['b'], '[ab]'), size: upTo(4) }),
  named('date_range', {
    field: any('time'),
    time_zone: zone,
    ranges: fc.tuple(fc.record({ to: moment }), fc.record({ from: moment })),
  }),
  named('range', {
    field: numberField,
    ranges: any([{ to: 0.5 }, { from: 0.5, to: 3 }, { from: 3 }], [{ from: 0.1, to: 0.7 }]),
    format,
  }),
);
const sibling = fc
  .tuple(any('max', 'min', 'avg', 'sum', 'stats', 'extended_stats', 'percentiles'), path, gap_policy)
  .map(([type, rest, policy]) => ({ [`${type}_bucket`]: { buckets_path: `by>${rest}`, gap_policy: policy } }));

const piped = (parent, pipeline) =>
  fc
    .tuple(parent, measures, pipeline, maybe(sibling))
    .map(([json, inner, piped, summed]) => ({ by: { ...json, aggs: { ...inner, piped } }, summed }));
const secondOrder = fc
  .tuple(histogram, measures, series, any('derivative', 'serial_diff', 'cumulative_sum'))
  .map(([json, inner, first, type]) => ({
    by: { ...json, aggs: { second: { [type]: { buckets_path: 'first' } }, ...inner, first } },
  }));
const docks = fc.record({
  nested: any({ path: 'docks' }),
  aggs: fc.record({
    kinds: named('terms', { field: any('docks.kind', 'docks.power'), min_doc_count: upTo(2) }),
    power: named('stats', { field: any('docks.power') }),
  }),
});

const aggs = fc.oneof(
  piped(histogram, series),
  piped(fc.oneof(histogram, listed), perBucket),
  secondOrder,
  fc.record({
    by: fc.tuple(listed, measures, docks).map(([json, inner, nested]) => ({ ...json, aggs: { ...inner, nested } })),
    all: fc.record({ global: any({}), aggs: measures }),
  }),
  fc.record({ it: named('stats', { script: scriptOf(number) }) }),
  fc.record({ it: named('terms', { script: scriptOf(text), size: any(50) }) }),
);

const sortKey = fc.oneof(
  named('sizes', { order: way, mode: any('min', 'max', 'sum', 'avg', 'median'), missing: any(0, 4) }),
  named('_script', { type: any('string'), order: way, script: scriptOf(text) }),
  named('time', { order: way }),
);
const hits = (shape) => fc.record({ _source: any(false), size: any(48), sort: any(['serial']), ...shape });

export const request = fc.oneof(
  { weight: 5, arbitrary: fc.record({ size: any(0), query: narrowing, aggs }) },
  { weight: 2, arbitrary: hits({ query, track_scores: any(true) }) },
  {
    weight: 2,
    arbitrary: hits({
      size: any(4),
      script_fields: fc.record({ it: fc.record({ script: scriptOf(fc.oneof(number, text)) }) }),
    }),
  },
  {
    weight: 1,
    arbitrary: hits({
      sort: sortKey.map((key) => [key, 'serial']),
      collapse: maybe(fc.record({ field: any('station', 'locks') })),
    }),
  },
);

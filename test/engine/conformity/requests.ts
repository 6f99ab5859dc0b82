import { HOUR, point, START } from './racks';

// Requests whose answers, in answers.jsonl, are OpenSearch's. `npm run test:cluster -- conformity --update` writes them.

const aggs = (json, query) => ({ size: 0, query, aggs: json });
const one = (it) => aggs({ it });
const hits = (json) => ({ size: 4, _source: false, sort: ['serial'], ...json });
const matching = (query) => hits({ size: 3, query, track_scores: true });
const script = (source, params) => hits({ size: 2, script_fields: { it: { script: { source, params } } } });

const mean = { avg: { field: 'bikes' } };
const days = (inner, more) => ({ date_histogram: { field: 'time', calendar_interval: 'day', ...more }, aggs: inner });
const daily = (it, more) => aggs({ days: days({ mean, it }, more) });
const stations = (inner, more) => one({ terms: { field: 'station', size: 4, ...more }, aggs: inner });
const beside = (it) => aggs({ days: days({ mean }), it });
const printed = (format) => hits({ size: 2, docvalue_fields: [{ field: 'time', format }] });
const since = (gte, format) => hits({ size: 1, query: { range: { time: { gte, format } } } });
const opened = { filter: { term: { open: true } }, aggs: { mean } };
const OSLO = "doc['time'].value.withZoneSameInstant(ZoneId.of('Europe/Oslo'))";

const SCRIPTS = [
  ["doc['bikes'].value / params.n", { n: point(2) }],
  ["doc['bikes'].value / params.n", { n: 2 }],
  ['params.n[0].m / 4', { n: [{ m: point(2) }] }],
  ["(doc['bikes'].value >= 0 ? 1 : 0.0) / 2"],
  ["(doc['bikes'].value >= 0 ? doc['bikes'].value : 0.0) / 2"],
  ['def x = params.yes ? 1 : 0.0; x / 2', { yes: true }],
  ["def m = [1: 'number', '1': 'text']; m[1] + m['1'] + m.size()"],
  ['def sum = 0; for (def key : [1: 0, 2: 0].keySet()) { sum += key } sum'],
  ["[doc.containsKey('bikes'), doc.containsKey('wheels'), doc.get('bikes').value]"],
  ["[Integer.parseInt('-12') / 5, Long.parseLong('7'), Double.parseDouble('1e2') / 8, String.valueOf(2.0)]"],
  ["String.format('%.2f %05d %s|%-4s|%,d %.0f', new def[] {1.005, -42, 2.0, 'a', 1234567, 2.5})"],
  ["Integer.parseInt('1.5')"],
  ["def m = ['n': 1]; m.n += 0.5; def sum = 0; sum += 0.5; [m.n, sum]"],
  [
    `def t = ${OSLO}; [t.hour, t.dayOfWeek.value, t.dayOfYear, '' + t.dayOfWeek, '' + t.month, '' + t, t.offset.totalSeconds]`,
  ],
  [`def t = ${OSLO}; ['' + t.toLocalDate(), '' + t.toLocalTime(), '' + t.toLocalDateTime(), '' + t.toInstant()]`],
  [
    `def t = ${OSLO}; ['' + t.plusDays(3), '' + t.minusMonths(1), '' + t.plusHours(72), '' + t.truncatedTo(ChronoUnit.DAYS)]`,
  ],
  [`${OSLO}.format(DateTimeFormatter.ofPattern('EEEE d MMM yy, h:mm a'))`],
  [`${OSLO}.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR)`],
  [`${OSLO}.dayOfWeek.getDisplayName(TextStyle.FULL, Locale.ROOT)`],
  [
    `def t = ${OSLO}; def end = ZonedDateTime.parse('2025-01-31T10:00:00+01:00'); [ChronoUnit.DAYS.between(t, end), ChronoUnit.MONTHS.between(t, end), Duration.between(t, end).toMinutes(), t.isBefore(end)]`,
  ],
  ["'' + Instant.ofEpochMilli(doc['time'].value.millis).atZone(ZoneId.of('-03:30')).withHour(5)"],
  [
    "[doc['time'].value.hourOfDay, doc['time'].value.dayOfWeek, doc['time'].value.dayOfWeekEnum == DayOfWeek.MONDAY, '' + doc['time'].value]",
  ],
  [
    `def t = ${OSLO}; ['' + t.with(DayOfWeek.MONDAY), t.month.name(), t.toLocalDate().lengthOfMonth(), t.toLocalTime().toSecondOfDay(), '' + t.withZoneSameLocal(ZoneId.of('Asia/Tokyo'))]`,
  ],
  [`${OSLO}.format(DateTimeFormatter.ofPattern('e ww YYYY', Locale.ROOT))`],
  ["String.join(' ', ['' + LocalDate.of(2024, 2, 29).atStartOfDay(), doc['station'].value])"],
  ['LocalDate.of(2023, 2, 29).year'],
  [
    "ChronoUnit.MONTHS.between(ZonedDateTime.parse('2024-03-31T01:00:00Z'), ZonedDateTime.parse('2023-11-30T02:00:00Z'))",
  ],
  [
    "def f = new DecimalFormat('0.00'); [f.format(2.675), f.format(0.025), f.format(0.125), new DecimalFormat('0.0%').format(0.1235)]",
  ],
  ["doc['time'].value.withZoneSameInstant(ZoneId.of('Mars/Olympus'))"],
];

const FORMATS = [
  ...['EEE', 'EEEE', 'MMM', 'MMMM', 'yy', 'e', 'ww', "YYYY-'W'ww", 'D', 'h:mm a', 'yyyy-Q', 'X x Z', 'yyyy[-MM]'],
  ...['week_date', 'basic_week_date_time', 'ordinal_date_time_no_millis', 'basic_ordinal_date', 'weekyear_week'],
  ...['hour_minute', 'time', 't_time_no_millis', 'basic_time', 'strict_date_optional_time_nanos', 'weekyear'],
];

export const REQUESTS = [
  ...SCRIPTS.map(([source, params]) => script(source, params)),
  hits({ query: { terms: { fill: [1, 2] } }, script_fields: { it: { script: 'params._source.fill / 4' } } }),
  ...FORMATS.map(printed),
  since('Mon 1 Apr 24', 'EEE d MMM yy'),
  since('2024-W14-2', 'week_date'),
  since('2024-092', 'ordinal_date'),
  since('April 1 2024 3:00 PM', 'MMMM d yyyy h:mm a'),

  aggs({ days: days({ opened, it: { derivative: { buckets_path: 'opened>_count' } } }) }),
  daily({ derivative: { buckets_path: 'nowhere' } }),
  daily({ derivative: { buckets_path: 'mean.median' } }),
  aggs({ days: days({ opened, it: { derivative: { buckets_path: 'opened>nowhere' } } }) }),
  daily({ derivative: { buckets_path: 'mean' } }, { min_doc_count: 1 }),
  daily({ derivative: { buckets_path: 'mean', unit: 'hour' } }),
  daily({ cumulative_sum: { buckets_path: 'mean', format: '0.0' } }),
  daily({ serial_diff: { buckets_path: 'mean', lag: 3 } }),
  ...['simple', 'linear', 'ewma', 'holt'].map((model) =>
    daily({ moving_avg: { buckets_path: 'mean', window: 3, model, minimize: false } }),
  ),
  daily({ moving_avg: { buckets_path: 'mean', model: 'simple', settings: { alpha: 0.5 } } }),
  daily({
    moving_fn: {
      buckets_path: '_count',
      window: 3,
      shift: 1,
      script: 'MovingFunctions.stdDev(values, MovingFunctions.unweightedAvg(values))',
    },
  }),
  daily({ bucket_script: { buckets_path: 'mean', script: 'params._value / 0' } }),
  daily({ bucket_selector: { buckets_path: { mean: 'mean' }, script: 'params.mean > 5' } }),
  daily({ bucket_sort: { sort: [{ mean: 'desc' }], from: 1, size: 3 } }),
  stations({
    tags: { terms: { field: 'tags', size: 2 } },
    it: { bucket_script: { buckets_path: 'tags._bucket_count', script: 'params._value' } },
  }),
  ...['max', 'min', 'avg', 'sum', 'stats', 'extended_stats', 'percentiles'].map((name) =>
    beside({ [`${name}_bucket`]: { buckets_path: 'days>mean' } }),
  ),
  aggs({ by: { histogram: { field: 'bikes', interval: 4 } }, it: { max_bucket: { buckets_path: 'by>_count' } } }),

  one(days(undefined, { format: 'yyyy-MM-dd', extended_bounds: { min: START - 30 * HOUR, max: START } })),
  one(days(undefined, { hard_bounds: { min: '2024-03-29T05:00', max: '2024-04-01T05:00' } })),
  one({ histogram: { field: 'bikes', interval: 3, hard_bounds: { min: 2, max: 6 } } }),
  one({ auto_date_histogram: { field: 'time', buckets: 14, time_zone: 'Europe/Oslo' }, aggs: { mean } }),
  one({ terms: { field: 'fill', include: ['1.0', '0.50', 2] } }),
  one({ terms: { field: 'station', include: '.*^1$|[0-9]+' } }),
  one({ terms: { field: '_index' } }),
  one({ terms: { field: 'open', missing: 'perhaps' } }),
  one({
    terms: { field: 'tags', execution_hint: 'map', collect_mode: 'breadth_first', show_term_doc_count_error: true },
  }),
  aggs({ it: { terms: { field: 'station', min_doc_count: 0 } } }, { term: { bikes: 3 } }),
  stations({ opened }, { order: { 'opened>mean': 'desc' } }),
  stations({ p: { percentiles: { field: 'bikes', percents: [100] } } }, { order: { 'p[100.0]': 'asc' } }),
  stations({ s: { stats: { field: 'bikes' } } }, { order: { 's.median': 'asc' } }),
  one({ percentiles: { field: 'time', percents: [0, 100], format: 'yyyy-MM-dd' } }),
  one({ percentile_ranks: { field: 'serial', values: [-1, 7, 7.5, 100] } }),
  aggs({ it: { median_absolute_deviation: { field: 'serial' } } }, { terms: { serial: [1, 2, 4, 9, 30] } }),
  aggs(
    { mean, it: { global: {}, aggs: { mean, first: { top_hits: { size: 1, _source: false } } } } },
    { term: { bikes: 99 } },
  ),
  stations({
    docks: {
      nested: { path: 'docks' },
      aggs: { kinds: { terms: { field: 'docks.kind' }, aggs: { power: { sum: { field: 'docks.power' } } } } },
    },
  }),
  one({ range: { field: 'share', ranges: [{ to: 0.7 }, { from: 0.7 }] } }),
  one({ filter: { match_all: {} }, aggs: { mean }, aggregations: { other: mean } }),

  hits({ size: 2, fields: ['place', 'share', 'fill'] }),
  hits({ size: 1, fields: [{ field: 'place', format: 'wkt' }] }),
  hits({ size: 2, fields: ['docks.*'], docvalue_fields: ['_id'] }),
  { size: 1, sort: ['serial'], script_fields: {} },
  hits({ sort: [{ bikes: 'desc', serial: 'asc' }] }),
  hits({ sort: [{ wheels: { unmapped_type: 'wheel' } }] }),
  ...['sum', 'avg', 'median'].map((mode) =>
    hits({ query: { exists: { field: 'sizes' } }, sort: [{ sizes: { order: 'desc', mode } }, 'serial'] }),
  ),
  hits({ sort: [{ _script: { type: 'number', order: 'desc', script: "doc['bikes'].value % 5" } }, 'serial'] }),
  hits({ sort: [{ _geo_distance: { place: '40,-70', distance_type: 'plane', unit: 'km' } }, 'serial'] }),
  hits({ sort: [{ time: 'desc' }], collapse: { field: 'station' } }),
  hits({
    size: 2,
    from: 1,
    collapse: {
      field: 'locks',
      inner_hits: { name: 'most', size: 1, _source: false, sort: [{ bikes: 'desc' }, 'serial'] },
    },
  }),
  hits({
    query: {
      bool: {
        should: [{ term: { open: { value: true, _name: 'open' } } }, { range: { bikes: { gte: 5, _name: 'many' } } }],
        _name: 'any',
      },
    },
  }),
  matching({ regexp: { station: '[A-Z]"ld".@' } }),
  matching({ regexp: { station: { value: 'gr.nland', case_insensitive: true } } }),
  matching({ term: { station: { value: 'grønland', case_insensitive: true } } }),
  matching({ prefix: { station: { value: 'grø', case_insensitive: true } } }),
  matching({ query_string: { query: 'note:running*', analyze_wildcard: true } }),
  matching({ query_string: { query: 'note:running*' } }),
  matching({ query_string: { query: 'tags:a OR +tags:b', default_operator: 'and' } }),
  matching({ query_string: { query: 'station:/[a-z]+/' } }),
  matching({ simple_query_string: { query: '"old bridge" | (brok* + -runs) lokcs~1', fields: ['title^2', 'note'] } }),
  matching({ simple_query_string: { query: 'locks + the*', fields: ['note'], analyze_wildcard: true } }),
  matching({ term: { heavy: 'x' } }),
];

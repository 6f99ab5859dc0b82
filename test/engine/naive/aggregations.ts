import { SCRIPTS } from '../arbitraries';
import { predicate, sortedHits } from './query';
import { compare, metresBetween, pointOf, startOf, startOfNext, valuesOf, zoned } from './values';

function reader({ field, script, missing }) {
  return ({ source }) => {
    if (script) return [SCRIPTS[script.source]((path) => valuesOf(source, path))];
    const values = valuesOf(source, field);
    return values.length === 0 && missing !== undefined ? [missing] : values;
  };
}

function stats(body, docs) {
  const values = docs.flatMap(reader(body));
  const sum = values.reduce((total, each) => total + each, 0);
  if (values.length === 0) return { count: 0, min: null, max: null, avg: null, sum };
  return { count: values.length, min: Math.min(...values), max: Math.max(...values), avg: sum / values.length, sum };
}

const KEYS = {
  terms: () => (value) => value,
  histogram:
    ({ interval, offset = 0 }) =>
    (value) =>
      Math.floor((value - offset) / interval) * interval + offset,
  date_histogram:
    ({ calendar_interval, time_zone }) =>
    (value) =>
      startOf(zoned(value, time_zone), calendar_interval).epochMilliseconds,
};

const keysOf = (type, body) => (doc) => [...new Set(reader(body)(doc).map(KEYS[type](body)))];

function groups(docs, keysOfDoc) {
  const found = new Map();
  for (const doc of docs) for (const key of keysOfDoc(doc)) found.set(key, [...(found.get(key) ?? []), doc]);
  return found;
}

function keyText(field, key, zone = 'UTC') {
  if (field === 'open') return String(key === 1);
  if (field !== 'when') return undefined;
  return zoned(key, zone).toString({ timeZoneName: 'never', fractionalSecondDigits: 3 }).replace('+00:00', 'Z');
}

function histogram(type, next) {
  return (body, docs, bucket) => {
    const found = groups(docs, keysOf(type, body));
    const keys = [];
    if (body.min_doc_count > 0) keys.push(...found.keys());
    else
      for (let key = Math.min(...found.keys()); key <= Math.max(...found.keys()); key = next(key, body)) keys.push(key);
    const buckets = keys.sort(compare).map((key) => ({
      key,
      key_as_string: keyText(body.field, key, body.time_zone),
      ...bucket(found.get(key) ?? []),
    }));
    return { buckets: buckets.filter((each) => each.doc_count >= body.min_doc_count) };
  };
}

function ranges(body, docs, bucket, measure, openStart) {
  const all = body.ranges.map((each) => ({ from: openStart, ...each }));
  const [low, high] = [({ from }) => from ?? -1e99, ({ to }) => to ?? 1e99];
  const within = (range) =>
    docs.filter((doc) => measure(doc).some((value) => value >= low(range) && value < high(range)));
  return {
    buckets: all
      .sort((a, b) => low(a) - low(b) || high(a) - high(b))
      .map((range) => ({ ...range, ...bucket(within(range)) })),
  };
}

const AGGREGATIONS = {
  stats,
  ...Object.fromEntries(
    ['avg', 'sum', 'min', 'max'].map((name) => [name, (body, docs) => ({ value: stats(body, docs)[name] })]),
  ),
  value_count: (body, docs) => ({ value: docs.flatMap(reader(body)).length }),
  top_hits: ({ size, sort }, docs) => ({
    hits: {
      total: { value: docs.length, relation: 'eq' },
      max_score: null,
      hits: sortedHits(docs, sort).slice(0, size),
    },
  }),
  filter: (query, docs, bucket) => bucket(docs.filter(predicate(query))),
  filters({ filters, other_bucket }, docs, bucket) {
    const tests = Object.entries(filters).map(([name, query]) => [name, predicate(query)]);
    const others = other_bucket ? [['_other_', (doc) => !tests.some(([, test]) => test(doc))]] : [];
    return {
      buckets: Object.fromEntries([...tests, ...others].map(([name, test]) => [name, bucket(docs.filter(test))])),
    };
  },
  terms(body, docs, bucket) {
    const [[by, way]] = Object.entries(body.order ?? { _count: 'desc' });
    const sorted = [...groups(docs, keysOf('terms', body))].sort(
      ([a, inA], [b, inB]) =>
        (by === '_key' ? compare(a, b) : inA.length - inB.length) * (way === 'asc' ? 1 : -1) || compare(a, b),
    );
    return {
      doc_count_error_upper_bound: 0,
      sum_other_doc_count: sorted.slice(body.size).flatMap(([, members]) => members).length,
      buckets: sorted
        .slice(0, body.size)
        .map(([key, members]) => ({ key, key_as_string: keyText(body.field, key), ...bucket(members) })),
    };
  },
  histogram: histogram('histogram', (key, { interval }) => key + interval),
  date_histogram: histogram(
    'date_histogram',
    (key, body) => startOfNext(zoned(key, body.time_zone), body.calendar_interval).epochMilliseconds,
  ),
  range: (body, docs, bucket) => ranges(body, docs, bucket, reader(body), undefined),
  geo_distance: (body, docs, bucket) =>
    ranges(
      body,
      docs,
      bucket,
      (doc) => reader(body)(doc).map((point) => metresBetween(pointOf(body.origin), point)),
      0,
    ),
  /** Every bucket: the engine's pages together must equal this. */
  composite(body, docs, bucket) {
    const sources = body.sources.map((each) => {
      const [[name, definition]] = Object.entries(each);
      const [[type, options]] = Object.entries(definition);
      return { name, keys: keysOf(type, options), ...options };
    });
    const tuples = (doc) =>
      sources.reduce(
        (prefixes, { keys, missing_bucket }) => {
          const own = keys(doc).length === 0 && missing_bucket ? [null] : keys(doc);
          return prefixes.flatMap((prefix) => own.map((key) => [...prefix, key]));
        },
        [[]],
      );
    const found = [...groups(docs, (doc) => tuples(doc).map((tuple) => JSON.stringify(tuple)))].map(
      ([key, members]) => [JSON.parse(key), members],
    );
    found.sort(([a], [b]) => {
      const i = a.findIndex((value, position) => value !== b[position]);
      return (a[i] === null ? -1 : b[i] === null ? 1 : compare(a[i], b[i])) * (sources[i].order === 'asc' ? 1 : -1);
    });
    const shown = (tuple) =>
      sources.map(({ name, field }, i) => [name, field === 'open' && tuple[i] !== null ? tuple[i] === 1 : tuple[i]]);
    return {
      buckets: found.map(([tuple, members]) => ({ key: Object.fromEntries(shown(tuple)), ...bucket(members) })),
    };
  },
};

export function aggregate(named, docs) {
  const replies = Object.entries(named).map(([name, { aggs = {}, ...definition }]) => {
    const [[type, body]] = Object.entries(definition);
    return [
      name,
      AGGREGATIONS[type](body, docs, (members) => ({ doc_count: members.length, ...aggregate(aggs, members) })),
    ];
  });
  return Object.fromEntries(replies);
}

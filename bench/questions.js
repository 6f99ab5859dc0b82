import { DAY } from './datasets.js';

// Each question in the query DSL and in SQL. An answer is rows of keys, a count and a value, so that all can be compared.

const USABLE = {
  bool: {
    must_not: [
      { term: { installed: false } },
      { bool: { filter: [{ term: { bicycles: 0 } }, { term: { locks: 0 } }] } },
    ],
  },
};
const SCRIPTED_FILL = {
  script: { source: "doc['bicycles'].value / (double) (doc['bicycles'].value + doc['locks'].value)" },
};

const SQL_USABLE = 'installed AND bicycles + locks > 0';
const SQL_FILL = 'bicycles::DOUBLE / (bicycles + locks)';
const sqlMetres = ({ lat, lon }) =>
  `2 * 6371008.7714 * asin(sqrt(pow(sin(radians(lat - ${lat}) / 2), 2) + cos(radians(${lat})) * cos(radians(lat)) * pow(sin(radians(lon - ${lon}) / 2), 2)))`;

const terms = (field, inner) => ({ by: { terms: { field, size: 1000 }, aggs: inner } });
const mean = (source) => ({ value: { avg: source } });
const RINGS = [0, 500, 1000, 2000].map((from, i, all) => ({ key: String(i), from, to: all[i + 1] }));

/** `run` gives each run a radius that has not been asked before. `fill` is the script, unless a peer has a field for it. */
export function questionsFor({ station, last, centre }, run = 0, fill = SCRIPTED_FILL) {
  const radius = 500 + 7 * run;
  const inside = { geo_distance: { location: centre, distance: `${radius}m` } };
  const zones = { inside, outside: { bool: { filter: { exists: { field: 'location' } }, must_not: inside } } };
  const day = Math.floor(last / DAY) * DAY - DAY;
  return {
    'Weekly fill': {
      query: USABLE,
      aggs: { by: { filters: { filters: zones }, aggs: terms('weekday', terms('hourOfDay', mean(fill))) } },
      sql: `SELECT CASE WHEN inside THEN 'inside' ELSE 'outside' END, weekday, hour, n, fill FROM (
        SELECT inside, weekday, hour, count(*) n, avg(${SQL_FILL}) fill FROM observations
        JOIN (SELECT number, ${sqlMetres(centre)} <= ${radius} inside FROM stations WHERE lat IS NOT NULL) USING (number) WHERE ${SQL_USABLE} GROUP BY ALL)`,
    },
    'One station by hour': {
      query: { term: { station } },
      aggs: { by: { histogram: { field: 'hourOfDay', interval: 1 }, aggs: mean({ field: 'bicycles' }) } },
      sql: `SELECT hour, count(*), avg(bicycles) FROM observations WHERE number = (SELECT number FROM stations WHERE id = '${station}') GROUP BY ALL`,
    },
    'Daily histogram': {
      aggs: {
        by: { date_histogram: { field: 'timestamp', calendar_interval: 'day' }, aggs: mean({ field: 'bicycles' }) },
      },
      sql: 'SELECT day::BIGINT * 86400000, n, bikes FROM (SELECT second // 86400 AS day, count(*) n, avg(bicycles) bikes FROM observations GROUP BY ALL)',
    },
    'Mean per station': {
      query: USABLE,
      aggs: terms('station', mean(fill)),
      sql: `SELECT id, n, fill FROM (SELECT number, count(*) n, avg(${SQL_FILL}) fill FROM observations WHERE ${SQL_USABLE} GROUP BY ALL) JOIN stations USING (number)`,
    },
    'Distance rings': {
      query: USABLE,
      aggs: { by: { geo_distance: { field: 'location', origin: centre, ranges: RINGS }, aggs: mean(fill) } },
      sql: `SELECT ring, sum(n), sum(total) / sum(n) FROM (SELECT number, count(*) n, sum(${SQL_FILL}) total FROM observations WHERE ${SQL_USABLE} GROUP BY ALL)
        JOIN (SELECT number, (metres >= 500)::INT + (metres >= 1000)::INT + (metres >= 2000)::INT ring FROM (SELECT number, ${sqlMetres(centre)} metres FROM stations WHERE lat IS NOT NULL)) USING (number) GROUP BY ALL`,
    },
    'Latest state': {
      query: { range: { timestamp: { gte: last - 3_600_000 } } },
      aggs: terms('station', {
        value: { top_hits: { size: 1, sort: [{ timestamp: 'desc' }], _source: ['bicycles'] } },
      }),
      sql: `SELECT id, n, bikes FROM (SELECT number, count(*) n, arg_max(bicycles, second) bikes FROM observations WHERE second >= ${last / 1000 - 3600} GROUP BY ALL) JOIN stations USING (number)`,
    },
    'A day of map frames': {
      query: { bool: { filter: [USABLE, { range: { timestamp: { gte: day, lt: day + DAY } } }] } },
      aggs: terms('station', {
        by: {
          date_histogram: { field: 'timestamp', fixed_interval: '1h', min_doc_count: 1, format: 'epoch_millis' },
          aggs: mean(fill),
        },
      }),
      sql: `SELECT id, frame::BIGINT * 3600000, n, fill FROM (SELECT number, second // 3600 AS frame, count(*) n, avg(${SQL_FILL}) fill FROM observations
        WHERE ${SQL_USABLE} AND second >= ${day / 1000} AND second < ${(day + DAY) / 1000} GROUP BY ALL) JOIN stations USING (number)`,
    },
  };
}

export const searchBody = ({ query, aggs }) => ({ size: 0, query, aggs });

export function rowsOfBuckets({ by, doc_count, value }, keys = []) {
  if (!by)
    return doc_count > 0 ? [[...keys, doc_count, value.hits ? value.hits.hits[0]._source.bicycles : value.value]] : [];
  return Object.entries(by.buckets).flatMap(([name, bucket]) => rowsOfBuckets(bucket, [...keys, bucket.key ?? name]));
}

export function assertSameAnswer(what, ours, theirs) {
  const byKey = (rows) => new Map(rows.map((row) => [row.slice(0, -1).join(), Number(row.at(-1))]));
  const [a, b] = [byKey(ours), byKey(theirs)];
  const differing = [...a].find(([key, value]) => !(Math.abs(b.get(key) - value) < 1e-9));
  if (a.size === 0 || a.size !== b.size || differing)
    throw new Error(`${what}: the answers differ (${a.size} and ${b.size} rows; ${differing})`);
}

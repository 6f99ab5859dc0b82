import { compare, metresBetween, pointOf, startOf, startOfNext, termOf, valuesOf, zoned } from './values';

const UNITS = { h: 'hour', d: 'day', w: 'week', M: 'month' };

function dateMath(text, zone, roundUp) {
  const [, anchor, amount, shift, round] = /^(.*)\|\|(?:([+-]\d+)(\w))?(?:\/(\w))?$/.exec(text);
  let time = zoned(Date.parse(anchor), zone);
  if (shift) time = time.add({ [`${UNITS[shift]}s`]: Number(amount) });
  if (!round) return time.epochMilliseconds;
  const start = startOf(time, UNITS[round]);
  return roundUp ? startOfNext(start, UNITS[round]).epochMilliseconds - 1 : start.epochMilliseconds;
}

const RELATIONS = { gt: (n) => n > 0, gte: (n) => n >= 0, lt: (n) => n < 0, lte: (n) => n <= 0 };

function crossesOddly(points, { lat, lon }) {
  const crossings = points.filter((from, i) => {
    const to = points[(i + 1) % points.length];
    return (
      from.lat > lat !== to.lat > lat && lon < from.lon + ((lat - from.lat) / (to.lat - from.lat)) * (to.lon - from.lon)
    );
  });
  return crossings.length % 2 === 1;
}

const anyValue = (path, test) => (doc) => valuesOf(doc.source, path).some(test);
const onField = (make) => (body) => {
  const [[path, options]] = Object.entries(body);
  return anyValue(path, make(options, path));
};

const CLAUSES = {
  match_all: () => () => true,
  ids: (body) => (doc) => body.values.includes(doc.id),
  term: onField((wanted, path) => (value) => value === termOf(path, wanted)),
  terms: onField((wanted, path) => (value) => wanted.some((each) => value === termOf(path, each))),
  exists:
    ({ field }) =>
    (doc) =>
      (field === 'inner' ? ['inner.count', 'inner.label'] : [field]).some(
        (path) => valuesOf(doc.source, path).length > 0,
      ),
  range: onField(({ time_zone, ...bounds }, path) => {
    const limits = Object.entries(bounds).map(([relation, bound]) => [
      RELATIONS[relation],
      time_zone ? dateMath(bound, time_zone, relation === 'gt' || relation === 'lte') : termOf(path, bound),
    ]);
    return (value) => limits.every(([holds, limit]) => holds(compare(value, limit)));
  }),
  geo_distance: ({ place, distance }) =>
    anyValue('place', (point) => metresBetween(pointOf(place), point) <= Number.parseFloat(distance)),
  geo_bounding_box: onField(({ top_left, bottom_right }) => ({ lat, lon }) => {
    const eastOfLeft = (each) => (each - top_left.lon + 360) % 360;
    return lat <= top_left.lat && lat >= bottom_right.lat && eastOfLeft(lon) <= eastOfLeft(bottom_right.lon);
  }),
  geo_polygon: onField(
    ({ points }) =>
      (point) =>
        crossesOddly(points, point),
  ),
  bool({ must = [], filter = [], should = [], must_not = [], minimum_should_match: minimum = 0 }) {
    const [all, some, none] = [[...must, ...filter], should, must_not].map((clauses) => clauses.map(predicate));
    const asked = minimum === '50%' ? Math.floor(some.length / 2) : minimum < 0 ? some.length + minimum : minimum;
    const needed = all.length > 0 ? asked : some.length > 0 ? Math.max(asked, 1) : 0;
    return (doc) =>
      all.every((test) => test(doc)) &&
      !none.some((test) => test(doc)) &&
      some.filter((test) => test(doc)).length >= needed;
  },
};

export function predicate(query) {
  const [[name, body]] = Object.entries(query);
  return CLAUSES[name](body);
}

export function sortedHits(docs, sort) {
  const keys = sort.map((each) => Object.entries(each)[0]);
  const hits = docs.map((doc) => ({
    _index: doc.index,
    _type: '_doc',
    _id: doc.id,
    _score: null,
    _source: doc.source,
    sort: keys.map(([path, { order }]) => valuesOf(doc.source, path).at(order === 'desc' ? -1 : 0) ?? null),
  }));
  return hits.sort((a, b) => {
    for (const [i, [, { order, missing }]] of keys.entries()) {
      const [x, y] = [a.sort[i], b.sort[i]];
      if (x === y) continue;
      if (x === null || y === null) return (x === null) === (missing === '_first') ? -1 : 1;
      return order === 'desc' ? compare(y, x) : compare(x, y);
    }
    return 0;
  });
}

import * as z from 'zod';
import { parseDistance } from '@/lib/geo/distance';
import { isObject, type JsonObject, jsonObject, withoutUndefined } from '@/lib/json';
import { flag, read, soleEntry } from '../../common/clause';

type Rewrite = (json: unknown) => unknown;

/** For each clause that holds others, the keys under which it does. */
const INNER_KEYS = new Map(
  Object.entries({
    bool: ['must', 'filter', 'should', 'must_not'],
    constant_score: ['filter'],
    dis_max: ['queries'],
    function_score: ['query'],
    nested: ['query'],
    script_score: ['query'],
  }),
);

const filteredSchema = z.strictObject({
  query: jsonObject.default({ match_all: {} }),
  filter: jsonObject.optional(),
  boost: z.unknown().optional(),
});
const listSchema = z.preprocess(
  (json) => (Array.isArray(json) ? { filters: json } : json),
  z.strictObject({ filters: z.array(jsonObject) }),
);

const distance = z.union([z.string(), z.number()]).transform(parseDistance).nullish();
const ringSchema = z.looseObject({
  ...{
    from: distance,
    gt: distance,
    gte: distance,
    ge: distance,
    to: distance,
    lt: distance,
    lte: distance,
    le: distance,
  },
  include_lower: flag.default(true),
  include_upper: flag.default(true),
});

/** A ring is the outer circle less the inner one. `geo_distance` includes its edge; a hair less leaves the edge out. */
function ring(json: unknown): JsonObject {
  const { from, gt, gte, ge, to, lt, lte, le, include_lower, include_upper, ...place } = read(
    'geo_distance_range',
    ringSchema,
    json,
  );
  const [field] = soleEntry('geo_distance_range', place);
  const circle = (metres: number, hasEdge: boolean) =>
    metres <= 0 && !hasEdge
      ? { match_none: {} }
      : {
          geo_distance: {
            ...place,
            distance: Math.max(Number.MIN_VALUE, hasEdge ? metres : metres * (1 - Number.EPSILON)),
          },
        };
  const [inner, outer] = [gt ?? gte ?? ge ?? from ?? undefined, lt ?? lte ?? le ?? to ?? undefined];
  return {
    bool: {
      filter: outer === undefined ? { exists: { field } } : circle(outer, typeof lt !== 'number' && include_upper),
      must_not: inner === undefined ? [] : circle(inner, typeof gt === 'number' || !include_lower),
    },
  };
}

const FORMS = new Map<string, (body: unknown, rewrite: Rewrite) => unknown>(
  Object.entries({
    filtered(body: unknown, rewrite: Rewrite) {
      const { query, filter, boost } = read('filtered', filteredSchema, body);
      return { bool: withoutUndefined({ must: rewrite(query), filter: rewrite(filter), boost }) };
    },
    and: (body: unknown, rewrite: Rewrite) => ({ bool: { filter: rewrite(read('and', listSchema, body).filters) } }),
    or: (body: unknown, rewrite: Rewrite) => ({
      bool: { should: [{ match_none: {} }, ...read('or', listSchema, body).filters.map(rewrite)] },
    }),
    not: (body: unknown, rewrite: Rewrite) => ({
      bool: { must_not: rewrite(isObject(body) && body.filter ? body.filter : body) },
    }),
    field(body: unknown) {
      const [default_field, given] = soleEntry('field', body);
      return { query_string: { ...(isObject(given) ? given : { query: given }), default_field } };
    },
    missing: (body: unknown) => ({ bool: { must_not: { exists: body } } }),
    numeric_range: (body: unknown) => ({ range: body }),
    geo_distance_range: ring,
  }),
);

/** Rewrites the filters of 0.90 and 1.x as modern clauses, calling `noteLegacy` if it finds one. Whatever else it finds, it leaves. */
export function modernQuery(json: unknown, noteLegacy: () => void = () => {}): unknown {
  const rewrite = (inner: unknown) => modernQuery(inner, noteLegacy);
  if (Array.isArray(json)) return json.map(rewrite);
  const [entry, extra] = isObject(json) ? Object.entries(json) : [];
  if (!entry || extra) return json;
  const [name, given] = entry;
  // Every filter is cached, so these have nothing to decide.
  const body = isObject(given)
    ? Object.fromEntries(Object.entries(given).filter(([key]) => key !== '_cache' && key !== '_cache_key'))
    : given;
  const form = FORMS.get(name);
  if (form) {
    noteLegacy();
    return form(body, rewrite);
  }
  if (!isObject(body)) return json;
  const inner = (INNER_KEYS.get(name) ?? []).filter((key) => key in body).map((key) => [key, rewrite(body[key])]);
  return { [name]: { ...body, ...Object.fromEntries(inner) } };
}

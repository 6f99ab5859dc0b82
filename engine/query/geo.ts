import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { haversineMetres, parseDistance, planeMetres } from '@/lib/geo/distance';
import { type GeoPoint, parsePoint } from '@/lib/geo/point';
import { polygonContains } from '@/lib/geo/polygon';
import { jsonObject } from '@/lib/json';
import { flag, numeric, read, soleEntry } from '../common/clause';
import { parsingError, queryError } from '../common/errors';
import { fieldFor, MATCH_NONE, type QueryParser, termsWhere } from './query';

interface Area {
  /** Whatever determines `contains`, for the cache key. */
  identity: unknown;
  contains(point: GeoPoint): boolean;
}

const strictOnly = z.enum(['STRICT', 'strict']).optional();

/** A geo clause holds its options beside one more key, which is the field's name. */
function geoQuery<Shape extends z.ZodRawShape>(
  clause: string,
  shape: Shape,
  parseArea: (body: unknown, options: z.infer<z.ZodObject<Shape>>) => Area,
): QueryParser {
  const schema = z.object(shape);
  return (json, context) => {
    const { ignore_unmapped = false, validation_method, ...rest } = read(clause, jsonObject, json);
    read(clause, strictOnly, validation_method);
    const [path, body] = soleEntry(
      clause,
      Object.fromEntries(Object.entries(rest).filter(([key]) => !Object.hasOwn(shape, key))),
    );
    const area = parseArea(body, read(clause, schema, rest));
    const field = fieldFor(clause, path, ['point'], context);
    if (field)
      return termsWhere(field, [clause, area.identity], (term) => typeof term === 'object' && area.contains(term));
    if (read(clause, flag, ignore_unmapped)) return MATCH_NONE;
    throw queryError(`failed to find geo_point field [${path}]`);
  };
}

/** Reads `distance_type` as a measure in metres. */
export const distanceType = z
  .preprocess(
    (value) => (typeof value === 'string' ? value.toLowerCase() : value),
    z.enum(['arc', 'plane']).default('arc'),
  )
  .transform((name) => (name === 'arc' ? haversineMetres : planeMetres));

// As in Elasticsearch, a query measures along the arc whichever type it names.
export const geoDistance = geoQuery(
  'geo_distance',
  { distance: z.union([z.string(), z.number()]), distance_type: distanceType },
  (body, { distance }) => {
    const centre = parsePoint(body);
    const metres = parseDistance(distance);
    if (metres <= 0) throw illegalArgument('distance must be greater than zero');
    return { identity: [centre, metres], contains: (point) => haversineMetres(centre, point) <= metres };
  },
);

const corner = z.unknown().transform(parsePoint).optional();
const side = numeric.optional();
const box = z.strictObject({
  top_left: corner,
  top_right: corner,
  bottom_left: corner,
  bottom_right: corner,
  top: side,
  left: side,
  bottom: side,
  right: side,
});

export function parseBox(body: unknown): Area {
  const given = read('geo_bounding_box', box, body);
  const top = given.top ?? (given.top_left ?? given.top_right)?.lat;
  const bottom = given.bottom ?? (given.bottom_left ?? given.bottom_right)?.lat;
  const left = given.left ?? (given.top_left ?? given.bottom_left)?.lon;
  const right = given.right ?? (given.top_right ?? given.bottom_right)?.lon;
  if (top === undefined || bottom === undefined || left === undefined || right === undefined) {
    throw parsingError('[geo_bounding_box] needs all four sides');
  }
  if (top < bottom) throw illegalArgument(`top is below bottom corner: ${top} vs. ${bottom}`);
  // A box whose left side is east of its right one crosses the date line.
  const spans = (lon: number) => (left <= right ? lon >= left && lon <= right : lon >= left || lon <= right);
  return {
    identity: [top, left, bottom, right],
    contains: ({ lat, lon }) => lat <= top && lat >= bottom && spans(lon),
  };
}

export const geoBoundingBox = geoQuery(
  'geo_bounding_box',
  { type: z.enum(['memory', 'indexed']).optional() },
  parseBox,
);

export const geoPolygon = geoQuery('geo_polygon', {}, (body) => {
  const corners = read('geo_polygon', z.strictObject({ points: z.array(z.unknown()) }), body).points.map(parsePoint);
  if (new Set(corners.map(({ lat, lon }) => `${lat},${lon}`)).size < 3) {
    throw illegalArgument('too few points defined for geo_polygon query');
  }
  return { identity: corners, contains: (point) => polygonContains(corners, point) };
});

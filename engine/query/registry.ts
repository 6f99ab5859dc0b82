import * as z from 'zod';
import { illegalArgument, parsingError } from '../errors';
import { read, soleEntry } from '../json';
import { LIMITS } from '../limits';
import { bool } from './bool';
import { exists } from './exists';
import { geoBoundingBox, geoDistance, geoPolygon } from './geo';
import { ids } from './ids';
import { MATCH_ALL, MATCH_NONE, type Query, type QueryContext, type QueryParser } from './query';
import { range } from './range';
import { term, terms } from './term';

const constant =
  (name: string, query: Query): QueryParser =>
  (json) => {
    read(name, z.strictObject({}), json);
    return query;
  };

const QUERIES = new Map<string, QueryParser>(
  Object.entries({
    bool,
    exists,
    geo_bounding_box: geoBoundingBox,
    geo_distance: geoDistance,
    geo_polygon: geoPolygon,
    ids,
    match_all: constant('match_all', MATCH_ALL),
    match_none: constant('match_none', MATCH_NONE),
    range,
    term,
    terms,
  }),
);

export function compileQuery(json: unknown, context: Omit<QueryContext, 'compile'>, depth = 0): Query {
  if (depth > LIMITS.nestingDepth) throw illegalArgument(`a query may be nested ${LIMITS.nestingDepth} deep at most`);
  const [name, body] = soleEntry('query', json);
  const parser = QUERIES.get(name);
  if (!parser) throw parsingError(`unknown query [${name}]`);
  return parser(body, { ...context, compile: (inner) => compileQuery(inner, context, depth + 1) });
}

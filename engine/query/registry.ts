import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { isObject } from '@/lib/json';
import { numeric, read, soleEntry } from '../common/clause';
import { parsingError } from '../common/errors';
import { LIMITS } from '../common/limits';
import { bool } from './bool';
import { constantScore, disMax } from './compound';
import { exists } from './exists';
import { functionScore } from './function-score';
import { geoBoundingBox, geoDistance, geoPolygon } from './geo';
import { ids } from './ids';
import { nested } from './nested';
import { MATCH_ALL, MATCH_NONE, planned, type Query, type QueryContext, type QueryParser } from './query';
import { range } from './range';
import { rankFeature } from './rank-feature';
import { boosted } from './scoring';
import { script, scriptScore } from './script';
import { term, terms } from './term';
import { match, matchBoolPrefix, matchPhrase, matchPhrasePrefix } from './text/match';
import { multiMatch } from './text/multi-match';
import { fuzzy, prefix, regexp, wildcard } from './text/patterns';
import { queryString } from './text/query-string';
import { simpleQueryString } from './text/simple-query-string';

const nothing = z.strictObject({});
const constant =
  (name: string, query: Query): QueryParser =>
  (json) => {
    read(name, nothing, json);
    return query;
  };

const boostSchema = numeric.pipe(z.number().min(0, 'a negative boost is not allowed'));

/** Takes an option out of a clause. An object or a list under its name is about a field of that name. */
function take(option: string, json: unknown): [value: unknown, rest: unknown] {
  if (!isObject(json) || json[option] === undefined || typeof json[option] === 'object') return [undefined, json];
  const { [option]: value, ...rest } = json;
  return [value, rest];
}

const nameable =
  (parse: QueryParser): QueryParser =>
  (json, context) => {
    const [name, rest] = take('_name', json);
    const query = parse(rest, context);
    if (name !== undefined) context.name?.(String(name), query);
    return query;
  };

const boostable = (parse: QueryParser): QueryParser =>
  nameable((json, context) => {
    const [boost = 1, rest] = take('boost', json);
    return boosted(parse(rest, context), read('boost', boostSchema, boost));
  });

/** For a clause of the form `{ "<field>": { …options } }`. */
const onField =
  (parse: QueryParser): QueryParser =>
  (json, context) => {
    const [path, body] = soleEntry('query on a field', json);
    return boostable((rest) => parse({ [path]: rest }, context))(body, context);
  };

const QUERIES = new Map<string, QueryParser>(
  Object.entries({
    bool: boostable(bool),
    constant_score: boostable(constantScore),
    dis_max: boostable(disMax),
    exists: boostable(exists),
    function_score: nameable(functionScore),
    fuzzy: onField(fuzzy),
    geo_bounding_box: boostable(geoBoundingBox),
    geo_distance: boostable(geoDistance),
    geo_polygon: boostable(geoPolygon),
    ids: boostable(ids),
    match: onField(match),
    match_all: boostable(constant('match_all', MATCH_ALL)),
    match_bool_prefix: onField(matchBoolPrefix),
    match_none: boostable(constant('match_none', MATCH_NONE)),
    match_phrase: onField(matchPhrase),
    match_phrase_prefix: onField(matchPhrasePrefix),
    multi_match: boostable(multiMatch),
    nested: boostable(nested),
    prefix: onField(prefix),
    query_string: boostable(queryString),
    range: onField(range),
    rank_feature: boostable(rankFeature),
    regexp: onField(regexp),
    script: boostable(script),
    script_score: nameable(scriptScore),
    simple_query_string: boostable(simpleQueryString),
    term: onField(term),
    terms: boostable(terms),
    wildcard: onField(wildcard),
  }),
);

/** A query of no more clauses than this is soon through a segment, and is asked to stop only between segments. */
const FEW_CLAUSES = 16;

/** Passes a checkpoint each time that it is matched, or planned in order to be scored. */
function stoppable(query: Query, checkpoint: () => void): Query {
  if (query === MATCH_NONE) return query;
  return {
    ...query,
    plan(segment) {
      checkpoint();
      const plan = planned(query, segment);
      return plan === MATCH_ALL ? plan : stoppable(plan, checkpoint);
    },
    match(segment) {
      checkpoint();
      return query.match(segment);
    },
  };
}

export function compileQuery(root: unknown, outermost: Omit<QueryContext, 'compile'>): Query {
  let clauses = 0;
  function compile(json: unknown, context: Omit<QueryContext, 'compile'>, depth: number): Query {
    if (depth > LIMITS.nestingDepth) throw illegalArgument(`a query may be nested ${LIMITS.nestingDepth} deep at most`);
    if (++clauses > LIMITS.clausesInAll)
      throw illegalArgument(`a query may have ${LIMITS.clausesInAll} clauses at most`);
    context.checkpoint();
    const [name, body] = soleEntry('query', json);
    const parser = QUERIES.get(name);
    if (!parser) throw parsingError(`unknown query [${name}]`);
    const parse = () =>
      parser(body, { ...context, compile: (inner, change) => compile(inner, { ...context, ...change }, depth + 1) });
    const query = context.observe ? context.observe(name, body, parse) : parse();
    return clauses > FEW_CLAUSES ? stoppable(query, context.checkpoint) : query;
  }
  return compile(root, outermost, 0);
}

import * as z from 'zod';
import { CodedError, illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, jsonObject, mapValues, withoutUndefined } from '@/lib/json';
import { parseDuration } from '@/lib/time/duration';
import { checkRouting } from '../../catalogue/index-view';
import { oneOrMany, read, scalar } from '../../common/clause';
import { errorBody, invalidRequest, isRefusal } from '../../common/errors';
import type { SearchOptions, SearchReply } from '../../engine';
import { type Call, type Handler, INDEX_PARAMS, ok, type Route, shardsHeader, shardsOf } from '../call';
import { readJson } from '../json-reader';
import { QUERY_PARAMS, SOURCE_PARAMS, sourceFromUrl, withUrlQuery } from './params';
import { withTypedKeys } from './typed-keys';

/** How to spread a search over shards and nodes. With one of each, every choice comes to the same. */
const SPREAD_PARAMS = [
  'preference',
  'routing',
  'max_concurrent_shard_requests',
  'max_concurrent_searches',
  'ccs_minimize_roundtrips',
  'allow_partial_search_results',
  'request_cache',
  'ignore_throttled',
  'stats',
];
const FLAG_PARAMS = ['explain', 'version', 'seq_no_primary_term', 'track_scores'];

/** The body with what the URL says laid over it. */
function bodyOf(call: Call): JsonObject {
  const body = withUrlQuery(call, call.json());
  const urlSort = call
    .list('sort')
    ?.map((key) => key.split(/:(?=[^:]*$)/))
    .map(([path = '', order]) => (order ? { [path]: order } : path));
  const totals = call.param('track_total_hits');
  const fromUrl = {
    ...Object.fromEntries(FLAG_PARAMS.map((name) => [name, call.flag(name)])),
    from: call.int('from'),
    size: call.int('size'),
    sort: urlSort && [body.sort ?? [], urlSort].flat(),
    _source: sourceFromUrl(call),
    stored_fields: call.list('stored_fields'),
    docvalue_fields: call.list('docvalue_fields'),
    timeout: call.param('timeout'),
    track_total_hits: totals && /^-?\d+$/.test(totals) ? Number(totals) : call.flag('track_total_hits'),
  };
  const merged = { ...body, ...withoutUndefined(fromUrl) };
  const negative = ['from', 'size'].find((name) => Number(merged[name]) < 0);
  if (negative) throw illegalArgument(`[${negative}] parameter cannot be negative`);
  return merged;
}

function totalOf(call: Call, value: number, tracked: unknown = true) {
  if (Number(tracked) < -1)
    throw illegalArgument(`[track_total_hits] parameter must be positive or equals to -1, got ${tracked}`);
  if (call.flag('rest_total_hits_as_int')) {
    if (typeof tracked === 'number' && tracked >= 0) {
      throw illegalArgument(
        `[rest_total_hits_as_int] cannot be used if the tracking of total hits is not accurate, got ${tracked}`,
      );
    }
    return tracked === true ? value : -1;
  }
  if (tracked === false || tracked === -1) return undefined;
  return typeof tracked === 'number' && value > tracked
    ? { value: tracked, relation: 'gte' }
    : { value, relation: 'eq' };
}

/** `rest_total_hits_as_int` holds for the hits inside aggregations and inside other hits too. */
function flattenTotals(json: unknown): void {
  if (typeof json !== 'object' || json === null) return;
  const hits = isObject(json) && json.hits;
  if (isObject(hits) && isObject(hits.total) && Array.isArray(hits.hits)) hits.total = hits.total.value;
  else for (const each of Object.values(json)) flattenTotals(each);
}

/** Runs a search or a scroll, and puts its reply in Elasticsearch's envelope. */
export function enveloped(call: Call, shards: number, run: () => SearchReply, tracked?: unknown) {
  const start = performance.now();
  const { _scroll_id, hits, ...rest } = run();
  if (call.flag('rest_total_hits_as_int')) flattenTotals([rest.aggregations, hits.hits.map((hit) => hit.inner_hits)]);
  const _shards = { ...shardsHeader(shards), skipped: 0 };
  const took = Math.round(performance.now() - start);
  return {
    _scroll_id,
    took,
    timed_out: false,
    _shards,
    hits: { ...hits, total: totalOf(call, hits.total.value, tracked) },
    ...rest,
  };
}

export type SearchBody = ReturnType<typeof enveloped>;

/** A search that runs out of time fails: the engine never gives a partial answer. */
function optionsOf(call: Call, timeout?: unknown): SearchOptions {
  const deadline =
    performance.now() + (timeout === undefined ? Number.POSITIVE_INFINITY : parseDuration('timeout', String(timeout)));
  function isCancelled(): boolean {
    if (performance.now() > deadline)
      throw new CodedError(408, 'timeout_exception', `the search took more than ${timeout}`);
    return call.isCancelled();
  }
  return { ...call.resolveOptions, isCancelled: timeout === undefined ? call.isCancelled : isCancelled };
}

function shardCount(call: Call): number {
  const indices = call.indices().filter(({ settings }) => !settings.isClosed);
  for (const index of indices) checkRouting(index, call.param('routing'));
  return shardsOf(indices);
}

export function runSearch(call: Call, more?: SearchOptions): SearchBody {
  const { timeout, ...body } = bodyOf(call);
  const type = call.choice('search_type', ['query_then_fetch', 'dfs_query_then_fetch']);
  const shards = shardCount(call);
  if (type === 'dfs_query_then_fetch' && call.indices().length > 1)
    throw illegalArgument(`[${type}] is not supported on more than one index`);
  const scroll = call.param('scroll');
  if (scroll && call.flag('request_cache') && body.size !== 0)
    throw invalidRequest('[request_cache] cannot be used in a scroll context');
  const run = () => call.engine.search(call.expression, body, { ...optionsOf(call, timeout), scroll, ...more });
  const reply = enveloped(call, shards, run, body.track_total_hits);
  if ([body.stored_fields].flat().includes('_none_'))
    for (const hit of reply.hits.hits) Object.assign(hit, { _id: undefined });
  if (!call.flag('typed_keys')) return reply;
  const mappings = call.indices().map(({ mapping }) => mapping);
  const fieldAt = (path: string) => mappings.flatMap(({ fields }) => fields.get(path) ?? [])[0];
  const { aggregations, suggest } = reply;
  return {
    ...reply,
    aggregations:
      aggregations &&
      mapValues(withTypedKeys(aggregations, body.aggs ?? body.aggregations, fieldAt), (each) => jsonObject.parse(each)),
    suggest: suggest && withTypedKeys(suggest, body.suggest, fieldAt),
  };
}

const SHARED_PARAMS = [...INDEX_PARAMS, ...SPREAD_PARAMS];

export const search: Route<SearchBody> = {
  paths: ['GET,POST /_search', 'GET,POST /{index}/_search'],
  params: [
    ...[SHARED_PARAMS, QUERY_PARAMS, SOURCE_PARAMS, FLAG_PARAMS].flat(),
    ...[
      'from',
      'size',
      'sort',
      'stored_fields',
      'docvalue_fields',
      'timeout',
      'scroll',
      'search_type',
      'track_total_hits',
      'rest_total_hits_as_int',
      'typed_keys',
    ],
  ],
  handle: (call) => ok(runSearch(call)),
};

const countSchema = z.strictObject({ query: jsonObject.optional() });

export const count: Route<JsonObject> = {
  paths: ['GET,POST /_count', 'GET,POST /{index}/_count'],
  params: [...SHARED_PARAMS, ...QUERY_PARAMS, 'min_score'],
  handle(call) {
    const body = {
      ...withUrlQuery(call, read('count', countSchema, call.json())),
      size: 0,
      min_score: call.param('min_score'),
    };
    const _shards = { ...shardsHeader(shardCount(call)), skipped: 0 };
    return ok({ count: call.engine.search(call.expression, body, optionsOf(call)).hits.total.value, _shards });
  },
};

const headerSchema = z.partialRecord(z.enum(['index', 'type', 'search_type', ...SHARED_PARAMS]), oneOrMany(scalar));

/** Answers each pair of lines by `searchOne`. One that is refused does not stop the others. */
export const searchEach =
  (searchOne: Handler<object>): Handler<JsonObject> =>
  (call) => {
    const start = performance.now();
    const lines = call.text.trimEnd().split('\n');
    if (lines.length % 2 === 1) throw invalidRequest('each search needs two lines: a header and a body');
    const calls = lines.flatMap((line, i) => {
      if (i % 2 === 1) return [];
      const header = read('msearch header', headerSchema, readJson(line.trim() || '{}'), illegalArgument);
      const search = call.with(
        mapValues(header, (values) => values?.join()),
        lines[i + 1],
      );
      totalOf(search, 0, search.json().track_total_hits);
      return [search];
    });
    const answer = (each: Call) => {
      try {
        return { ...searchOne(each).body, status: 200 };
      } catch (error) {
        if (isRefusal(error) && !call.isCancelled()) return errorBody(error);
        throw error;
      }
    };
    const responses = calls.flatMap((each) => call.item('responses', answer(each)) ?? []);
    return ok({ took: Math.round(performance.now() - start), responses });
  };

export const msearch: Route<JsonObject> = {
  paths: ['GET,POST /_msearch', 'GET,POST /{index}/_msearch'],
  params: [...SHARED_PARAMS, 'search_type', 'rest_total_hits_as_int', 'typed_keys'],
  handle: searchEach(search.handle),
};

export const explain: Route<JsonObject> = {
  paths: ['GET,POST /{index}/_explain/{id}'],
  params: [...QUERY_PARAMS, ...SOURCE_PARAMS, 'stored_fields', 'preference'],
  handle(call) {
    const [name, _id] = [call.required('index'), call.required('id')];
    const { query } = withUrlQuery(call, read('explain', countSchema, call.json()));
    if (!query) throw invalidRequest('query is missing');
    const { index: _index, ...verdict } = call.engine.explain(name, _id, query, optionsOf(call));
    const wanted = { _source: sourceFromUrl(call), stored_fields: call.list('stored_fields') };
    const hit =
      (wanted._source ?? wanted.stored_fields) === undefined
        ? undefined
        : call.engine.get(name, _id, { ...wanted, realtime: false }).hit;
    const get = hit && {
      _seq_no: hit._seq_no,
      _primary_term: hit._primary_term,
      found: true,
      _source: hit._source,
      fields: hit.fields,
    };
    return { status: verdict.explanation ? 200 : 404, body: { _index, _type: '_doc', _id, ...verdict, get } };
  },
};

/** Says whether a query would be accepted, without running it. */
export const validate: Route<JsonObject> = {
  paths: ['GET,POST /_validate/query', 'GET,POST /{index}/_validate/query'],
  params: [...INDEX_PARAMS, ...QUERY_PARAMS, 'explain', 'all_shards'],
  handle(call) {
    const errorOn = (index: string) => {
      try {
        const { query = { match_all: {} } } = withUrlQuery(call, read('validate', countSchema, call.json()));
        call.engine.search(
          index,
          { size: 0, query: { bool: { filter: [{ match_none: {} }, query] } } },
          optionsOf(call),
        );
        return undefined;
      } catch (error) {
        if (error instanceof CodedError && error.status === 400 && !/cancelled|closed/.test(error.type))
          return error.message;
        throw error;
      }
    };
    const verdicts = call.indices().map(({ name: index }) => ({ index, error: errorOn(index) }));
    return ok({
      _shards: shardsHeader(verdicts.length),
      valid: verdicts.every(({ error }) => error === undefined),
      explanations: call.flag('explain')
        ? verdicts.map((each) => ({ ...each, valid: each.error === undefined }))
        : undefined,
    });
  },
};

export const routes = [search, count, msearch, explain, validate];

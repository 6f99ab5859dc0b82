import { illegalArgument } from '@/lib/errors';
import { Double, isObject, type JsonObject, withoutUndefined } from '@/lib/json';
import { aggregationsIn } from '../../aggregations/aggregations';
import { invalidRequest } from '../../common/errors';
import { type Call, type Handler, INDEX_PARAMS, ok, type Route } from '../call';
import { runSearch, type SearchBody } from '../handlers/search';
import { parseFacets } from './facets';
import { modernQuery } from './queries';
import { NO_TYPE, typeOf } from './types';

/** Starts the id of a scroll that a legacy search opened, so that its later pages have the old shape too. */
const LEGACY_SCROLL = 'scan.';

/** Narrows a call to the indices of the types that its path names. */
export function forTypes(call: Call): Call {
  const types = call.list('type')?.filter((type) => type !== NO_TYPE && type !== '_all') ?? [];
  if (types.length === 0) return call;
  const others = call.indices().filter((index) => !types.includes(typeOf(index) ?? ''));
  const wanted = call.expression === '_all' ? '*' : call.expression;
  return call.with({ index: [wanted, ...others.map(({ name }) => `-${name}`)].join() });
}

/** For `_count`, `_explain` and `_delete_by_query`, whose bodies hold only a query that may be old. */
export function withModernQuery(call: Call): Call {
  const body = call.json();
  return body.query === undefined ? call : call.with({}, { ...body, query: modernQuery(body.query) });
}

function withTypeNames(call: Call, reply: SearchBody): SearchBody {
  const names = [...new Set(reply.hits.hits.map(({ _index }) => _index))];
  const indices = names.length === 0 ? [] : call.engine.indices.resolve(names.join(), { ignoreUnavailable: true });
  const types = new Map(indices.map((index) => [index.name, typeOf(index)]));
  for (const hit of reply.hits.hits) hit._type = types.get(hit._index) ?? NO_TYPE;
  return reply;
}

function checkMapped(call: Call, paths: string[]): void {
  const indices = paths.length === 0 ? [] : call.indices();
  const unmapped = paths.find((path) => indices.length > 0 && !indices.some(({ mapping }) => mapping.fields.has(path)));
  if (unmapped !== undefined) throw illegalArgument(`(key) field [${unmapped}] of a facet not found`);
}

/** A search that uses no legacy form passes through unchanged. One that does gets `hits.total` as a plain number. */
export const legacySearch: Handler<object> = (original) => {
  const call = forTypes(original);
  const searchType = ['count', 'scan'].find((type) => type === call.param('search_type'));
  if (searchType === 'scan' && call.param('scroll') === undefined)
    throw invalidRequest('Scroll must be provided when scanning');
  const { filter, facets: facetsJson, ...rest } = call.json();
  let isLegacy = (searchType ?? filter ?? facetsJson) !== undefined;
  const rewrite = (json: unknown) =>
    modernQuery(json, () => {
      isLegacy = true;
    });
  const body = withoutUndefined({
    ...rest,
    query: rewrite(rest.query),
    post_filter: rewrite(rest.post_filter ?? filter),
  });
  if (!isLegacy) return ok(withTypeNames(call, runSearch(call.with({}, body))));

  const facets = parseFacets(facetsJson ?? {});
  checkMapped(
    call,
    facets.flatMap(({ needs }) => needs),
  );
  const aggsOf = (isGlobal: boolean) =>
    Object.fromEntries(
      facets.filter((facet) => facet.isGlobal === isGlobal).map(({ key, aggregation }) => [key, aggregation]),
    );
  const { aggs, aggregations: others, ...search } = body;
  const own = aggregationsIn({ aggs, aggregations: others });
  const paging = searchType === 'count' ? { size: '0', from: '0' } : searchType === 'scan' ? { from: '0' } : {};
  const params = { ...paging, ...(searchType && { search_type: undefined }), rest_total_hits_as_int: 'true' };
  if (facets.length > 0 && call.flag('typed_keys')) throw illegalArgument('[facets] do not support [typed_keys]');
  const modern = {
    ...search,
    ...(searchType === 'scan' && { sort: '_doc' }),
    aggs: { ...(isObject(own) && own), ...aggsOf(false) },
  };
  const { aggregations, ...reply } = withTypeNames(
    call,
    runSearch(call.with(params, modern), { holdFirstPage: searchType === 'scan' }),
  );
  const global = facets.some(({ isGlobal }) => isGlobal)
    ? call.engine.search(
        call.expression,
        { size: 0, aggs: aggsOf(true) },
        { ...call.resolveOptions, isCancelled: call.isCancelled },
      )
    : undefined;
  const buckets = { ...aggregations, ...global?.aggregations };
  return ok({
    ...reply,
    _scroll_id: reply._scroll_id && (searchType === 'scan' ? LEGACY_SCROLL : '') + reply._scroll_id,
    hits: searchType ? { ...reply.hits, max_score: new Double(0) } : reply.hits,
    facets: facetsJson && Object.fromEntries(facets.map(({ name, key, reply }) => [name, reply(buckets[key] ?? {})])),
    aggregations:
      own && Object.fromEntries(Object.entries(buckets).filter(([name]) => !facets.some(({ key }) => key === name))),
  });
};

/** Suggestions had an endpoint of their own, with each at the top of its reply. */
export const legacySuggest: Route = {
  paths: ['GET,POST /_suggest', 'GET,POST /{index}/_suggest'],
  params: [...INDEX_PARAMS, 'preference'],
  handle(call) {
    const { _shards, suggest } = runSearch(call.with({}, { size: 0, suggest: call.requiredJson() }));
    return ok({ _shards, ...suggest });
  },
};

/** The ids of a scroll request, which old clients send as the whole body, without the mark of a scan. */
export function withPlainScrollId(call: Call): { call: Call; isScan: boolean } {
  const text = call.text.trim();
  const body: JsonObject = text === '' || text.startsWith('{') ? call.json() : { scroll_id: text };
  const given = body.scroll_id ?? call.param('scroll_id');
  const ids = Array.isArray(given) ? given.join() : given;
  if (typeof ids !== 'string') return { call, isScan: false };
  const plain = call.with(
    { scroll_id: ids.replaceAll(LEGACY_SCROLL, '') },
    withoutUndefined({ ...body, scroll_id: undefined }),
  );
  return { call: plain, isScan: ids.startsWith(LEGACY_SCROLL) };
}

export const legacyScroll =
  (scroll: Handler<SearchBody>): Handler =>
  (original) => {
    const { call, isScan } = withPlainScrollId(original);
    const reply = withTypeNames(call, scroll(isScan ? call.with({ rest_total_hits_as_int: 'true' }) : call).body);
    if (!isScan) return ok(reply);
    const hits = reply.hits.hits.map((hit) => ({ ...hit, _score: new Double(0), sort: undefined }));
    return ok({
      ...reply,
      _scroll_id: LEGACY_SCROLL + reply._scroll_id,
      hits: { ...reply.hits, max_score: new Double(0), hits },
    });
  };

import { illegalArgument } from '@/lib/errors';
import { type JsonObject, withoutUndefined } from '@/lib/json';
import type { Call } from '../call';

// URL parameters that several endpoints share, as the part of a body that each stands for.

export const SOURCE_PARAMS = ['_source', '_source_includes', '_source_excludes'];

/** The `_source` option of a search; undefined if the URL says nothing of it. */
export function sourceFromUrl(call: Call): unknown {
  const given = call.param('_source');
  const [includes, excludes] = [call.list('_source_includes'), call.list('_source_excludes')];
  if (given === 'false') return false;
  if (given === undefined && !includes && !excludes) return undefined;
  return withoutUndefined({ includes: includes ?? (given === 'true' ? undefined : call.list('_source')), excludes });
}

export const QUERY_PARAMS = ['q', 'df', 'analyzer', 'analyze_wildcard', 'default_operator', 'lenient'];

/** The body with the query of `?q=`, if there is one. */
export function withUrlQuery(call: Call, body: JsonObject): JsonObject {
  const query = call.param('q');
  if (query === undefined) {
    const stray = QUERY_PARAMS.find((name) => call.param(name) !== undefined);
    if (stray) throw illegalArgument(`[${stray}] needs the parameter [q]`);
    return body;
  }
  const options = {
    query,
    default_field: call.param('df'),
    analyzer: call.param('analyzer'),
    default_operator: call.param('default_operator'),
    analyze_wildcard: call.flag('analyze_wildcard'),
    lenient: call.flag('lenient'),
  };
  return { ...body, query: { query_string: withoutUndefined(options) } };
}

/** `wait_for` refreshes too: it is the soonest that the wait can end. */
export function refreshFromUrl(call: Call): { refresh: boolean; isForced: boolean } {
  const value = call.choice('refresh', ['', 'true', 'false', 'wait_for']) ?? 'false';
  return { refresh: value !== 'false', isForced: value === '' || value === 'true' };
}

export const VERSION_TYPES = ['internal', 'external', 'external_gte'] as const;

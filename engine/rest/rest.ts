import { CodedError, illegalArgument } from '@/lib/errors';
import { checkPatternLength } from '../analysis/pattern';
import { errorBody } from '../common/errors';
import type { Engine } from '../engine';
import { type Answer, Call } from './call';
import { filterPaths } from './filter-path';
import { withLegacyForms } from './legacy/routes';
import { ReplyWriter } from './reply-writer';
import { Router } from './router';
import { ROUTES } from './routes';

// Elasticsearch's HTTP API with no transport: a request goes in and a reply comes out, both plain data.

export interface RestRequest {
  method: string;
  /** The path and the query string. */
  url: string;
  body?: string;
}

export interface RestReply {
  status: number;
  contentType: string;
  body: string;
}

const COMMON_PARAMS = ['pretty', 'human', 'error_trace', 'filter_path', 'format'];

const router = new Router(withLegacyForms(ROUTES));

function splitUrl(url: string): [path: string, query: URLSearchParams] {
  const [path = '', query = ''] = url.split(/\?(.*)/s);
  return [path, new URLSearchParams(query)];
}

/** Whether the request may change stored data. */
export function isWrite({ method, url }: RestRequest): boolean {
  try {
    return router.find(method, splitUrl(url)[0]).route.writes === true;
  } catch (error) {
    if (error instanceof CodedError) return false;
    throw error;
  }
}

function render({ status, body }: Answer, writer: ReplyWriter): RestReply {
  if (typeof body === 'string') return { status, contentType: 'text/plain; charset=UTF-8', body };
  return { status, contentType: 'application/json; charset=UTF-8', body: writer.whole(body) };
}

export const errorReply = (error: CodedError, isPretty = false) =>
  render({ status: error.status, body: errorBody(error) }, new ReplyWriter(isPretty));

/** Throws only for a fault of the engine or of its disk. Whatever is wrong with the request is a reply. */
export function handleRest(
  engine: Engine,
  { method, url, body = '' }: RestRequest,
  isCancelled = () => false,
): RestReply {
  const [path, query] = splitUrl(url);
  const isPretty = query.has('pretty') && query.get('pretty') !== 'false';
  try {
    const { route, parts } = router.find(method, path);
    const unknown = [...query.keys()].find((name) => !COMMON_PARAMS.includes(name) && !route.params?.includes(name));
    if (unknown !== undefined)
      throw illegalArgument(`request [${path}] contains unrecognized parameter: [${unknown}], which is not supported`);
    const writer = new ReplyWriter(isPretty, route.writes ? undefined : isCancelled);
    const call = new Call(
      engine,
      new Map([['expand_wildcards', route.expands ?? 'open'], ...query, ...parts]),
      body,
      isCancelled,
      writer,
    );
    call.choice('format', ['json', 'text', 'txt']);
    call.choice('wait_for_active_shards', ['0', '1', 'all']);
    checkPatternLength(call.param('filter_path') ?? '');
    const filters = call.list('filter_path');
    const answer = route.handle(call);
    const isFiltered = filters && typeof answer.body !== 'string';
    return render(isFiltered ? { ...answer, body: filterPaths(answer.body, filters) } : answer, writer);
  } catch (error) {
    if (error instanceof CodedError) return errorReply(error, isPretty);
    throw error;
  }
}

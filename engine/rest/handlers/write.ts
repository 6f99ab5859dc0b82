import { at } from '@/lib/arrays';
import { CodedError } from '@/lib/errors';
import { type JsonObject, withoutUndefined } from '@/lib/json';
import { PRIMARY_TERM } from '../../catalogue/index-view';
import { invalidRequest } from '../../common/errors';
import { parseSourceFilter } from '../../search/source-filter';
import type { BulkItem, Operation, WriteOptions } from '../../write/bulk';
import { type Answer, type Call, type Route, shardsHeader } from '../call';
import { refreshFromUrl, SOURCE_PARAMS, sourceFromUrl, VERSION_TYPES } from './params';

/** What a write that succeeded says of itself. `wanted` is the `_source` option of an update. */
export function writeResult(
  { _index, _id, _version, result, _seq_no, source }: BulkItem,
  isForced: boolean,
  wanted?: unknown,
): JsonObject {
  const position = { _seq_no, _primary_term: PRIMARY_TERM };
  const shown = source && wanted !== undefined ? parseSourceFilter(wanted)?.apply(source) : undefined;
  return {
    _index,
    _type: '_doc',
    _id,
    _version,
    result,
    forced_refresh: isForced || undefined,
    _shards: shardsHeader(result === 'noop' ? 0 : 1),
    ...position,
    get: shown && { ...position, found: true, _source: shown },
  };
}

function optionsOf(call: Call): WriteOptions & { index: string } {
  return {
    index: call.required('index'),
    routing: call.param('routing'),
    ifSeqNo: call.int('if_seq_no'),
    ifPrimaryTerm: call.int('if_primary_term'),
    version: call.int('version'),
    versionType: call.choice('version_type', VERSION_TYPES),
    requireAlias: call.flag('require_alias'),
  };
}

function writeOne(call: Call, operation: Operation, wanted?: unknown): Answer<JsonObject> {
  const { refresh, isForced } = refreshFromUrl(call);
  parseSourceFilter(wanted);
  const item = at(call.engine.bulk([operation], { refresh }), 0);
  if (item.error) throw new CodedError(item.status, item.error.type, item.error.reason);
  return { status: item.status, body: withoutUndefined(writeResult(item, isForced, wanted)) };
}

function put(call: Call, action: 'index' | 'create'): Answer<JsonObject> {
  const options = optionsOf(call);
  if (action === 'create' && (options.versionType ?? 'internal') !== 'internal') {
    throw invalidRequest('create operations only support internal versioning. use index instead');
  }
  return writeOne(call, { ...options, action, id: call.param('id'), document: call.document() });
}

export const WRITE_PARAMS = ['refresh', 'routing', 'timeout', 'wait_for_active_shards', 'require_alias'];
const CONDITIONAL = [...WRITE_PARAMS, 'if_seq_no', 'if_primary_term'];
const VERSIONED = [...CONDITIONAL, 'version', 'version_type'];

export const index: Route<JsonObject> = {
  paths: ['PUT,POST /{index}/_doc/{id}', 'POST /{index}/_doc'],
  params: [...VERSIONED, 'op_type'],
  writes: true,
  handle: (call) => put(call, call.choice('op_type', ['index', 'create']) ?? 'index'),
};

export const create: Route<JsonObject> = {
  paths: ['PUT,POST /{index}/_create/{id}'],
  params: VERSIONED,
  writes: true,
  handle: (call) => put(call, 'create'),
};

export const remove: Route<JsonObject> = {
  paths: ['DELETE /{index}/_doc/{id}'],
  params: VERSIONED,
  writes: true,
  handle: (call) => writeOne(call, { ...optionsOf(call), action: 'delete', id: call.required('id') }),
};

export const update: Route<JsonObject> = {
  paths: ['POST /{index}/_update/{id}'],
  // An update reads and writes in one transaction, so there is never a conflict to retry.
  params: [...CONDITIONAL, ...SOURCE_PARAMS, 'retry_on_conflict'],
  writes: true,
  handle(call) {
    const { _source = sourceFromUrl(call), ...update } = call.document();
    return writeOne(call, { ...optionsOf(call), action: 'update', id: call.required('id'), update }, _source);
  },
};

export const routes = [index, create, remove, update];

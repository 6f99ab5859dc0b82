import * as z from 'zod';
import { CodedError, illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { count, oneOrMany, read, scalar } from '../../common/clause';
import { errorBody, invalidRequest, isRefusal, versionConflict } from '../../common/errors';
import type { GetOptions } from '../../search/get';
import { type Call, ok, type Route } from '../call';
import { hasType, typeAt } from '../legacy/types';
import { SOURCE_PARAMS, sourceFromUrl, VERSION_TYPES } from './params';

/** `own` is what one item of an `_mget` says for itself. */
function lookUp(
  call: Call,
  index: string,
  id: string,
  own: GetOptions = {},
  version = call.int('version'),
): JsonObject {
  if (call.flag('refresh')) call.engine.indices.refresh(index);
  call.choice('version_type', VERSION_TYPES);
  const { index: _index, hit } = call.engine.get(index, id, {
    realtime: call.flag('realtime'),
    routing: own.routing ?? call.param('routing'),
    stored_fields: own.stored_fields ?? call.list('stored_fields'),
    _source: own._source ?? sourceFromUrl(call),
  });
  if (!hit) return { _index, _type: '_doc', _id: id, found: false };
  if (version !== undefined && version !== hit._version) {
    throw versionConflict(id, `current version [${hit._version}] is different than the one provided [${version}]`);
  }
  const { _score, _source, fields, ...about } = hit;
  return { ...about, found: true, _source, fields };
}

const READ_PARAMS = [...SOURCE_PARAMS, 'stored_fields', 'realtime', 'refresh', 'routing', 'preference'];
const VERSIONED = [...READ_PARAMS, 'version', 'version_type'];

export const get: Route<JsonObject> = {
  paths: ['GET,HEAD /{index}/_doc/{id}'],
  params: VERSIONED,
  handle(call) {
    const body = lookUp(call, call.required('index'), call.required('id'));
    return { status: body.found ? 200 : 404, body };
  },
};

export const sourceNotFound = (call: Call, what: string) =>
  new CodedError(
    404,
    'resource_not_found_exception',
    `${what} not found [${call.param('index')}]/[${call.param('type') ?? '_doc'}]/[${call.param('id')}]`,
  );

export const getSource: Route = {
  paths: ['GET,HEAD /{index}/_source/{id}'],
  params: VERSIONED,
  handle(call) {
    const { found, _source } = lookUp(call, call.required('index'), call.required('id'));
    if (_source === undefined) throw sourceNotFound(call, found ? 'Source' : 'Document');
    return ok(_source);
  },
};

const name = scalar.transform(String).optional();
const itemSchema = z.strictObject({
  _index: name,
  _type: name,
  _id: name,
  routing: name,
  version: count.optional(),
  stored_fields: oneOrMany(z.string()).optional(),
  _source: z.unknown().optional(),
});
type Item = z.infer<typeof itemSchema>;
const mgetSchema = z.strictObject({ docs: z.array(itemSchema).default([]), ids: z.array(name).default([]) });

export const mget: Route<JsonObject> = {
  paths: ['GET,POST /_mget', 'GET,POST /{index}/_mget'],
  params: READ_PARAMS,
  handle(call) {
    const { docs, ids } = read('mget', mgetSchema, call.json(), illegalArgument);
    const items: Item[] = [...docs, ...ids.map((_id) => ({ _id }))];
    if (items.length === 0) throw invalidRequest('no documents to get');
    const answer = ({ _index = call.param('index'), _type = call.param('type'), _id, version, ...own }: Item) => {
      if (_index === undefined || _id === undefined)
        throw invalidRequest(`${_id === undefined ? 'id' : 'index'} is missing`);
      try {
        if (!hasType(call.engine, _index, _type)) return { _index, _type, _id, found: false };
        return { ...lookUp(call, _index, _id, own, version), _type: _type ?? typeAt(call.engine, _index) ?? null };
      } catch (error) {
        if (!isRefusal(error)) throw error;
        return { _index, _type: _type ?? null, _id, error: errorBody(error).error };
      }
    };
    return ok({ docs: items.flatMap((item) => call.item('docs', answer(item)) ?? []) });
  },
};

export const routes = [get, getSource, mget];

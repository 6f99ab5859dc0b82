import { CodedError, illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, mapValues } from '@/lib/json';
import { TYPE_SETTING } from '../../catalogue/settings';
import { invalidRequest } from '../../common/errors';
import type { Operation } from '../../write/bulk';
import { type Call, type Handler, ok } from '../call';
import { isAmong } from '../handlers/describe';
import { modernBlueprint, modernMapping, splitType } from './mappings';
import { ANY_TYPE, checkType, hasType, NO_TYPE, typeAt, typeClaimer, typeOf } from './types';

// Each of these wraps a modern handler so that it takes, and gives back, the name of a type.

export const typedWrite =
  (action: Operation['action'], handle: Handler<JsonObject>): Handler =>
  (call) => {
    const _type = call.param('type') ?? NO_TYPE;
    typeClaimer(call.engine)(
      { action, index: call.required('index'), requireAlias: call.flag('require_alias') },
      _type,
    );
    const { status, body } = handle(call);
    return { status, body: { ...body, _type } };
  };

/** `absence` is what the reply says of a document that is not there. */
export const typedRead =
  (absence: JsonObject, handle: Handler<JsonObject>): Handler =>
  (call) => {
    const [_index, _type = NO_TYPE] = [call.required('index'), call.param('type')];
    if (!hasType(call.engine, _index, _type))
      return { status: 404, body: { _index, _type, _id: call.param('id'), ...absence } };
    const { status, body } = handle(call);
    return { status, body: { ...body, _type: _type === ANY_TYPE ? typeAt(call.engine, _index) : _type } };
  };

/** A request with a mapping and no type makes an index with no type, even where a template names one. */
export const typedCreate =
  (handle: Handler): Handler =>
  (call) => {
    const body = modernBlueprint(call.json(), call.flag('include_type_name'));
    const mayInherit = call.engine.indices
      .templates('legacy')
      .some(({ template }) => TYPE_SETTING in template.settings);
    const { mappings, settings } = body;
    const isOwn = mayInherit && mappings !== undefined && isObject(settings);
    return handle(call.with({}, isOwn ? { ...body, settings: { [TYPE_SETTING]: NO_TYPE, ...settings } } : body));
  };

export const typedPutMapping =
  (handle: Handler): Handler =>
  (call) => {
    const [inPath, isTyped] = [call.param('type'), call.flag('include_type_name')];
    const body = call.requiredJson();
    if (isTyped === false ? inPath !== undefined : !isTyped && Object.hasOwn(body, NO_TYPE)) {
      throw illegalArgument(
        'Types cannot be provided in put mapping requests, unless the include_type_name parameter is set to true.',
      );
    }
    const { type = inPath, mapping } = splitType(body, isTyped === false ? false : undefined);
    if (isTyped && inPath === undefined) throw invalidRequest('mapping type is missing');
    if (inPath !== undefined && type !== inPath)
      throw illegalArgument(`the mapping is of the type [${type}], but the path says [${inPath}]`);
    const indices = type === undefined ? [] : call.indices();
    for (const index of indices) checkType(index, type ?? NO_TYPE);
    const answer = handle(call.with({}, modernMapping(mapping)));
    for (const index of indices)
      if (typeOf(index) === undefined) call.engine.indices.putSettings(index.name, { [TYPE_SETTING]: type });
    return answer;
  };

const underType = (body: JsonObject, type: unknown): JsonObject => {
  const isBlank = type === undefined && isObject(body.mappings) && Object.keys(body.mappings).length === 0;
  return isBlank ? body : { ...body, mappings: { [String(type ?? NO_TYPE)]: body.mappings } };
};

const wantsTypes = (call: Call) => call.flag('include_type_name') ?? call.param('type') !== undefined;

/** For the replies that hold `mappings` under the name of each index. */
export const typedMappings =
  (handle: Handler<Record<string, JsonObject>>): Handler =>
  (call) => {
    const patterns = call.list('type');
    if (patterns && !wantsTypes(call))
      throw illegalArgument(
        'Types cannot be provided in get mapping requests, unless include_type_name is set to true.',
      );
    const answer = handle(call);
    if (!wantsTypes(call)) return answer;
    const types = new Map(call.indices().map((index) => [index.name, typeOf(index)]));
    const kept = Object.entries(answer.body).filter(([name]) => !patterns || isAmong(patterns, types.get(name) ?? ''));
    const body = mapValues(Object.fromEntries(kept), (each, name) => underType(each, types.get(name)));
    const missing =
      patterns?.filter((pattern) => ![...types.values()].some((type) => type && isAmong([pattern], type))).sort() ?? [];
    if (missing.length === 0) return ok(body);
    if (kept.length === 0) throw new CodedError(404, 'type_missing_exception', `type[[${missing.join(', ')}]] missing`);
    return {
      status: 404,
      body: { error: `${missing.length > 1 ? 'types' : 'type'} [${missing}] missing`, status: 404, ...body },
    };
  };

export const typedTemplates =
  (handle: Handler<Record<string, JsonObject>>): Handler =>
  (call) => {
    const answer = handle(call);
    if (!wantsTypes(call)) return answer;
    const types = new Map(
      call.engine.indices.templates('legacy').map(({ name, template }) => [name, template.settings[TYPE_SETTING]]),
    );
    return { ...answer, body: mapValues(answer.body, (each, name) => underType(each, types.get(name))) };
  };

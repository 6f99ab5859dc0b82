import * as z from 'zod';
import { at } from '@/lib/arrays';
import { type CodedError, illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, jsonObject } from '@/lib/json';
import { count, flag, read, scalar } from '../../common/clause';
import { invalidRequest, isRefusal } from '../../common/errors';
import { parseSourceFilter } from '../../search/source-filter';
import type { Operation } from '../../write/bulk';
import { type Call, ok, type Route } from '../call';
import { readDocument, readJson } from '../json-reader';
import { typeClaimer } from '../legacy/types';
import { refreshFromUrl, SOURCE_PARAMS, sourceFromUrl, VERSION_TYPES } from './params';
import { WRITE_PARAMS, writeResult } from './write';

const name = scalar
  .transform(String)
  .nullish()
  .transform((value) => value ?? undefined);
const metadata = z.strictObject({
  _index: name,
  _type: name,
  _id: name,
  routing: name,
  op_type: z.enum(['index', 'create']).optional(),
  version: count.optional(),
  version_type: z.enum(VERSION_TYPES).optional(),
  if_seq_no: count.optional(),
  if_primary_term: count.optional(),
  require_alias: flag.optional(),
  retry_on_conflict: count.optional(),
  _source: z.unknown().optional(),
});

const ACTIONS = ['index', 'create', 'update', 'delete'] as const;

/** One action, and what its item in the reply needs. */
interface Item {
  operation: Operation;
  type: string | undefined;
  wantedSource: unknown;
  /** Set if it has failed before it reaches an index. */
  refusal?: CodedError;
}

function parseAction(line: string, number: number) {
  const json = readJson(line);
  const [entry, extra] = isObject(json) ? Object.entries(json) : [];
  const action = ACTIONS.find((each) => each === entry?.[0]);
  if (!action || extra) {
    const problem = entry
      ? `one of [${ACTIONS.join(', ')}] but found [${(extra ?? entry)[0]}]`
      : 'FIELD_NAME but found [END_OBJECT]';
    throw illegalArgument(`Malformed action/metadata line [${number}], expected ${problem}`);
  }
  const given = read(`Action/metadata line ${number}`, metadata, entry?.[1], illegalArgument);
  return { ...given, action: action === 'index' ? (given.op_type ?? action) : action };
}

/** A bad action line fails the request, as what follows cannot be told apart. A bad document fails only its item. */
function* parseItems(call: Call): Generator<Item> {
  const lines = call.text.split('\n');
  const usual = {
    index: call.param('index'),
    type: call.param('type'),
    routing: call.param('routing'),
    requireAlias: call.flag('require_alias'),
    source: sourceFromUrl(call),
  };
  for (let i = 0; i < lines.length; i++) {
    if (at(lines, i).trim() === '') continue;
    const { action, _index: index = usual.index, _id: id, ...given } = parseAction(at(lines, i), i + 1);
    if (index === undefined) throw invalidRequest('index is missing');
    if (id === undefined && (action === 'update' || action === 'delete')) throw invalidRequest('id is missing');
    const json = action === 'delete' ? undefined : lines[++i];
    if (action !== 'delete' && !json?.trim())
      throw illegalArgument(`The action on line [${i}] has no document after it`);
    const options = {
      index: call.named(index),
      routing: given.routing ?? usual.routing,
      version: given.version,
      versionType: given.version_type,
      ifSeqNo: given.if_seq_no,
      ifPrimaryTerm: given.if_primary_term,
      requireAlias: given.require_alias ?? usual.requireAlias,
    };
    const type = given._type ?? usual.type;
    if (action === 'update') {
      const { _source: wantedSource = given._source ?? usual.source, ...update } = read(
        'update',
        jsonObject,
        readDocument(json ?? ''),
      );
      parseSourceFilter(wantedSource);
      yield { operation: { ...options, action, id: id ?? '', update }, type, wantedSource };
    } else if (action === 'delete') {
      yield { operation: { ...options, action, id: id ?? '' }, type, wantedSource: undefined };
    } else {
      const { result: document, refusal } = attempt(() => readDocument(json ?? ''));
      yield { operation: { ...options, action, id, document }, type, wantedSource: undefined, refusal };
    }
  }
}

function attempt<T>(work: () => T): { result?: T; refusal?: CodedError } {
  try {
    return { result: work() };
  } catch (error) {
    if (isRefusal(error)) return { refusal: error };
    throw error;
  }
}

export const bulk: Route<JsonObject> = {
  paths: ['POST,PUT /_bulk', 'POST,PUT /{index}/_bulk'],
  params: [...WRITE_PARAMS, ...SOURCE_PARAMS],
  writes: true,
  handle(call) {
    const start = performance.now();
    const { refresh, isForced } = refreshFromUrl(call);
    const items = [...parseItems(call)];
    if (items.length === 0) throw invalidRequest('no requests added');
    const claim = typeClaimer(call.engine);
    for (const item of items)
      if (item.type !== undefined) item.refusal ??= attempt(() => claim(item.operation, item.type)).refusal;

    const results = call.engine.bulk(
      items.flatMap(({ operation, refusal }) => (refusal ? [] : [operation])),
      { refresh },
    );
    let next = 0;
    const outcomes = items.map(({ operation: { action, index, id }, type: _type = '_doc', wantedSource, refusal }) => {
      const item = refusal
        ? {
            _index: index,
            _id: id ?? '',
            status: refusal.status,
            error: { type: refusal.type, reason: refusal.message },
          }
        : at(results, next++);
      const body = item.error
        ? { ...item, _type }
        : { ...writeResult(item, isForced, wantedSource), _type, status: item.status };
      return { hasFailed: item.error !== undefined, entry: { [action]: body } };
    });
    const took = Math.round(performance.now() - start);
    return ok({ took, errors: outcomes.some(({ hasFailed }) => hasFailed), items: outcomes.map(({ entry }) => entry) });
  },
};

import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject, withoutUndefined } from '@/lib/json';
import { PRIMARY_TERM } from '../../catalogue/index-view';
import { count, numeric, oneOrMany, read, scalar } from '../../common/clause';
import { invalidRequest } from '../../common/errors';
import { Script } from '../../script/script';
import type { Hit } from '../../search/hits';
import type { Operation } from '../../write/bulk';
import { type Outcome, runOnContext } from '../../write/update';
import { type Call, INDEX_PARAMS, type Route } from '../call';
import { BATCH_PARAMS, checkConflicts, runInBatches } from './batches';
import { QUERY_PARAMS, VERSION_TYPES, withUrlQuery } from './params';

const BATCH_SIZE = 1000;

const shared = { max_docs: numeric.optional(), size: numeric.optional(), conflicts: z.string().optional() };
/** Parts of a search that mean nothing where every match is worked through. */
const meaningless = Object.fromEntries(
  ['from', 'stored_fields'].map((name) => [name, z.never(`${name} is not supported in this context`).optional()]),
);
const deleteSchema = z.strictObject({
  ...shared,
  ...meaningless,
  query: jsonObject.optional(),
  sort: z.unknown().optional(),
});

const BY_QUERY_PARAMS = [...BATCH_PARAMS, ...INDEX_PARAMS, ...QUERY_PARAMS, 'conflicts', 'size', 'scroll_size'];

/** Changes or deletes each match where it is. A document that has changed since the search saw it is a conflict. */
function inPlace(
  call: Call,
  { query, sort, max_docs, size, conflicts }: z.infer<typeof deleteSchema>,
  needsSource: boolean,
  outcomeOf: (hit: Hit) => Outcome,
) {
  const page = {
    size: call.int('scroll_size') ?? BATCH_SIZE,
    _source: needsSource,
    version: true,
    seq_no_primary_term: true,
  };
  const { status, body } = runInBatches(call, {
    expression: call.expression,
    search: withoutUndefined({ query, sort, ...page }),
    limits: [size, max_docs, call.int('size')],
    conflicts: call.param('conflicts') ?? conflicts,
    operationFor(hit) {
      const outcome = outcomeOf(hit);
      const target = { index: hit._index, id: hit._id, ifSeqNo: hit._seq_no, ifPrimaryTerm: PRIMARY_TERM };
      if (outcome.op === 'index')
        return { ...target, action: 'index', routing: hit._routing, document: outcome.source };
      return outcome.op === 'delete' ? { ...target, action: 'delete' } : undefined;
    },
  });
  return { status, body: { ...body, created: undefined, updated: needsSource ? body.updated : undefined } };
}

export const deleteByQuery: Route<JsonObject> = {
  paths: ['POST /{index}/_delete_by_query'],
  params: BY_QUERY_PARAMS,
  writes: true,
  handle(call) {
    const request = read('delete_by_query', deleteSchema, withUrlQuery(call, call.json()));
    if (!request.query) throw invalidRequest('query is missing');
    return inPlace(call, request, false, () => ({ op: 'delete' }));
  },
};

function sourceOf({ _index, _id, _source }: Hit): JsonObject {
  if (!_source) throw illegalArgument(`[${_index}][_doc][${_id}] didn't store _source`);
  return _source;
}

const updateSchema = deleteSchema.extend({ script: z.unknown().optional() });

export const updateByQuery: Route<JsonObject> = {
  paths: ['POST /{index}/_update_by_query'],
  params: BY_QUERY_PARAMS,
  writes: true,
  handle(call) {
    const request = read('update_by_query', updateSchema, withUrlQuery(call, call.json()));
    const script = request.script === undefined ? undefined : new Script(request.script, ['ctx']);
    return inPlace(call, request, true, (hit) => {
      if (!script) return { op: 'index', source: sourceOf(hit) };
      const fixed = { _index: hit._index, _id: hit._id, _version: hit._version, _routing: hit._routing ?? null };
      const after: JsonObject & ReturnType<typeof runOnContext> = runOnContext(script, {
        ...fixed,
        _source: sourceOf(hit),
        op: 'index',
      });
      const changed = Object.entries(fixed).find(([name, value]) => after[name] !== value);
      if (changed) throw illegalArgument(`Modifying [${changed[0]}] not allowed`);
      return after.op === 'index' ? { op: 'index', source: after._source } : { op: after.op };
    });
  },
};

const reindexSchema = z.strictObject({
  ...shared,
  source: z
    .strictObject({
      index: oneOrMany(z.string()).default([]),
      query: jsonObject.optional(),
      sort: z.unknown().optional(),
      size: count.default(BATCH_SIZE),
      ...meaningless,
      _source: z.unknown().optional(),
    })
    .prefault({}),
  dest: z
    .strictObject({
      index: z.string().optional(),
      op_type: z.enum(['index', 'create']).default('index'),
      version_type: z.enum(VERSION_TYPES).default('internal'),
    })
    .prefault({}),
  script: z.unknown().optional(),
});

const optionalName = scalar.transform(String).nullish();
const changedHit = z.object({
  _index: z.string(),
  _id: optionalName,
  _routing: optionalName,
  _version: count.nullish(),
});

function copyOf(
  hit: Hit,
  index: string,
  dest: z.infer<typeof reindexSchema>['dest'],
  script: Script | undefined,
): Operation | undefined {
  const { _id, _version, _routing } = hit;
  const before = { _index: hit._index, _id, _version, _routing, _source: sourceOf(hit), op: 'index' };
  const after = script ? runOnContext(script, before) : before;
  if (after.op === 'noop') return undefined;
  const changed = script ? read('ctx', changedHit, after, illegalArgument) : before;
  const version = dest.version_type === 'internal' ? undefined : (changed._version ?? undefined);
  const options = {
    index: changed._index === hit._index ? index : changed._index,
    routing: changed._routing ?? undefined,
    version,
    versionType: version === undefined ? undefined : dest.version_type,
  };
  if (after.op === 'delete') return { ...options, action: 'delete', id: changed._id ?? _id };
  return { ...options, action: dest.op_type, id: changed._id ?? undefined, document: after._source };
}

export const reindex: Route<JsonObject> = {
  paths: ['POST /_reindex'],
  params: BATCH_PARAMS,
  writes: true,
  handle(call) {
    const { source, dest, max_docs, size, conflicts, ...request } = read('reindex', reindexSchema, call.requiredJson());
    const { index: given, ...search } = source;
    const [from, target] = [given.map((name) => call.named(name)), dest.index && call.named(dest.index)];
    checkConflicts(conflicts);
    if (target === undefined || from.length === 0)
      throw invalidRequest('index must be specified in both [source] and [dest]');
    if (search._source === false) throw invalidRequest('_source:false is not supported in this context');
    const written = call.engine.indices.writeIndexOf(target) ?? target;
    if (call.engine.indices.resolve(from.join(), { ignoreUnavailable: true }).some(({ name }) => name === written)) {
      throw invalidRequest(`reindex cannot write into an index its reading from [${written}]`);
    }
    const script = request.script === undefined ? undefined : new Script(request.script, ['ctx']);
    return runInBatches(call, {
      expression: from.join(),
      search: withoutUndefined({ ...search, version: true }),
      limits: [size, max_docs],
      conflicts,
      operationFor: (hit) => copyOf(hit, target, dest, script),
    });
  },
};

export const routes = [deleteByQuery, updateByQuery, reindex];

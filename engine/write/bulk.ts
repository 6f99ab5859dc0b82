import { randomBytes } from 'node:crypto';
import { obtain } from '@/lib/arrays';
import { CodedError, illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject } from '@/lib/json';
import type { Guard } from '../catalogue/guard';
import type { IndexView } from '../catalogue/index-view';
import { checkRouting } from '../catalogue/index-view';
import type { Storage } from '../catalogue/storage';
import { indexClosed, indexNotFound, isRefusal, mapperError, versionConflict } from '../common/errors';
import { LIMITS } from '../common/limits';
import { type Envelope, IndexWriter, type Slot } from './index-writer';
import { planUpdate } from './update';
import { type Conditions, nextVersion } from './versions';

export interface WriteOptions extends Conditions, Envelope {
  /** Refuses the write unless its index is named by an alias. */
  requireAlias?: boolean;
}

export type BulkOperation = WriteOptions &
  (
    | { action: 'index' | 'create'; index: string; id?: string; document: unknown }
    | { action: 'delete'; index: string; id: string }
  );

/** `update` is the body of an `_update` request. */
export type UpdateOperation = WriteOptions & { action: 'update'; index: string; id: string; update: unknown };

export type Operation = BulkOperation | UpdateOperation;

export interface BulkItem {
  _index: string;
  _id: string;
  status: number;
  result?: 'created' | 'updated' | 'deleted' | 'not_found' | 'noop';
  _version?: number;
  _seq_no?: number;
  /** After an update, what the document has become. */
  source?: JsonObject;
  error?: { type: string; reason: string };
}

function checkId(id: string): void {
  if (id === '') throw illegalArgument('if _id is specified it must not be empty');
  if (id.length * 3 > LIMITS.idBytes && Buffer.byteLength(id) > LIMITS.idBytes) {
    throw illegalArgument(`an _id must be no longer than ${LIMITS.idBytes} bytes`);
  }
}

function update(writer: IndexWriter, slot: Slot, operation: UpdateOperation, { now, guard }: Storage): BulkItem {
  const { id, existing } = slot;
  const { name, mapping } = writer.index;
  if (existing && !mapping.storesSource)
    throw new CodedError(400, 'document_source_missing_exception', `[_doc][${id}]: document source missing`);
  if (existing) nextVersion(id, existing, operation);
  const current = existing && writer.sourceAt(existing);
  const outcome = planUpdate(operation.update, current, {
    _index: name,
    _id: id,
    _version: existing?.version,
    _now: now(),
  });
  if (outcome.op === 'index') {
    const { source } = guard?.admit({ index: name, id, source: outcome.source }) ?? outcome;
    return { ...apply(writer, slot, { ...operation, action: 'index', document: source }), source };
  }
  if (outcome.op === 'delete') {
    guard?.check({ kind: 'delete document', index: name });
    return apply(writer, slot, { ...operation, action: 'delete' });
  }
  return {
    _index: name,
    _id: id,
    status: 200,
    result: 'noop',
    _version: existing?.version,
    _seq_no: existing?.seqNo,
    source: current,
  };
}

function apply(writer: IndexWriter, slot: Slot, operation: BulkOperation): BulkItem {
  const _index = writer.index.name;
  const { id: _id, existing } = slot;
  const _version = nextVersion(_id, existing, operation);
  if (operation.action === 'delete') {
    const _seq_no = writer.delete(slot);
    return { _index, _id, status: existing ? 200 : 404, result: existing ? 'deleted' : 'not_found', _version, _seq_no };
  }
  if (operation.action === 'create' && existing) {
    throw versionConflict(_id, `document already exists (current version [${existing.version}])`);
  }
  if (!isObject(operation.document)) throw mapperError('failed to parse: a document must be a JSON object');
  const _seq_no = writer.put(slot, operation.document, _version, operation);
  return { _index, _id, status: existing ? 200 : 201, result: existing ? 'updated' : 'created', _version, _seq_no };
}

/** The index that writes to a name or an alias go to. */
export function writableIndex(storage: Storage, target: string, mayCreate: boolean): IndexView {
  const name = storage.aliases.writeIndex(target) ?? target;
  const index = storage.catalogue.find(name);
  if (!index && !mayCreate) throw indexNotFound(name);
  if (index?.settings.isClosed) throw indexClosed(name);
  return index ?? storage.write(() => storage.createIndex(name, {}));
}

/** Applies operations in order, inside the caller's transaction. One that is refused does not stop the others. */
export function runBulk(storage: Storage, operations: readonly Operation[], refresh: boolean): BulkItem[] {
  const byIndex = new Map<string, IndexWriter>();
  const byTarget = new Map<string, IndexWriter>();

  function openWriter({ index: target, action }: Operation): IndexWriter {
    const index = writableIndex(storage, target, action !== 'delete');
    const writer = obtain(byIndex, index.name, () => new IndexWriter(storage, index));
    byTarget.set(target, writer);
    return writer;
  }

  const behindAliases = new Map<string, string>();

  /** The operation as the guard would have it. It is asked first, so that a refused document makes no index. */
  function guarded(operation: Operation, guard: Guard): Operation {
    if (operation.action === 'update') return operation;
    const indexBehind = (name: string) => obtain(behindAliases, name, () => storage.aliases.writeIndex(name) ?? name);
    if (operation.action === 'delete') guard.check({ kind: 'delete document', index: indexBehind(operation.index) });
    if (operation.action === 'delete' || !isObject(operation.document)) return operation;
    const first = guard.admit({ index: operation.index, id: operation.id, source: operation.document });
    const index = indexBehind(first.index);
    const { id, source } = index === first.index ? first : guard.admit({ ...first, index });
    return { ...operation, index: first.index, id, document: source };
  }

  const items = operations.map((given): BulkItem => {
    let id = given.id;
    try {
      const operation = storage.guard ? guarded(given, storage.guard) : given;
      id = operation.id ?? randomBytes(15).toString('base64url');
      checkId(id);
      const { index } = operation;
      if (operation.requireAlias && !storage.aliases.exists(index)) {
        const reason = `no such index [${index}] and [require_alias] request flag is [true] and [${index}] is not an alias`;
        throw new CodedError(404, 'index_not_found_exception', reason);
      }
      const writer = byTarget.get(index) ?? openWriter(operation);
      if (operation.routing !== undefined) checkRouting(writer.index, operation.routing);
      const slot = writer.lookUp(id);
      return operation.action === 'update' ? update(writer, slot, operation, storage) : apply(writer, slot, operation);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return {
        _index: given.index,
        _id: id ?? '',
        status: error.status,
        error: { type: error.type, reason: error.message },
      };
    }
  });
  for (const writer of byIndex.values()) writer.commit(refresh);
  return items;
}

import { randomBytes } from 'node:crypto';
import { obtain } from '../arrays';
import type { IndexView } from '../catalogue/index-view';
import { EngineError, illegalArgument, indexNotFound, mapperError } from '../errors';
import { isObject } from '../json';
import { LIMITS } from '../limits';
import type { Storage } from '../storage/storage';
import { IndexWriter } from './index-writer';

export type BulkOperation =
  | { action: 'index' | 'create'; index: string; id?: string; document: unknown }
  | { action: 'delete'; index: string; id: string };

export interface BulkItem {
  _index: string;
  _id: string;
  status: number;
  result?: 'created' | 'updated' | 'deleted' | 'not_found';
  _version?: number;
  error?: { type: string; reason: string };
}

function checkId(id: string): void {
  if (id === '') throw illegalArgument('if _id is specified it must not be empty');
  if (id.length * 3 > LIMITS.idBytes && Buffer.byteLength(id) > LIMITS.idBytes) {
    throw illegalArgument(`an _id must be no longer than ${LIMITS.idBytes} bytes`);
  }
}

function apply(writer: IndexWriter, operation: BulkOperation, _id: string): BulkItem {
  const _index = writer.index.name;
  const slot = writer.lookUp(_id);
  const { existing } = slot;
  if (operation.action === 'delete') {
    writer.delete(slot);
    const _version = (existing?.version ?? 0) + 1;
    return { _index, _id, status: existing ? 200 : 404, result: existing ? 'deleted' : 'not_found', _version };
  }
  if (operation.action === 'create' && existing) {
    const reason = `[${_id}]: version conflict, document already exists (current version [${existing.version}])`;
    throw new EngineError(409, 'version_conflict_engine_exception', reason);
  }
  if (!isObject(operation.document)) throw mapperError('failed to parse: a document must be a JSON object');
  const _version = writer.put(slot, operation.document);
  return { _index, _id, status: existing ? 200 : 201, result: existing ? 'updated' : 'created', _version };
}

/** The index that writes to a name or an alias go to. */
export function writableIndex(storage: Storage, target: string, mayCreate: boolean): IndexView {
  const name = storage.aliases.writeIndex(target) ?? target;
  const index = storage.catalogue.find(name);
  if (!index && !mayCreate) throw indexNotFound(name);
  return index ?? storage.write(() => storage.createIndex(name, {}));
}

/** Applies operations in order, inside the caller's transaction. One that is refused does not stop the others. */
export function runBulk(storage: Storage, operations: readonly BulkOperation[], refresh: boolean): BulkItem[] {
  const byIndex = new Map<string, IndexWriter>();
  const byTarget = new Map<string, IndexWriter>();

  function openWriter({ index: target, action }: BulkOperation): IndexWriter {
    const index = writableIndex(storage, target, action !== 'delete');
    const writer = obtain(byIndex, index.name, () => new IndexWriter(storage, index));
    byTarget.set(target, writer);
    return writer;
  }

  const items = operations.map((operation): BulkItem => {
    const id = operation.id ?? randomBytes(15).toString('base64url');
    try {
      checkId(id);
      return apply(byTarget.get(operation.index) ?? openWriter(operation), operation, id);
    } catch (error) {
      if (!(error instanceof EngineError) || error.status >= 500) throw error;
      return {
        _index: operation.index,
        _id: id,
        status: error.status,
        error: { type: error.type, reason: error.message },
      };
    }
  });
  for (const writer of byIndex.values()) writer.commit(refresh);
  return items;
}

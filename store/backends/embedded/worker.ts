import { parentPort, workerData } from 'node:worker_threads';
import type { TableRequest } from '@/engine';
import { Engine } from '@/engine';
import { errorReply, handleRest, type RestReply, type RestRequest } from '@/engine/rest/rest';
import { CodedError, codeOf, messageOf } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { Table } from '@/lib/table';
import { ChangeWatcher } from './change-watcher';
import { EmbeddedBackend } from './embedded-backend';

// The far side of `EngineThread`.

export interface WorkerSetup {
  file: string;
  cacheBytes?: number;
  /** Given to a thread that answers REST requests, which change observations behind the store's back. */
  systemsFile?: string;
}

export interface Reply {
  id: number;
  result?: unknown;
  error?: { message: string; code?: string; type?: string; status?: number };
}

const { file, cacheBytes, systemsFile, cancelled }: WorkerSetup & { cancelled: Int32Array } = workerData;
const watcher = systemsFile === undefined ? undefined : new ChangeWatcher(systemsFile);
const engine = new Engine(file, {
  cacheBytes,
  guard: watcher?.guard,
  onChange: (index) => watcher?.beforeCommit(index),
});
const backend = new EmbeddedBackend(engine);

let currentId = 0;
const signal = {
  get aborted() {
    return Atomics.load(cancelled, 0) === currentId;
  },
};

function rest(request: RestRequest): RestReply {
  try {
    return handleRest(engine, request, () => signal.aborted);
  } catch (error) {
    return errorReply(new CodedError(500, 'exception', messageOf(error)));
  } finally {
    watcher?.afterRequest(engine);
  }
}

/** Memory that moves to the other thread with the next reply. A copy would double it until the next collection. */
const handedOver: ArrayBuffer[] = [];

async function readTable(index: string, request: TableRequest): Promise<Table> {
  const table = await backend.readTable(index, request);
  for (const { codes } of table.columns.values())
    if (codes.buffer instanceof ArrayBuffer) handedOver.push(codes.buffer);
  return table;
}

const calls = {
  rest,
  putTemplate: backend.putTemplate.bind(backend),
  putMapping: backend.putMapping.bind(backend),
  write: backend.write.bind(backend),
  search: (expression: string, body: JsonObject) => backend.search(expression, body, signal),
  writeTables: backend.writeTables.bind(backend),
  readTable,
  readRuns: backend.readRuns.bind(backend),
  listIndices: backend.listIndices.bind(backend),
  deleteIndices: backend.deleteIndices.bind(backend),
  compact: backend.compact.bind(backend),
  createIndex: backend.createIndex.bind(backend),
  updateAliases: backend.updateAliases.bind(backend),
  close() {
    engine.close();
    watcher?.close();
  },
};

export type Calls = typeof calls;

parentPort?.on('message', async ({ id, name, args }: { id: number; name: keyof Calls; args: unknown[] }) => {
  currentId = id;
  const reply = (body: Omit<Reply, 'id'>) => parentPort?.postMessage({ id, ...body }, handedOver.splice(0));
  try {
    reply({ result: await Reflect.apply(calls[name], undefined, args) });
  } catch (error) {
    const detail = error instanceof CodedError ? { type: error.type, status: error.status } : { code: codeOf(error) };
    reply({ error: { message: messageOf(error), ...detail } });
  }
});

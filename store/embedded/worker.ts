import { parentPort, workerData } from 'node:worker_threads';
import { Engine, type EngineOptions } from '@/engine/engine';
import { EngineError } from '@/engine/errors';
import type { JsonObject } from '@/engine/json';
import { errorReply, handleRest, type RestReply, type RestRequest } from '@/engine/rest/rest';
import { codeOf, messageOf } from '../errors';
import { dayOfIndex } from '../observation';
import { EmbeddedBackend } from './embedded-backend';

// The far side of `EngineThread`.

export interface WorkerSetup {
  file: string;
  options: EngineOptions;
  cancelled: Int32Array;
}

export interface Reply {
  id: number;
  result?: unknown;
  error?: { message: string; code?: string; type?: string; status?: number };
}

const { file, options, cancelled }: WorkerSetup = workerData;
const changedIndices = new Set<string>();
const engine = new Engine(file, { ...options, onChange: (index) => changedIndices.add(index) });
const backend = new EmbeddedBackend(engine);

let currentId = 0;
const signal = {
  get aborted() {
    return Atomics.load(cancelled, 0) === currentId;
  },
};

function answer(request: RestRequest): RestReply {
  try {
    return handleRest(engine, request, () => signal.aborted);
  } catch (error) {
    return errorReply(new EngineError(500, 'exception', messageOf(error)));
  }
}

/** Also says which indices of observations the request changed, even if it then failed. */
function rest(request: RestRequest): { reply: RestReply; changed: string[] } {
  changedIndices.clear();
  const reply = answer(request);
  const changed = [...changedIndices].filter((index) => dayOfIndex(index) !== undefined);
  // A report made before the next refresh would be kept as if it had seen the change.
  for (const index of changed)
    if (engine.indices.resolve(index, { ignoreUnavailable: true }).length > 0) engine.indices.refresh(index);
  return { reply, changed };
}

const calls = {
  rest,
  putTemplate: backend.putTemplate.bind(backend),
  write: backend.write.bind(backend),
  search: (expression: string, body: JsonObject) => backend.search(expression, body, signal),
  writeTables: backend.writeTables.bind(backend),
  readTable: backend.readTable.bind(backend),
  listIndices: backend.listIndices.bind(backend),
  deleteIndices: backend.deleteIndices.bind(backend),
  compact: backend.compact.bind(backend),
  close: backend.close.bind(backend),
};

export type Calls = typeof calls;

parentPort?.on('message', async ({ id, name, args }: { id: number; name: keyof Calls; args: unknown[] }) => {
  currentId = id;
  const reply = (body: Omit<Reply, 'id'>) => parentPort?.postMessage({ id, ...body });
  try {
    reply({ result: await Reflect.apply(calls[name], undefined, args) });
  } catch (error) {
    const detail = error instanceof EngineError ? { type: error.type, status: error.status } : { code: codeOf(error) };
    reply({ error: { message: messageOf(error), ...detail } });
  }
});

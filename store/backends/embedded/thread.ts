import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { CodedError } from '@/lib/errors';
import { PACKAGE_ROOT } from '@/lib/sqlite';
import type { Calls, Reply, WorkerSetup } from './worker';

/** The writer reads only to find ids and to merge. */
export const WRITER_CACHE_BYTES = 32 * 2 ** 20;

/** An engine in a worker thread, with its own connection to the file. It starts on first use, and again if it dies. */
export class EngineThread {
  private worker: Worker | undefined;
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  /** Holds the number of a call that is no longer wanted. The worker is busy, so only shared memory can tell it. */
  private readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  private lastId = 0;
  private isClosed = false;

  constructor(private readonly setup: WorkerSetup) {}

  get isIdle(): boolean {
    return this.waiting.size === 0;
  }

  /** Starting takes a third of a second, which the caller can spend on other work. */
  warmUp(): void {
    if (!this.isClosed) this.worker ??= this.start();
  }

  call<Name extends keyof Calls>(name: Name, args: Parameters<Calls[Name]>, signal?: AbortSignal) {
    this.lastId = (this.lastId % 2 ** 30) + 1;
    const id = this.lastId;
    const cancel = () => Atomics.store(this.cancelled, 0, id);
    signal?.addEventListener('abort', cancel);
    return new Promise<Awaited<ReturnType<Calls[Name]>>>((resolve, reject) => {
      // A report can outlive its client. Starting the thread again for it would keep the process alive for ever.
      if (this.isClosed) throw new DOMException('the engine has been closed', 'AbortError');
      this.worker ??= this.start();
      this.worker.postMessage({ id, name, args });
      this.waiting.set(id, { resolve, reject });
    }).finally(() => signal?.removeEventListener('abort', cancel));
  }

  /** Calls are answered in order, so this lets a write that is in hand finish. */
  async close(): Promise<void> {
    const closing = this.worker && !this.isClosed && this.call('close', []);
    this.isClosed = true;
    await closing;
    await this.worker?.terminate();
  }

  private start(): Worker {
    const workerData = { ...this.setup, cancelled: this.cancelled };
    const worker = new Worker(join(PACKAGE_ROOT, 'dist', 'engine-worker.js'), { workerData });
    worker.on('message', ({ id, result, error }: Reply) => {
      const call = this.waiting.get(id);
      this.waiting.delete(id);
      if (!error) call?.resolve(result);
      else if (error.type) call?.reject(new CodedError(error.status ?? 500, error.type, error.message));
      else call?.reject(Object.assign(new Error(error.message), { code: error.code }));
    });
    const fail = (error: Error) => {
      if (this.worker !== worker) return;
      this.worker = undefined;
      for (const { reject } of this.waiting.values()) reject(error);
      this.waiting.clear();
    };
    worker.on('error', fail);
    worker.on('exit', () => fail(new Error("the engine's thread has stopped")));
    return worker;
  }
}

import { join } from 'node:path';
import { isWrite, type RestReply, type RestRequest } from '@/engine/rest/rest';
import { DAY } from '@/engine/time/duration';
import { dayOfIndex } from '../observation';
import { ENGINE_FILE, type Store } from '../store';
import { EngineThread, WRITER_CACHE_BYTES } from './thread';

/** A thread that is given one request at a time, so that one dropped while it waits is never started. */
class Lane {
  private last: Promise<unknown> = Promise.resolve();

  constructor(readonly thread: EngineThread) {}

  send(request: RestRequest, signal?: AbortSignal) {
    const result = this.last.then(() => {
      signal?.throwIfAborted();
      return this.thread.call('rest', [request], signal);
    });
    this.last = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    await this.last;
    await this.thread.close();
  }
}

/**
 * The engine's REST API over a store's data, on threads of its own so that it never holds up the poller or a page.
 * All reading is on one thread, as that is where scrolls live.
 */
export class RestThreads {
  private readonly reader: Lane;
  private readonly writer: Lane;

  constructor(private readonly store: Store) {
    const file = join(store.folder, ENGINE_FILE);
    this.reader = new Lane(new EngineThread(file));
    this.writer = new Lane(new EngineThread(file, { cacheBytes: WRITER_CACHE_BYTES }));
  }

  async handle(request: RestRequest, signal?: AbortSignal): Promise<RestReply> {
    const { reply, changed } = await (isWrite(request) ? this.writer : this.reader).send(request, signal);
    for (const index of changed) this.recordChange(index);
    return reply;
  }

  async close(): Promise<void> {
    await Promise.all([this.reader.close(), this.writer.close()]);
  }

  /** Reports keep what they work out from a day until they are told that it has changed. */
  private recordChange(index: string): void {
    const [system = '', day] = [/bikes-(\w+)-/.exec(index)?.[1], dayOfIndex(index)];
    if (day === undefined || !this.store.systems.find(system)) return;
    this.store.changes.record(system, [{ first: day * DAY, last: (day + 1) * DAY - 1 }]);
  }
}

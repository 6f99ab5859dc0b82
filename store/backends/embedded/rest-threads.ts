import { join } from 'node:path';
import { isWrite, type RestReply, type RestRequest } from '@/engine/rest/rest';
import { ENGINE_FILE, SYSTEMS_FILE } from '../../store';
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

  constructor(folder: string) {
    const [file, systemsFile] = [join(folder, ENGINE_FILE), join(folder, SYSTEMS_FILE)];
    this.reader = new Lane(new EngineThread({ file, systemsFile }));
    this.writer = new Lane(new EngineThread({ file, systemsFile, cacheBytes: WRITER_CACHE_BYTES }));
  }

  handle(request: RestRequest, signal?: AbortSignal): Promise<RestReply> {
    return (isWrite(request) ? this.writer : this.reader).send(request, signal);
  }

  async close(): Promise<void> {
    await Promise.all([this.reader.close(), this.writer.close()]);
  }
}

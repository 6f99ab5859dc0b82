import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { BulkOperation, TableRequest } from '@/engine';
import type { JsonObject } from '@/lib/json';
import type { RunTable } from '@/lib/runs';
import type { Table } from '@/lib/table';
import type { Backend } from '../backend';
import { EngineThread, WRITER_CACHE_BYTES } from './thread';

const READERS = 2;
/** How long a search waits for the reader that has it cached, before it takes any. */
const PATIENCE_MS = 40;

interface Waiter {
  /** Undefined when any will do. */
  preferred: EngineThread | undefined;
  start(reader: EngineThread): void;
}

/** The engine, off the main thread: one thread writes and merges, two search. A long search or merge holds up no other. */
export class ThreadedBackend implements Backend {
  private readonly writer: EngineThread;
  private readers: EngineThread[];
  private readonly queue = new Set<Waiter>();
  private readonly lastReaders = new LRUCache<number, EngineThread>({ max: 2000 });

  constructor(file: string) {
    this.writer = new EngineThread({ file, cacheBytes: WRITER_CACHE_BYTES });
    this.readers = Array.from({ length: READERS }, () => new EngineThread({ file }));
  }

  /** The writer then reads too, as each reader would cost a third of a second to start. */
  dedicateToImport() {
    this.readers = [];
    this.writer.warmUp();
  }

  putTemplate(name: string, body: JsonObject) {
    return this.writer.call('putTemplate', [name, body]);
  }

  putMapping(index: string, mappings: JsonObject) {
    return this.writer.call('putMapping', [index, mappings]);
  }

  write(operations: BulkOperation[]) {
    return this.writer.call('write', [operations]);
  }

  /** A question goes back to the reader whose cache holds its partial answers. A new one takes whichever is free. */
  search(expression: string, body: JsonObject, signal?: AbortSignal) {
    const question = crc32(expression + JSON.stringify([body.query, body.aggs]));
    return this.read(this.lastReaders.get(question), (reader) => {
      signal?.throwIfAborted();
      this.lastReaders.set(question, reader);
      return reader.call('search', [expression, body], signal);
    });
  }

  writeTables(tables: Map<string, Table | RunTable>) {
    return this.writer.call('writeTables', [tables]);
  }

  readTable(index: string, request: TableRequest) {
    return this.read(undefined, (reader) => reader.call('readTable', [index, request]));
  }

  readRuns(index: string, request: TableRequest) {
    return this.read(undefined, (reader) => reader.call('readRuns', [index, request]));
  }

  listIndices(expression: string) {
    return this.read(undefined, (reader) => reader.call('listIndices', [expression]));
  }

  deleteIndices(names: string[]) {
    return this.writer.call('deleteIndices', [names]);
  }

  compact(name: string) {
    return this.writer.call('compact', [name]);
  }

  createIndex(name: string, body: JsonObject) {
    return this.writer.call('createIndex', [name, body]);
  }

  updateAliases(actions: JsonObject[]) {
    return this.writer.call('updateAliases', [actions]);
  }

  async close() {
    await Promise.all(this.readers.map((reader) => reader.close()));
    await this.writer.close();
  }

  private read<T>(preferred: EngineThread | undefined, work: (reader: EngineThread) => Promise<T>): Promise<T> {
    const run = async (reader: EngineThread) => work(reader);
    if (this.readers.length === 0) return run(this.writer);
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        preferred,
        start: (reader) => {
          clearTimeout(timer);
          run(reader)
            .then(resolve, reject)
            .finally(() => this.dispatch());
        },
      };
      const timer = setTimeout(() => {
        waiter.preferred = undefined;
        this.dispatch();
      }, PATIENCE_MS);
      this.queue.add(waiter);
      // Not at once, so that searches which are asked together are shared out together.
      queueMicrotask(() => this.dispatch());
    });
  }

  private dispatch(): void {
    for (const waiter of this.queue) {
      if (!this.readers.some(({ isIdle }) => isIdle)) return;
      const reader = waiter.preferred ?? this.spareReader();
      if (reader?.isIdle && this.queue.delete(waiter)) waiter.start(reader);
    }
  }

  /** An idle reader, and if there is a choice one that no search is waiting for. */
  private spareReader(): EngineThread | undefined {
    const wanted = new Set([...this.queue].map(({ preferred }) => preferred));
    const idle = this.readers.filter(({ isIdle }) => isIdle);
    return idle.find((reader) => !wanted.has(reader)) ?? idle[0];
  }
}

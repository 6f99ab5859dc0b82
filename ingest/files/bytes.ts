import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

export type Bytes = AsyncIterable<Buffer>;

export const CHUNK_SIZE = 256 * 1024;

export const asBuffer = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  Buffer.from(buffer, byteOffset, byteLength);

/** Feeds `bytes` into a stream. A failure on either side surfaces where the stream is read. */
export function feed<Sink extends Writable>(bytes: Bytes, sink: Sink): Sink {
  pipeline(Readable.from(bytes), sink).catch(() => {});
  return sink;
}

/** The same chunks, for a reader that may stop early without ending them for the next. */
export const lent = (chunks: AsyncIterator<Buffer>): Bytes => ({
  [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }),
});

/** At least `size` of a stream's start, if it has that much; and the whole stream again, that start included. */
export async function peek<Chunk extends Buffer | string>(chunks: AsyncIterable<Chunk>, size: number) {
  const iterator = chunks[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  let isWhole = false;
  for (let length = 0; length < size && !isWhole; ) {
    const next = await iterator.next();
    if (next.done) isWhole = true;
    else length += head[head.push(next.value) - 1]?.length ?? 0;
  }
  async function* all(): AsyncGenerator<Chunk> {
    for (const chunk of head) yield chunk;
    if (!isWhole) yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, isWhole, all: all() };
}

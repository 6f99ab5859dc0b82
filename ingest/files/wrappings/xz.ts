import { createRequire } from 'node:module';
import { asBuffer, type Bytes } from '../bytes';
import { damaged } from './unpacking';

/** Where a stream says which check it has. */
const CHECK_AT = 7;
const SHA_256 = 0x0a;

/** A copy of the library decodes one stream at a time, so a file inside another would wait for ever on a shared one. */
function ownDecoder(): typeof import('xz-decompress') {
  const load = createRequire(import.meta.url);
  const library = load('xz-decompress');
  delete load.cache[load.resolve('xz-decompress')];
  return library;
}

/** Cuts after every "YZ", with which a stream ends, so that the decoder is never handed the start of the next. */
async function* cutAtEndings(bytes: Bytes): AsyncGenerator<Buffer> {
  for await (const chunk of bytes) {
    for (let start = 0; start < chunk.length; ) {
      const found = chunk.indexOf('YZ', start);
      const end = start === 0 && chunk.indexOf('Z') === 0 ? 1 : found < 0 ? chunk.length : found + 2;
      yield chunk.subarray(start, end);
      start = end;
    }
  }
}

/** Files that were joined end to end are several streams, with or without zeros between them. */
export async function* unxz(bytes: Bytes): AsyncGenerator<Buffer> {
  const { XzReadableStream } = ownDecoder();
  const pieces = cutAtEndings(bytes);
  for (let first = await pieces.next(); !first.done; first = await pieces.next()) {
    const start = first.value.findIndex((byte) => byte !== 0);
    if (start < 0) continue;
    const opening = first.value.subarray(start);
    if (opening[CHECK_AT] === SHA_256)
      throw new Error('it is xz with a SHA-256 check, which cannot be read here: unpack it first');
    let outerFailure: unknown;
    const packed = new ReadableStream<Uint8Array>(
      {
        start: (controller) => controller.enqueue(opening),
        async pull(controller) {
          const next = await pieces.next().catch((error) => {
            outerFailure = error;
            throw error;
          });
          if (next.done) controller.close();
          else controller.enqueue(next.value);
        },
      },
      { highWaterMark: 0 },
    );
    const reader = new XzReadableStream(packed).getReader();
    const read = () => reader.read().catch(() => Promise.reject(outerFailure ?? damaged('xz')));
    for (let next = await read(); !next.done; next = await read()) yield asBuffer(next.value);
  }
}

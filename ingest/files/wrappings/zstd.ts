import { ZSTDDecoder } from 'zstddec/stream';
import { asBuffer, type Bytes } from '../bytes';
import { damaged } from './unpacking';

/** Small, as the piece in hand has to be decoded to its end before the decoder can be let go. */
const PIECE_SIZE = 8 * 1024;
/** The decoder reports an error only by making no progress. The seam between two frames is a few such steps. */
const MAX_IDLE_STEPS = 8;

export async function* unzstd(bytes: Bytes): AsyncGenerator<Buffer> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  const chunks = bytes[Symbol.asyncIterator]();
  // The decoder takes its input without waiting, at most one piece a step, so one is always kept ready.
  const ready: Buffer[] = [];
  let idleSteps = 0;
  function* pieces(): Generator<Buffer> {
    for (let piece = ready.shift(); piece; piece = ready.shift()) {
      idleSteps = 0;
      yield piece;
    }
  }
  const steps = decoder.decodeStreaming(pieces());
  function step(): Uint8Array | undefined {
    try {
      const { done, value } = steps.next();
      if (done) return undefined;
      idleSteps = value.length > 0 ? 0 : idleSteps + 1;
      if (idleSteps <= MAX_IDLE_STEPS) return value;
    } catch {
      // The input ended within a frame.
    }
    throw damaged('zstd');
  }

  try {
    for (;;) {
      while (ready.length === 0) {
        const next = await chunks.next();
        if (next.done) break;
        for (let i = 0; i < next.value.length; i += PIECE_SIZE) ready.push(next.value.subarray(i, i + PIECE_SIZE));
      }
      const plain = step();
      if (!plain) return;
      if (plain.length > 0) yield asBuffer(plain);
    }
  } finally {
    // It frees its memory only when its input runs out.
    ready.length = 0;
    try {
      while (step());
    } catch {
      // Nobody wants the rest.
    }
  }
}

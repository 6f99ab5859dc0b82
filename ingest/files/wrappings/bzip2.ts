import decoder from 'unbzip2-stream/lib/bzip2.js';
import { type Bytes, CHUNK_SIZE } from '../bytes';
import { damaged } from './unpacking';

/** More than any packed block, as the decoder cannot wait for input within one. */
const READ_AHEAD = 2 ** 20;

export async function* bunzip2(bytes: Bytes): AsyncGenerator<Buffer> {
  const chunks = bytes[Symbol.asyncIterator]();
  let packed: Buffer = Buffer.alloc(0);
  let position = 0;
  /** The bits that have been taken from `packed` and not yet given out. */
  let [held, heldCount] = [0, 0];
  let hasEnded = false;

  async function readAhead(): Promise<void> {
    while (!hasEnded && packed.length - position < READ_AHEAD) {
      const next = await chunks.next();
      if (next.done) hasEnded = true;
      else [packed, position] = [Buffer.concat([packed.subarray(position), next.value]), 0];
    }
  }

  /** Null skips to the next whole byte. */
  function bits(wanted: number | null): number {
    const count = wanted ?? heldCount;
    if (count > 24) return (bits(count - 16) << 16) | bits(16);
    for (; heldCount < count; heldCount += 8) held = (held << 8) | packed.readUInt8(position++);
    heldCount -= count;
    return (held >>> heldCount) & ((1 << count) - 1);
  }

  const plain: Buffer[] = [];
  let chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  let length = 0;
  function handOver(): void {
    plain.push(chunk.subarray(0, length));
    [chunk, length] = [Buffer.allocUnsafe(CHUNK_SIZE), 0];
  }
  function write(byte: number): void {
    chunk[length++] = byte;
    if (length === CHUNK_SIZE) handOver();
  }

  let work = new Int32Array(0);
  // Null between streams: parallel packers write many, end to end.
  let checksum: number | null = null;
  for (await readAhead(); checksum !== null || position < packed.length; await readAhead()) {
    try {
      if (checksum === null) work = new Int32Array(100_000 * decoder.header(bits));
      checksum = decoder.decompress(bits, write, work, work.length, checksum ?? 0);
    } catch {
      throw damaged('bzip2');
    }
    if (length > 0) handOver();
    yield* plain.splice(0);
  }
}

import { createGunzip } from 'node:zlib';
import { type Bytes, CHUNK_SIZE, feed } from '../bytes';

export async function* gunzip(bytes: Bytes): AsyncGenerator<Buffer> {
  yield* feed(bytes, createGunzip({ chunkSize: 4 * CHUNK_SIZE }));
}

import { createWriteStream, rmSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

/** An import reads its input twice, so a pipe is copied to a file, which lasts as long as the process. */
export async function spool(pipe: Readable, signal: AbortSignal | undefined): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'rackwatch-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'input');
  await pipeline(pipe, createWriteStream(path), { signal }).catch((error) => {
    signal?.throwIfAborted();
    throw error;
  });
  return path;
}

import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Bytes } from './bytes';

/** What an archive holds, which may be another archive. Its bytes can be read once, before the next is asked for. */
export interface Member {
  name: string;
  modified: number;
  /** When it was committed, if it is a version from a git history. It dates whatever has no time of its own. */
  takenAt?: number;
  bytes: Bytes;
  /** Set if these very bytes are a file on disk. */
  path?: string;
}

/** A file that is no archive: on disk, a member of one, or a sheet or database table written as CSV. */
export interface Entry extends Member {
  /** Its first bytes. */
  head: Buffer;
}

/** What lies beside data in folders and archives, and is plainly not data. */
export const isClutter = (name: string) =>
  /(^|[/\\])(\.[^./\\]|__MACOSX|~\$)|(^|[/\\])(readme|licen[cs]e|notice|thumbs\.db)[^/\\]*$|\.(md|pdf|png|jpe?g|py|ipynb|sh|(db|sqlite)3?-(wal|shm|journal))$/i.test(
    name,
  );

/** For formats whose directory is at the end. `use` gets a path, which is a temporary copy if need be. */
export async function* onDisk<T>(
  member: Pick<Member, 'bytes' | 'path'>,
  use: (path: string) => AsyncIterable<T>,
): AsyncGenerator<T> {
  if (member.path) return yield* use(member.path);
  const folder = await mkdtemp(join(tmpdir(), 'rackwatch-'));
  try {
    const path = join(folder, 'member');
    await pipeline(member.bytes, createWriteStream(path));
    yield* use(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

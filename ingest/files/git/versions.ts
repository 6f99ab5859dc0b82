import { Readable } from 'node:stream';
import { CHUNK_SIZE } from '../bytes';
import type { Member } from '../entry';
import { contentsOf, type Version } from './repository';

/** Versions to read from a clone, in order. */
export interface GitSource {
  repository: string;
  versions: Version[];
}

/** Whether `later` is `earlier` with more lines at its end, and so holds all of its rows. */
export const extendsLines = (earlier: Buffer, later: Buffer) =>
  later.length > earlier.length && earlier.at(-1) === 0x0a && later.subarray(0, earlier.length).equals(earlier);

function* chunksOf(content: Buffer): Generator<Buffer> {
  for (let start = 0; start < content.length; start += CHUNK_SIZE) yield content.subarray(start, start + CHUNK_SIZE);
}

/** Each version as a file of its own, but for those that the next only adds to. */
export async function* readVersions(
  { name }: { name: string },
  { repository, versions }: GitSource,
  onRead: (bytes: number) => void,
): AsyncGenerator<Member> {
  const memberOf = ([{ path, commit, time }, content]: [Version, Buffer]): Member => ({
    name: `${name}/${path}@${commit}`,
    modified: time,
    takenAt: time,
    bytes: Readable.from(chunksOf(content)),
  });
  let held: [Version, Buffer] | undefined;
  for await (const next of contentsOf(repository, versions)) {
    const [version, content] = next;
    if (held && !(held[0].path === version.path && extendsLines(held[1], content))) yield memberOf(held);
    held = next;
    onRead(content.length);
  }
  if (held) yield memberOf(held);
}

import { createReadStream } from 'node:fs';
import { type Bytes, CHUNK_SIZE, peek } from './bytes';
import { type Entry, type Member, onDisk } from './entry';
import { readVersions } from './git/versions';
import type { Input } from './inputs';
import type { Unpacking } from './wrappings/unpacking';

export { type Entry, onDisk };

const MAX_DEPTH = 5;
const HEAD_SIZE = 4096;
/** Real snapshots shrink a few hundredfold at best; only a file built to unpack without end goes past this. */
const maxUnpacked = (packedSize: number) => 256 * 2 ** 20 + 600 * packedSize;

interface Wrapping<Open> {
  /** How a file of this kind begins, read as Latin-1. */
  start: RegExp;
  /** Each is loaded on first use, so that a plain import pays for none of them. */
  load(): Promise<Open>;
}

const COMPRESSIONS: Wrapping<(bytes: Bytes) => AsyncGenerator<Buffer>>[] = [
  // biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are the formats' signatures
  { start: /^\x1f\x8b/, load: async () => (await import('./wrappings/gzip')).gunzip },
  { start: /^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/, load: async () => (await import('./wrappings/zstd')).unzstd },
  { start: /^\xfd7zXZ\0/, load: async () => (await import('./wrappings/xz')).unxz },
  { start: /^BZh[1-9](1AY&SY|\x17rE8P)/, load: async () => (await import('./wrappings/bzip2')).bunzip2 },
];

const CONTAINERS: Wrapping<(whole: Member, unpacking: Unpacking) => AsyncIterable<Member>>[] = [
  { start: /^PK\x03\x04/, load: async () => (await import('./wrappings/zip')).zipMembers },
  // biome-ignore-end lint/suspicious/noControlCharactersInRegex: as above
  { start: /^7z\xbc\xaf\x27/, load: async () => (await import('./wrappings/seven-zip')).sevenZipMembers },
  { start: /^SQLite format 3\0/, load: async () => (await import('./wrappings/database')).databaseTables },
  { start: /^.{257}ustar/s, load: async () => (await import('./wrappings/tar')).tarMembers },
];

async function withHead(member: Member): Promise<Entry> {
  const { head, all } = await peek(member.bytes, 512);
  const size = head.reduce((sum, { length }) => sum + length, 0);
  return { ...member, bytes: all, head: Buffer.concat(head, Math.min(HEAD_SIZE, size)) };
}

/**
 * The plain files in an input, through any mix of wrappings, each known by its first bytes and not its name.
 * An archive inside another that is broken goes to `onBroken`, and the rest is still read.
 */
export async function* unpack(
  input: Input,
  onRead: (bytes: number) => void,
  onBroken: (name: string, error: unknown) => void,
): AsyncGenerator<Entry> {
  const limit = maxUnpacked(input.size);
  let unpacked = 0;

  async function* metered(bytes: Bytes): Bytes {
    for await (const chunk of bytes) {
      unpacked += chunk.length;
      if (unpacked > limit) {
        const size = Math.round(limit / 2 ** 20);
        throw new Error(`it unpacks to more than ${size} MB, far beyond what real data of its size does`);
      }
      yield chunk;
    }
  }
  const unpacking: Unpacking = { ...input.tables, metered, withHead };

  async function* openEach(members: AsyncIterable<Member>, depth: number): AsyncGenerator<Entry> {
    for await (const member of members) {
      try {
        yield* open(member, depth);
      } catch (error) {
        if (unpacked > limit) throw error;
        onBroken(member.name, error);
      }
    }
  }

  async function* open(member: Member, depth: number): AsyncGenerator<Entry> {
    if (depth > MAX_DEPTH) throw new Error(`it has archives more than ${MAX_DEPTH} deep`);
    const entry = await withHead(member);
    const text = entry.head.toString('latin1', 0, 512);
    const compression = COMPRESSIONS.find(({ start }) => start.test(text));
    if (compression) {
      const plain = (await compression.load())(entry.bytes);
      try {
        return yield* open({ ...member, path: undefined, bytes: metered(plain) }, depth + 1);
      } finally {
        // A reader may stop early, and a decoder's memory is not all the garbage collector's to free.
        await plain.return(undefined);
      }
    }
    const container = CONTAINERS.find(({ start }) => start.test(text));
    if (container) yield* openEach((await container.load())(entry, unpacking), depth + 1);
    else yield entry;
  }

  if (input.git) return yield* openEach(readVersions(input, input.git, onRead), 0);
  const file = createReadStream(input.path, { highWaterMark: CHUNK_SIZE });
  async function* counted(): Bytes {
    for await (const chunk of file) {
      onRead(chunk.length);
      yield chunk;
    }
  }
  try {
    yield* open(
      { name: input.name, modified: input.modified, takenAt: input.takenAt, path: input.path, bytes: counted() },
      0,
    );
  } finally {
    file.destroy();
  }
}

import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, type Transform, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import tar from 'tar-stream';
import yauzl from 'yauzl';
import { type Bytes, peek } from './bytes';
import { type Input, isClutter } from './inputs';

/** A file that is no archive: on disk, or a member of one. Its bytes can be read once, before the next entry is asked for. */
export interface Entry {
  name: string;
  modified: number;
  bytes: Bytes;
  /** Its first bytes. */
  head: Buffer;
  /** Set if these very bytes are a file on disk. */
  path?: string;
}

/** An archive that cannot be read any further. */
class BrokenArchive extends Error {}

const CHUNK_SIZE = 256 * 1024;
const MAX_DEPTH = 5;
/** Real snapshots shrink a few hundredfold at best; only a file built to unpack without end goes past this. */
const maxUnpacked = (packedSize: number) => 256 * 2 ** 20 + 600 * packedSize;

const startsWith = (head: Buffer, text: string, offset = 0) =>
  head.toString('latin1', offset, offset + text.length) === text;

/** Feeds `bytes` into a stream. A failure on either side surfaces where the stream is read. */
function feed<Sink extends Writable | Transform | tar.Extract>(bytes: Bytes, sink: Sink): Sink {
  pipeline(Readable.from(bytes), sink).catch(() => {});
  return sink;
}

/** For formats whose directory is at the end. `use` gets a path, which is a temporary copy if need be. */
export async function* onDisk<T>(
  entry: Pick<Entry, 'bytes' | 'path'>,
  use: (path: string) => AsyncIterable<T>,
): AsyncGenerator<T> {
  if (entry.path) return yield* use(entry.path);
  const folder = await mkdtemp(join(tmpdir(), 'rackwatch-'));
  try {
    const path = join(folder, 'member');
    await pipeline(entry.bytes, createWriteStream(path));
    yield* use(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

type Member = Omit<Entry, 'head'>;

async function* buffersOf(chunks: AsyncIterable<unknown>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) if (Buffer.isBuffer(chunk)) yield chunk;
}

async function* tarMembers({ name, bytes }: Member): AsyncGenerator<Member> {
  for await (const member of feed(bytes, tar.extract())) {
    const { header } = member;
    const chunks = buffersOf(member);
    // With no `return`, a reader that stops early cannot destroy the archive's stream.
    const bytes = { [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) };
    if (header.type === 'file' && !isClutter(header.name)) {
      yield { name: `${name}/${header.name}`, modified: header.mtime?.getTime() ?? 0, bytes };
    }
    for await (const _ of bytes);
  }
}

async function* zipMembers(name: string, path: string): AsyncGenerator<Member> {
  const zip = await yauzl.openPromise(path, { autoClose: false });
  try {
    const entries = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    if (entries.some(({ fileName }) => fileName === '[Content_Types].xml' || fileName === 'mimetype')) {
      throw new BrokenArchive('it is a spreadsheet workbook: save the sheet as CSV');
    }
    for (const entry of entries.sort((a, b) => (a.fileName < b.fileName ? -1 : 1))) {
      if (entry.fileName.endsWith('/') || isClutter(entry.fileName)) continue;
      const bytes = await zip.openReadStreamPromise(entry);
      try {
        yield { name: `${name}/${entry.fileName}`, modified: entry.getLastModDate().getTime(), bytes };
      } finally {
        bytes.destroy();
      }
    }
  } finally {
    zip.close();
  }
}

/**
 * The plain files in an input, through any mix of gzip, tar and zip, each known by its first bytes and not its name.
 * An archive inside another that is broken goes to `onBroken`, and the rest is still read.
 */
export async function* unpack(
  input: Input,
  onRead: (bytes: number) => void,
  onBroken: (name: string, error: unknown) => void,
) {
  let allowance = maxUnpacked(input.size);

  async function* metered(bytes: Bytes): Bytes {
    for await (const chunk of bytes) {
      allowance -= chunk.length;
      if (allowance < 0)
        throw new BrokenArchive(
          `it unpacks to more than ${Math.round(maxUnpacked(input.size) / 2 ** 20)} MB, far beyond what real data of its size does`,
        );
      yield chunk;
    }
  }

  async function* open(member: Member, depth: number): AsyncGenerator<Entry> {
    if (depth > MAX_DEPTH) throw new BrokenArchive(`it has archives more than ${MAX_DEPTH} deep`);
    const peeked = await peek(member.bytes, 512);
    const head = Buffer.concat(
      peeked.head,
      Math.min(
        4096,
        peeked.head.reduce((sum, { length }) => sum + length, 0),
      ),
    );
    const whole = { ...member, bytes: peeked.all };
    if (startsWith(head, '\x1f\x8b')) {
      const bytes = metered(feed(whole.bytes, createGunzip({ chunkSize: 4 * CHUNK_SIZE })));
      return yield* open({ name: member.name, modified: member.modified, bytes }, depth + 1);
    }
    const isZip = startsWith(head, 'PK\x03\x04');
    if (!isZip && !startsWith(head, 'ustar', 257)) return yield { ...whole, head };
    for await (const inner of isZip ? onDisk(whole, (path) => zipMembers(member.name, path)) : tarMembers(whole)) {
      try {
        yield* open(isZip ? { ...inner, bytes: metered(inner.bytes) } : inner, depth + 1);
      } catch (error) {
        if (allowance < 0) throw error;
        onBroken(inner.name, error);
      }
    }
  }

  const file = createReadStream(input.path, { highWaterMark: CHUNK_SIZE });
  async function* counted(): Bytes {
    for await (const chunk of file) {
      onRead(chunk.length);
      yield chunk;
    }
  }
  try {
    yield* open({ name: input.name, modified: input.modified, path: input.path, bytes: counted() }, 0);
  } finally {
    file.destroy();
  }
}

import { ArchiveReader, libarchiveWasm } from 'libarchive-wasm';
import { asBuffer, type Bytes, CHUNK_SIZE, lent } from '../bytes';
import { isClutter, type Member } from '../entry';
import { damaged, type Unpacking } from './unpacking';

/** The library reads an archive only from memory. What it unpacks is streamed. */
const MAX_PACKED = 512 * 2 ** 20;
const START_HEADER_SIZE = 32;

async function readWhole(bytes: Bytes): Promise<Int8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > MAX_PACKED) throw new Error('it is a 7z archive of more than 512 MB: unpack it first');
    chunks.push(chunk);
  }
  const whole = Buffer.concat(chunks.splice(0));
  // The directory is at the end, and the library takes an archive that has lost it for an empty one.
  const hasDirectory =
    size >= START_HEADER_SIZE && whole.readBigUInt64LE(12) + whole.readBigUInt64LE(20) <= size - START_HEADER_SIZE;
  if (!hasDirectory) throw damaged('7z');
  return new Int8Array(whole.buffer, whole.byteOffset, size);
}

/** Opens the archive in an instance of its own, whose memory goes with it, and says which members are worth reading. */
async function openArchive(bytes: Bytes) {
  const [library, packed] = await Promise.all([libarchiveWasm(), readWhole(bytes)]);
  const listing = new ArchiveReader(library, packed);
  const members = [];
  let isEncrypted = false;
  for (const entry of listing.entries()) {
    // The library turns each letter beyond ASCII into a star.
    const name = entry.getPathname().replaceAll('*', '?');
    const isWanted = entry.getFiletype() === 'File' && !isClutter(name);
    isEncrypted ||= entry.isEncrypted();
    members.push({ name, isWanted, modified: entry.getModificationTime() });
  }
  const failure = library.error_string(listing.archive);
  listing.free();
  if (isEncrypted || /encrypted/.test(failure)) throw new Error('it is locked with a password: unpack it first');
  if (members.length === 0) throw damaged('7z');
  const last = members.findLastIndex(({ isWanted }) => isWanted);
  return { members: members.slice(0, last + 1), archive: new ArchiveReader(library, packed) };
}

async function* contentOf(archive: ArchiveReader): Bytes {
  function read(): Int8Array {
    try {
      return archive.readData(CHUNK_SIZE);
    } catch (error) {
      throw /support/i.test(String(error))
        ? new Error('it is packed by a method of 7z that cannot be read here: unpack it first')
        : damaged('7z');
    }
  }
  for (let chunk = read(); chunk.length > 0; chunk = read()) yield asBuffer(chunk);
}

export async function* sevenZipMembers(whole: Member, { metered }: Unpacking): AsyncGenerator<Member> {
  const { members, archive } = await openArchive(whole.bytes);
  for (const member of members) {
    if (!archive.nextEntry()) throw damaged('7z');
    const { name, modified, isWanted } = member;
    const bytes = lent(metered(contentOf(archive))[Symbol.asyncIterator]());
    if (isWanted) yield { name: `${whole.name}/${name}`, modified, takenAt: whole.takenAt, bytes };
    // Members are packed as one stream, so even what is passed over is unpacked, and counts.
    if (member !== members.at(-1)) for await (const _ of bytes);
  }
}

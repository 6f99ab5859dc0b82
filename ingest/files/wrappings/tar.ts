import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import tar from 'tar-stream';
import { lent } from '../bytes';
import { isClutter, type Member } from '../entry';

async function* buffersOf(chunks: AsyncIterable<unknown>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) if (Buffer.isBuffer(chunk)) yield chunk;
}

export async function* tarMembers({ name, takenAt, bytes: whole }: Member): AsyncGenerator<Member> {
  const archive = tar.extract();
  // A failure on either side surfaces where the members are read.
  pipeline(Readable.from(whole), archive).catch(() => {});
  for await (const member of archive) {
    const { header } = member;
    const bytes = lent(buffersOf(member));
    if (header.type === 'file' && !isClutter(header.name)) {
      yield { name: `${name}/${header.name}`, modified: header.mtime?.getTime() ?? 0, takenAt, bytes };
    }
    for await (const _ of bytes);
  }
}

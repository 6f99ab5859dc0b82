import { existsSync } from 'node:fs';
import { open, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { FeedError } from '../feeds/errors';
import type { ArchiveMonth } from './archive';
import { type ArchiveClient, Interrupted, type Reply } from './client';

/** Many times the largest city's month. */
const MAX_BYTES = 8 * 2 ** 30;

/**
 * Downloads a month to `target`, going on from whatever an earlier try or run left beside it. Returns false if the
 * archive does not have it after all.
 */
export async function download(
  client: ArchiveClient,
  { month, path, size: listedSize }: ArchiveMonth,
  target: string,
  onProgress: (fraction: number) => void,
): Promise<boolean> {
  if (existsSync(target)) return true;
  const [partFile, tagFile] = [`${target}.part`, `${target}.tag`];
  let have = (await stat(partFile).catch(() => undefined))?.size ?? 0;
  /** By this the host can tell that the file has changed since its start was fetched. */
  let tag = await readFile(tagFile, 'utf8').catch(() => '');

  async function save({ status, headers, body }: Reply): Promise<boolean> {
    if (status === 404) return false;
    const [, start, whole] = /^bytes (\d+)-\d+\/(\d+)$/.exec(headers.get('content-range') ?? '') ?? [];
    const replyTag = headers.get('etag') ?? headers.get('last-modified') ?? '';
    const isSameFile = tag ? replyTag === tag || replyTag === '' : Number(whole) === (listedSize ?? Number(whole));
    if (status === 416 || (status === 206 && !(Number(start) === have && isSameFile))) {
      have = 0;
      throw new Interrupted(`${client.host} cannot go on from where the download stopped`);
    }
    if (status !== 200 && status !== 206) throw new FeedError(`${client.host} answered HTTP ${status}`);
    const stated = headers.has('content-encoding') ? null : headers.get('content-length');
    const size = Number((status === 206 ? whole : stated) ?? listedSize);
    const file = await open(partFile, status === 200 || have === 0 ? 'w' : 'r+');
    try {
      if (status === 200) {
        [have, tag] = [0, replyTag];
        await writeFile(tagFile, tag);
      }
      for await (const chunk of body) {
        if (have > MAX_BYTES) throw new FeedError('the file is larger than 8 GB');
        await file.writev([chunk], have);
        have += chunk.length;
        onProgress(size > 0 ? Math.min(1, have / size) : 0);
      }
    } finally {
      await file.close();
    }
    if (have < size) throw new Interrupted(`the download from ${client.host} was cut short`);
    return true;
  }

  function attempt(): Promise<boolean> {
    const rest = have > 0 && { range: `bytes=${have}-`, ...(tag && { 'if-range': tag }) };
    return client.request(path, { 'accept-encoding': 'identity', ...rest }, save);
  }

  const isThere = await client.persist(month, attempt, () => have);
  if (isThere) await rename(partFile, target);
  await rm(tagFile, { force: true });
  return isThere;
}

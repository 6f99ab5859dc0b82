import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { plural } from '@/lib/values';
import { FeedError } from '../feeds/errors';
import { type Archive, addressSetting, type Network } from './archive';
import type { ArchiveClient } from './client';

const BUCKET = 'bike-sharing-history';
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const MAX_PAGES = 500;

const page = z.object({
  nextPageToken: z.string().nullish(),
  items: z
    .array(z.object({ name: z.string(), size: z.coerce.number().optional(), md5Hash: z.string().optional() }))
    .default([]),
});

async function listBucket(client: ArchiveClient) {
  const query = new URLSearchParams({ maxResults: '1000', fields: 'nextPageToken,items(name,size,md5Hash)' });
  const files = [];
  for (let pages = 1; pages <= MAX_PAGES; pages++) {
    const { items, nextPageToken } = await client.json(`storage/v1/b/${BUCKET}/o?${query}`, page);
    files.push(...items);
    if (!nextPageToken) {
      if (pages > 1) client.tell(`The listing of ${BUCKET} came in ${plural(pages, 'page')}, and all were read.`);
      return files;
    }
    if (nextPageToken === query.get('pageToken')) break;
    query.set('pageToken', nextPageToken);
  }
  throw new FeedError(`the listing at ${client.host} has no end`);
}

const titled = (slug: string) => slug.replaceAll('-', ' ').replace(/(?<!\S)\p{L}/gu, (first) => first.toUpperCase());

export const bikeSharingHistory: Archive = {
  name: BUCKET,
  credit: 'Max Halford, "bike-sharing-history", https://github.com/MaxHalford/bike-sharing-history',
  licence: 'MIT',
  address: () => addressSetting('RACKWATCH_HISTORY_ARCHIVE', 'https://storage.googleapis.com'),
  async list(client) {
    const networks = new Map<string, Omit<Network, 'archive'>>();
    for (const { name, size, md5Hash = '' } of await listBucket(client)) {
      const [, city = '', provider = '', year, monthName = ''] =
        /^([^/]+)\/([^/]+)\/(\d{4})\/(\w+)\.parquet$/.exec(name) ?? [];
      if (!MONTHS.includes(monthName)) continue;
      const id = `${city}/${provider}`;
      obtain(networks, id, () => ({ id, name: titled(provider), city: titled(city), months: [] })).months.push({
        month: `${year}-${String(MONTHS.indexOf(monthName) + 1).padStart(2, '0')}`,
        path: `${BUCKET}/${name.split('/').map(encodeURIComponent).join('/')}`,
        size,
        stamp: `${size} ${md5Hash}`,
      });
    }
    return [...networks.values()];
  },
};

import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { messageOf } from '@/lib/errors';
import { type Archive, type ArchiveMonth, addressSetting } from './archive';
import type { ArchiveClient } from './client';

const FOLDER = 'dumps/by-network/';

const listing = z.array(z.object({ name: z.string(), size: z.number().nullish(), mtime: z.unknown().optional() }));

const lenient = <T>(schema: z.ZodType<T>) => schema.optional().catch(undefined);
const directory = z.object({
  networks: z.array(
    z.object({
      id: z.string(),
      name: lenient(z.string()),
      location: lenient(
        z.object({
          city: lenient(z.string()),
          country: lenient(z.string()),
          latitude: lenient(z.number()),
          longitude: lenient(z.number()),
        }),
      ),
    }),
  ),
});

async function monthsByNetwork(client: ArchiveClient): Promise<Map<string, ArchiveMonth[]>> {
  const months = new Map<string, ArchiveMonth[]>();
  const years = (await client.json(FOLDER, listing)).flatMap(({ name }) => /^\d{4}(?=\/?$)/.exec(name) ?? []);
  for (const year of years) {
    for (const { name, size, mtime } of (await client.jsonIfThere(`${FOLDER}${year}/`, listing)) ?? []) {
      const [, fileYear, month, id] = /^(\d{4})(0[1-9]|1[0-2])-(.+)-stats\.parquet$/.exec(name) ?? [];
      if (id === undefined) continue;
      obtain(months, id, () => []).push({
        month: `${fileYear}-${month}`,
        path: `${FOLDER}${year}/${encodeURIComponent(name)}`,
        size: size ?? undefined,
        stamp: `${size} ${mtime}`,
      });
    }
  }
  return months;
}

/** The listing has only ids. Names and places come from the live API, without which an id still finds its network. */
async function describedNetworks(client: ArchiveClient, reach: (address: string) => ArchiveClient) {
  const address = addressSetting('RACKWATCH_CITYBIKES_NETWORKS', 'https://api.citybik.es/v2/networks');
  try {
    return address ? (await reach(address).json('', directory)).networks : [];
  } catch (error) {
    client.signal?.throwIfAborted();
    client.tell(`CityBikes' networks can be found only by id, as their list could not be read: ${messageOf(error)}.`);
    return [];
  }
}

export const cityBikes: Archive = {
  name: 'CityBikes',
  credit: 'Bike-share data by CityBikes contributors and available from https://data.citybik.es',
  licence: 'ODbL 1.0',
  address: () => addressSetting('RACKWATCH_CITYBIKES_ARCHIVE', 'https://data.citybik.es'),
  async list(client, reach) {
    const byNetwork = await monthsByNetwork(client);
    const described = new Map((await describedNetworks(client, reach)).map((network) => [network.id, network]));
    return [...byNetwork].map(([id, months]) => {
      const { name = id, location: { city = '', country, latitude: lat, longitude: lon } = {} } =
        described.get(id) ?? {};
      const location = lat === undefined || lon === undefined ? undefined : { lat, lon };
      return { id, name, city, country, location, months };
    });
  },
};

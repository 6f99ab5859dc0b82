import { obtain } from '@/lib/arrays';
import { messageOf } from '@/lib/errors';
import { FeedError } from '../feeds/errors';
import type { Archive, Network } from './archive';
import { bikeSharingHistory } from './bike-sharing-history';
import { cityBikes } from './citybikes';
import { ArchiveClient, type ClientOptions } from './client';

/** Where two have the same month, the first is taken: CityBikes has every change, the other a poll each 15 minutes. */
const ARCHIVES = [cityBikes, bikeSharingHistory];

/** The public archives, for the length of one search or one fetch. */
export class Library {
  /** The archives that could not be listed, each with its reason. */
  readonly failures: string[] = [];
  private readonly clients = new Map<string, ArchiveClient>();

  constructor(private readonly options: ClientOptions) {}

  /** Every network of every archive that answers. Throws if none does. */
  async networks(): Promise<Network[]> {
    const archives = ARCHIVES.filter((archive) => archive.address() !== undefined);
    if (archives.length === 0) throw new FeedError('the archives are turned off: their addresses are set to "none"');
    const lists = await Promise.all(archives.map((archive) => this.list(archive)));
    if (this.failures.length === archives.length) throw new FeedError(this.failures.join('; '));
    return lists.flat();
  }

  clientOf(archive: Archive): ArchiveClient {
    return this.reach(archive.address() ?? '');
  }

  async close(): Promise<void> {
    await Promise.all([...this.clients.values()].map((client) => client.close()));
  }

  private readonly reach = (address: string) =>
    obtain(this.clients, address, () => new ArchiveClient(address, this.options));

  private async list(archive: Archive): Promise<Network[]> {
    try {
      return (await archive.list(this.clientOf(archive), this.reach)).map((network) => ({
        ...network,
        archive,
        months: network.months.toSorted((a, b) => a.month.localeCompare(b.month)),
      }));
    } catch (error) {
      this.options.signal?.throwIfAborted();
      this.failures.push(`The ${archive.name} archive could not be listed: ${messageOf(error)}`);
      return [];
    }
  }
}

import { messageOf } from '@/lib/errors';
import { HOUR, MINUTE } from '@/lib/time/duration';
import type { ListedStation } from '../common/reading';
import { looseText } from '../common/reading';
import type { About, FeedReply } from './adapter';
import { FeedError } from './errors';
import { readDiscovery, readStationInformation, readStationStatus, readSystemInformation } from './gbfs';
import type { FeedHttp } from './http';
import { readVehicleTypes, type VehicleTypes } from './vehicles';

/** Addresses move, stations come and go, and a valet's hours end; all are looked up again this often. */
const REFRESH_AFTER = HOUR;
/** An id that the station list still lacks, or a lesser file that failed, is asked for again this often, not at every poll. */
const RETRY_AFTER = 10 * MINUTE;

const DOCKLESS = 'no stations: this system is dockless';

/** What is remembered of a GBFS system between polls, so that most polls fetch the status alone. */
export class GbfsSession {
  readonly stations = new Map<string, ListedStation>();
  private about: About | undefined;
  /** Sooner after a failure. */
  private describeAt = Number.NEGATIVE_INFINITY;
  private discoveredAt: number;
  private listedAt = Number.NEGATIVE_INFINITY;
  private knownUnlisted = new Set<string>();

  constructor(
    private readonly http: FeedHttp,
    private readonly discovery: URL,
    private addresses: Map<string, string>,
    now: number,
    public kinds: VehicleTypes | undefined,
  ) {
    this.discoveredAt = now;
    if (addresses.has('station_status')) return;
    const isDockless = addresses.has('free_bike_status') || addresses.has('vehicle_status');
    throw new FeedError(isDockless ? DOCKLESS : 'no stations: the discovery file lists no station_status');
  }

  async read(now: number, warn: (warning: string) => void, signal?: AbortSignal): Promise<FeedReply> {
    if (now - this.discoveredAt >= REFRESH_AFTER) await this.rediscover(now, warn, signal);
    const status = await this.fetchStatus(now, warn, signal);
    if (now >= this.describeAt) await this.describe(now, warn, signal);
    const reply = readStationStatus(status, this.kinds);
    if (!reply) throw new FeedError('station_status holds no list of stations');
    if (reply.rows.length === 0 && (this.addresses.has('free_bike_status') || this.addresses.has('vehicle_status'))) {
      throw new FeedError(DOCKLESS);
    }

    const unlisted = () =>
      reply.rows.flatMap((row) => looseText(row.station) ?? []).filter((id) => !this.stations.has(id));
    const age = now - this.listedAt;
    if (age >= REFRESH_AFTER || unlisted().some((id) => age >= RETRY_AFTER || !this.knownUnlisted.has(id))) {
      const list = await this.optional('station_information', readStationInformation, warn, signal);
      for (const station of list ?? []) this.stations.set(station.id, station);
      if (list) [this.listedAt, this.knownUnlisted] = [now, new Set(unlisted())];
    }
    return { ...reply, about: this.about };
  }

  private async fetchStatus(now: number, warn: (warning: string) => void, signal?: AbortSignal): Promise<unknown> {
    const address = this.addresses.get('station_status');
    try {
      return await this.fetch('station_status', signal);
    } catch (error) {
      if (error instanceof FeedError && error.retryAt !== undefined) throw error;
      await this.rediscover(now, warn, signal);
      if (this.addresses.get('station_status') === address) throw error;
      return this.fetch('station_status', signal);
    }
  }

  /** An address that a new discovery file leaves out stays as it was, as such gaps are usually brief. */
  private async rediscover(now: number, warn: (warning: string) => void, signal?: AbortSignal): Promise<void> {
    this.discoveredAt = now;
    try {
      const found = readDiscovery(await this.http.json('the discovery file', this.discovery, signal));
      this.addresses = new Map([...this.addresses, ...(found ?? [])]);
    } catch (error) {
      warn(messageOf(error));
    }
  }

  private async describe(now: number, warn: (warning: string) => void, signal?: AbortSignal): Promise<void> {
    const [about, kinds] = await Promise.all([
      this.optional('system_information', readSystemInformation, warn, signal),
      this.optional('vehicle_types', readVehicleTypes, warn, signal),
    ]);
    this.about = about ?? this.about;
    this.kinds = kinds ?? this.kinds;
    this.describeAt = now + (this.addresses.has('vehicle_types') && !kinds ? RETRY_AFTER : REFRESH_AFTER);
  }

  /** A file without which the counts are still worth keeping. */
  private async optional<T>(
    name: string,
    read: (json: unknown) => T | undefined,
    warn: (warning: string) => void,
    signal?: AbortSignal,
  ) {
    if (!this.addresses.has(name)) return undefined;
    try {
      return read(await this.fetch(name, signal));
    } catch (error) {
      warn(messageOf(error));
      return undefined;
    }
  }

  private async fetch(name: string, signal?: AbortSignal): Promise<unknown> {
    return this.http.json(name, this.http.link(this.addresses.get(name) ?? '', this.discovery), signal);
  }
}

import { messageOf } from '@/lib/errors';
import { toNumber } from '@/lib/json';
import { HOUR, SECOND } from '@/lib/time/duration';
import { plural } from '@/lib/values';
import type { FeedAddress } from '@/store/schema';
import { Fault, type ListedStation, type Reading, toReading } from '../common/reading';
import { feedTime } from '../common/times';
import type { About, FeedReply } from './adapter';
import { FeedError, withoutSecrets } from './errors';
import { readReply } from './formats';
import { readDiscovery, readStationInformation } from './gbfs';
import { GbfsSession } from './gbfs-session';
import { FeedHttp, type HttpOptions } from './http';
import { followManifest } from './manifest';
import type { VehicleTypes } from './vehicles';

/** A feed at one moment, checked. */
export interface Snapshot {
  format: string;
  about: About;
  fetchedAt: number;
  /** The publisher's time for it, if that is plausible. */
  claimedTime: number | undefined;
  /** Whether that time is long past: either the publisher's clock has stuck, or the stations' own times say that the counts are old. */
  lag: 'clock' | 'counts' | undefined;
  readings: Reading[];
  vehicleKinds: VehicleTypes | undefined;
  listed: ReadonlyMap<string, ListedStation>;
  dropped: number;
  warnings: string[];
  /** How long the publisher says that nothing will change. */
  ttl: number;
  /** Set if the publisher's allowance has run out. */
  retryAt: number | undefined;
}

/** GBFS allows five minutes, and caches add a few. */
const LONGEST_LAG = HOUR;

function timeOf({ time, reported = [], staleAfter }: FeedReply, now: number): Pick<Snapshot, 'claimedTime' | 'lag'> {
  const own = feedTime(time, now);
  if (own !== undefined || staleAfter === undefined)
    return { claimedTime: own, lag: own !== undefined && now - own > LONGEST_LAG ? 'clock' : undefined };
  const newest = reported.reduce<number>((latest, each) => Math.max(latest, feedTime(each, now) ?? 0), 0);
  return newest > 0 && now - newest > staleAfter
    ? { claimedTime: newest, lag: 'counts' }
    : { claimedTime: undefined, lag: undefined };
}

function checkRows({ rows }: FeedReply, warnings: string[]): { readings: Reading[]; dropped: number } {
  const readings = new Map<string, Reading>();
  const faults: Fault[] = [];
  const repeated = new Set<string>();
  for (const row of rows) {
    const reading = toReading(row);
    if (reading instanceof Fault) faults.push(reading);
    else if (readings.has(reading.station)) repeated.add(reading.station);
    else readings.set(reading.station, reading);
  }
  if (readings.size === 0) {
    throw new FeedError(
      rows.length === 0
        ? 'no stations: the feed lists none'
        : `no usable station among ${rows.length}: the first has ${faults[0]}`,
    );
  }
  if (faults.length > 0) warnings.push(`${plural(faults.length, 'row')} dropped, the first for ${faults[0]}`);
  if (repeated.size > 0) warnings.push(`listed twice, the first row kept: ${[...repeated].slice(0, 5).join(', ')}`);
  return { readings: [...readings.values()], dropped: faults.length };
}

export interface ReaderOptions extends HttpOptions {
  /** As last known, for while the feed's own file of them is down. */
  vehicleKinds?: VehicleTypes;
}

/** Reads one feed again and again, whatever its format. */
export class FeedReader {
  private readonly http: FeedHttp;
  private readonly now: () => number;
  private gbfs: GbfsSession | undefined;
  /** The id of the system that a manifest led to. */
  manifestSystem: string | undefined;

  constructor(
    readonly feed: FeedAddress,
    private readonly options: ReaderOptions = {},
  ) {
    this.http = new FeedHttp(feed, options);
    this.now = options.now ?? Date.now;
  }

  /** The requests an hour that the feed's host last said it allows. */
  get allowance(): number | undefined {
    return this.http.allowance;
  }

  /** Throws a `FeedError` unless there is at least one good station. */
  async read(signal?: AbortSignal): Promise<Snapshot> {
    const warnings: string[] = [];
    try {
      const reply = await this.fetch((warning) => warnings.push(warning), signal);
      const fetchedAt = this.now();
      warnings.push(...(reply.notes ?? []));
      return {
        ...checkRows(reply, warnings),
        format: reply.format,
        about: reply.about ?? {},
        fetchedAt,
        ...timeOf(reply, fetchedAt),
        vehicleKinds: this.gbfs?.kinds,
        listed: this.gbfs?.stations ?? new Map(),
        warnings: warnings.map((warning) => withoutSecrets(warning, this.feed)),
        ttl: Math.max(0, toNumber(reply.ttl) * SECOND || 0),
        retryAt: this.http.retryAt,
      };
    } catch (error) {
      const retryAt = Math.max((error instanceof FeedError && error.retryAt) || 0, this.http.retryAt ?? 0);
      throw new FeedError(withoutSecrets(messageOf(error), this.feed), retryAt > this.now() ? retryAt : undefined);
    }
  }

  close(): Promise<void> {
    return this.http.close();
  }

  private async fetch(warn: (warning: string) => void, signal?: AbortSignal): Promise<FeedReply> {
    if (this.gbfs) return this.gbfs.read(this.now(), warn, signal);
    const first = await this.http.json('the feed', this.http.start, signal);
    const lead = followManifest(first, this.http.start);
    this.manifestSystem = lead?.system;
    const url = lead ? this.http.link(lead.discovery) : this.http.start;
    const json = lead ? await this.http.json('the discovery file', url, signal) : first;
    const addresses = readDiscovery(json);
    if (addresses) {
      this.gbfs = new GbfsSession(this.http, url, addresses, this.now(), this.options.vehicleKinds);
      return this.gbfs.read(this.now(), warn, signal);
    }
    const reply = readReply(json);
    if (reply) return reply;
    if (Array.isArray(json) && json.length === 0) throw new FeedError('no stations: the feed lists none');
    if (readStationInformation(json))
      throw new FeedError("this is a station list with no counts: give the system's gbfs.json");
    throw new FeedError('the reply is JSON, but not GBFS, CityBikes, JCDecaux, nextbike or TfL BikePoint');
  }
}

import type { GeoPoint } from '@/lib/geo/point';
import type { ArchiveClient } from './client';

/** One file of an archive. */
export interface ArchiveMonth {
  /** YYYY-MM, in UTC. */
  month: string;
  /** From the archive's address. */
  path: string;
  /** Undefined if the listing does not say. */
  size: number | undefined;
  /** Changes when the file is rewritten. */
  stamp: string;
}

/** A bike-share system as an archive knows it. */
export interface Network {
  archive: Archive;
  /** Unique over all archives. */
  id: string;
  name: string;
  city: string;
  country?: string;
  location?: GeoPoint;
  /** Oldest first, and never none. */
  months: ArchiveMonth[];
}

export interface Archive {
  name: string;
  credit: string;
  licence: string;
  /** Undefined if the user has turned it off. */
  address(): string | undefined;
  /** Each network that has a file, with its files in any order. `reach` gives a client for another host. */
  list(client: ArchiveClient, reach: (address: string) => ArchiveClient): Promise<Omit<Network, 'archive'>[]>;
}

/** An address from the environment, where `none` stands for no address. */
export function addressSetting(variable: string, usual: string): string | undefined {
  const address = process.env[variable] || usual;
  return address === 'none' ? undefined : address;
}

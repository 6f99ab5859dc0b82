import { isObject } from '@/lib/json';
import type { LooseReading } from '../../common/reading';
import { readCityBikesExtra } from '../../feeds/citybikes';
import type { ColumnField } from './column-names';

/** The layout of a public archive, of which more is known than its columns show. Their times are all UTC. */
export interface Archive {
  /** The headers by which it is recognised. */
  marks: string[];
  history: 'changes' | 'snapshots';
  roles: Partial<Record<ColumnField, string>>;
  /** What a station goes by in a row that has no id. */
  otherId?: string;
  /** A column of JSON with more fields. */
  extra?: string;
}

const ARCHIVES: Archive[] = [
  // CityBikes. Its own `id` changes when a station is moved; `nuid` is the operator's, as in the live feed.
  {
    marks: ['id', 'nuid', 'bikes', 'free', 'timestamp'],
    history: 'changes',
    roles: { timestamp: 'timestamp', station: 'nuid', bicycles: 'bikes', locks: 'free' },
    otherId: 'id',
    extra: 'extra',
  },
  // bike-sharing-history, the older layout and the newer.
  {
    marks: ['station', 'commit_at', 'bikes', 'stands'],
    history: 'changes',
    roles: { timestamp: 'commit_at', name: 'station', bicycles: 'bikes', locks: 'stands' },
  },
  {
    marks: ['station_id', 'name', 'committed_at_utc', 'num_bikes_available'],
    history: 'snapshots',
    roles: { timestamp: 'committed_at_utc', station: 'station_id', name: 'name', status: 'status' },
    otherId: 'name',
  },
];

export const archiveOf = (headers: readonly string[]) =>
  ARCHIVES.find(({ marks }) => marks.every((mark) => headers.includes(mark)));

/** What CityBikes' `extra` can say. */
export const EXTRA_FIELDS = ['ebikes', 'capacity', 'installed', 'renting', 'returning', 'status', 'virtual'] as const;

/** As its live feed is read, which knows each network's words for a closed rack. */
export function readExtra(cell: unknown): LooseReading | undefined {
  try {
    const json: unknown = typeof cell === 'string' ? JSON.parse(cell) : cell;
    return isObject(json) ? readCityBikesExtra(json) : undefined;
  } catch {
    return undefined;
  }
}

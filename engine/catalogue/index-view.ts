import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { Mapping } from '../mapping/mapping';
import type { Segment } from '../segment/segment';
import type { StoredSegment } from '../segment/segment-store';
import type { IndexSettings } from './settings';

/** An index as it stood at one generation. */
export interface IndexView {
  readonly id: number;
  readonly name: string;
  readonly generation: number;
  readonly createdAt: number;
  readonly pendingSince: number | null;
  readonly sequence: number;
  readonly flatSettings: JsonObject;
  /** Equal for indices with the same settings. */
  readonly settingsKey: string;
  readonly settings: IndexSettings;
  readonly mapping: Mapping;
  readonly segments: readonly StoredSegment[];
}

/** `refresh_interval` needs no timer, and holds across processes: whoever looks can tell that a refresh is due. */
export const isRefreshDue = (index: IndexView, now: number) =>
  index.pendingSince !== null && now - index.pendingSince >= index.settings.refreshInterval;

export function searchableSegments(index: IndexView, now: number): Segment[] {
  const isDue = isRefreshDue(index, now);
  return index.segments.flatMap(({ current, refreshed }) => (isDue ? current : (refreshed ?? [])));
}

/** A routing decides which of several shards holds a document, and so which requests find it. */
export function checkRouting({ name, flatSettings }: IndexView, routing: string | undefined): void {
  if (routing !== undefined && Number(flatSettings['index.number_of_shards']) > 1) {
    throw illegalArgument(`[routing] is not supported on [${name}], which asks for several shards but has one`);
  }
}

/** There is one copy of each index, and it never hands over to another. */
export const PRIMARY_TERM = 1;

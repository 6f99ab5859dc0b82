import type { IndexView } from '../catalogue/index-view';
import type { Storage } from '../catalogue/storage';
import type { Segment } from '../segment/segment';
import { SegmentBuilder } from '../segment/segment-builder';

/** This many segments of a like size become one, so a row is rewritten about log₈ of the index's size times. */
const FAN_IN = 8;
/** Bounds the memory and the time of a merge that nobody asked for. */
const MAX_MERGED_ROWS = 4_000_000;

/** The same for documents that are few but large. Compressed. */
const MAX_MERGED_BYTES = 48 * 2 ** 20;

const tierOf = (segment: Segment) => Math.floor(Math.log(Math.max(1, segment.live.size)) / Math.log(FAN_IN));

/** The segments to merge next. They are always the newest, so an unsorted index keeps its order of arrival. */
function chooseMerge(segments: readonly Segment[]): Segment[] {
  let rows = 0;
  let tier = 0;
  let peers = 0;
  for (const [age, segment] of segments.toReversed().entries()) {
    rows += segment.live.size;
    if (rows > MAX_MERGED_ROWS) break;
    if (tierOf(segment) > tier) [tier, peers] = [tierOf(segment), 0];
    peers++;
    if (peers >= FAN_IN || segment.deleted.size > segment.live.size) return segments.slice(-age - 1);
  }
  return [];
}

function merge(storage: Storage, index: IndexView, segments: Segment[]): IndexView {
  const builder = new SegmentBuilder(index.settings.sort);
  for (const segment of segments) builder.addSegment(segment);
  const merged = builder.build();
  storage.segments.remove(segments);
  if (merged) storage.segments.insert(index.id, merged, index.pendingSince === null);
  return storage.catalogue.update(index);
}

/** While a refresh is pending only hidden segments merge, so that a merge never changes what a search sees. */
export function mergeAsNeeded(storage: Storage, start: IndexView): IndexView {
  for (let index = start; ; ) {
    const open = index.segments.slice(
      index.segments.findLastIndex(({ bytes }) => bytes > MAX_MERGED_BYTES / FAN_IN) + 1,
    );
    const mergeable = open.filter(({ refreshed }) => index.pendingSince === null || !refreshed);
    const chosen = chooseMerge(mergeable.map(({ current }) => current));
    if (chosen.length === 0) return index;
    index = merge(storage, index, chosen);
  }
}

/** Makes every write visible to searches. */
export function refresh(storage: Storage, index: IndexView): IndexView {
  if (index.pendingSince === null) return index;
  storage.segments.remove(index.segments.map(({ current }) => current).filter(({ live }) => live.size === 0));
  storage.segments.publish(index.id);
  return storage.catalogue.update(index, { pendingSince: null });
}

/** Refreshes the index, and leaves it as one segment with no deleted rows. */
export function forceMerge(storage: Storage, stale: IndexView): void {
  const index = refresh(storage, stale);
  const segments = index.segments.map(({ current }) => current);
  if (segments.length > 1 || segments.some(({ deleted }) => deleted.size > 0)) merge(storage, index, segments);
}

import { obtain } from '../arrays';
import { type IndexView, isRefreshDue } from '../catalogue/index-view';
import type { JsonObject } from '../json';
import { DocumentParser } from '../mapping/document';
import { IdFinder, impliedValues } from '../segment/ids';
import { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import { type Mark, SegmentBuilder } from '../segment/segment-builder';
import type { Storage } from '../storage/storage';
import type { Term } from '../term';
import { mergeAsNeeded, refresh } from './merge';

/** Where a live document is: in a stored segment, or else in the one being built. */
interface Place {
  segment: Segment | undefined;
  row: number;
  version: number;
}

/** A document's id, looked up. */
export interface Slot {
  id: string;
  implied: Term[] | undefined;
  existing: Place | undefined;
}

/** One bulk request's changes to one index. They become a new segment, and deletions from the old ones. */
export class IndexWriter {
  readonly index: IndexView;
  private parser: DocumentParser<Mark>;
  private readonly builder: SegmentBuilder;
  private readonly finders: IdFinder[];
  /** Null marks an id that this request deleted. */
  private readonly written = new Map<string, Place | null>();
  private readonly deleted = new Map<Segment, number[]>();

  constructor(
    private readonly storage: Storage,
    index: IndexView,
  ) {
    this.index = isRefreshDue(index, storage.now()) ? mergeAsNeeded(storage, refresh(storage, index)) : index;
    this.parser = new DocumentParser(index.mapping);
    this.builder = new SegmentBuilder(index.settings.sort);
    this.finders = this.index.segments.map(({ current }) => new IdFinder(current, index.settings.sort)).reverse();
  }

  lookUp(id: string): Slot {
    const implied = impliedValues(id, this.index.settings.sort);
    const written = this.written.get(id);
    if (written !== undefined) return { id, implied, existing: written ?? undefined };
    for (const finder of this.finders) {
      const row = finder.find(id, implied);
      if (row !== undefined)
        return { id, implied, existing: { segment: finder.segment, row, version: finder.versionAt(row) } };
    }
    return { id, implied, existing: undefined };
  }

  /** Returns the new version. A document that is refused changes nothing. */
  put({ id, implied, existing }: Slot, source: JsonObject): number {
    let { parser } = this;
    let document = parser.parse(source);
    while (document instanceof DocumentParser) {
      parser = document;
      document = parser.parse(source);
    }
    const version = (existing?.version ?? 0) + 1;
    const row = this.builder.addDocument(id, implied, version, document);
    if (existing) this.retire(existing);
    this.parser = parser;
    this.written.set(id, { segment: undefined, row, version });
    return version;
  }

  delete({ id, existing }: Slot): void {
    if (!existing) return;
    this.retire(existing);
    this.written.set(id, null);
  }

  commit(refreshNow: boolean): void {
    const { storage } = this;
    let { index } = this;
    if (this.written.size > 0) {
      for (const [segment, rows] of this.deleted) storage.segments.deleteRows(segment, RowSet.of(rows));
      const built = this.builder.build();
      if (built) storage.segments.insert(index.id, built, false);
      const mapping = this.parser.mapping === index.mapping ? undefined : this.parser.mapping;
      index = storage.catalogue.update(index, { mapping, pendingSince: index.pendingSince ?? storage.now() });
    }
    mergeAsNeeded(storage, refreshNow ? refresh(storage, index) : index);
  }

  private retire({ segment, row }: Place): void {
    if (segment) obtain(this.deleted, segment, () => []).push(row);
    else this.builder.drop(row);
  }
}

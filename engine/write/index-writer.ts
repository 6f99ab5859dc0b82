import { obtain } from '@/lib/arrays';
import type { JsonObject } from '@/lib/json';
import { type IndexView, isRefreshDue } from '../catalogue/index-view';
import type { Storage } from '../catalogue/storage';
import { mapperError } from '../common/errors';
import type { Term } from '../common/term';
import { DocumentParser } from '../mapping/document';
import { DocumentReader } from '../mapping/document-reader';
import { IdFinder, impliedValues } from '../segment/ids';
import { RowSet } from '../segment/row-set';
import { META, type Segment } from '../segment/segment';
import { type Mark, SegmentBuilder } from '../segment/segment-builder';
import { mergeAsNeeded, refresh } from './merge';

/** Where a live document is: in a stored segment, or else in the one being built. */
export interface Place {
  segment: Segment | undefined;
  /** Present while it is in the segment being built. */
  source: JsonObject | undefined;
  row: number;
  version: number;
  seqNo: number;
}

/** What goes with a document beside its source. */
export interface Envelope {
  routing?: string;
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
  private sequence: number;

  constructor(
    private readonly storage: Storage,
    index: IndexView,
  ) {
    this.index = isRefreshDue(index, storage.now()) ? mergeAsNeeded(storage, refresh(storage, index)) : index;
    this.sequence = index.settings.sort.length > 0 ? Math.max(1, index.sequence) : index.sequence;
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
      if (row === undefined) continue;
      const { segment } = finder;
      return {
        id,
        implied,
        existing: { segment, source: undefined, row, version: finder.versionAt(row), seqNo: finder.seqNoAt(row) },
      };
    }
    return { id, implied, existing: undefined };
  }

  sourceAt({ segment, source = {}, row }: Place): JsonObject {
    return segment ? new DocumentReader(segment, this.index.settings.sort).source(row) : source;
  }

  /** Returns the sequence number. A document that is refused changes nothing. */
  put({ id, implied, existing }: Slot, source: JsonObject, version: number, { routing }: Envelope): number {
    let { parser } = this;
    let document = parser.parse(source);
    while (document instanceof DocumentParser) {
      parser = document;
      document = parser.parse(source);
    }
    const { maxNestedObjects } = this.index.settings;
    if (document.nestedObjects > maxNestedObjects) {
      throw mapperError(
        `The number of nested documents has exceeded the allowed limit of [${maxNestedObjects}]. This limit can be set by changing the [index.mapping.nested_objects.limit] index level setting.`,
      );
    }
    const row = this.builder.addDocument(id, implied, version, document);
    // In a sorted index a number for every row would outweigh the row, so a new document with an implied id gets 0.
    const seqNo = implied && !existing ? 0 : this.sequence++;
    if (seqNo > 0) this.builder.addValue(row, META.seqNo, seqNo);
    if (routing !== undefined) this.builder.addValue(row, META.routing, routing);
    if (existing) this.retire(existing);
    this.parser = parser;
    this.written.set(id, { segment: undefined, source, row, version, seqNo });
    return seqNo;
  }

  /** Returns the sequence number. */
  delete({ id, existing }: Slot): number {
    if (!existing) return this.sequence;
    this.retire(existing);
    this.written.set(id, null);
    return this.sequence++;
  }

  commit(refreshNow: boolean): void {
    const { storage } = this;
    let { index } = this;
    if (this.written.size > 0) {
      storage.catalogue.onChange(index.name);
      for (const [segment, rows] of this.deleted) storage.segments.deleteRows(segment, RowSet.of(rows));
      const built = this.builder.build();
      if (built) storage.segments.insert(index.id, built, false);
      const mapping = this.parser.mapping === index.mapping ? undefined : this.parser.mapping;
      index = storage.catalogue.update(index, {
        mapping,
        sequence: this.sequence,
        pendingSince: index.pendingSince ?? storage.now(),
      });
    }
    mergeAsNeeded(storage, refreshNow ? refresh(storage, index) : index);
  }

  private retire({ segment, row }: Place): void {
    if (segment) obtain(this.deleted, segment, () => []).push(row);
    else this.builder.drop(row);
  }
}

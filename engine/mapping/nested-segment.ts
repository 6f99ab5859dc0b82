import { jsonObject } from '@/lib/json';
import { isRefusal } from '../common/errors';
import { parseStored } from '../common/json-text';
import { encodeColumn } from '../segment/codec';
import { RowSet } from '../segment/row-set';
import { Segment, summarise } from '../segment/segment';
import { type Mark, SegmentBuilder } from '../segment/segment-builder';
import { DocumentParser } from './document';
import type { Mapping, ObjectField } from './mapping';
import { unpackSequence } from './sequence';

const NO_VALUES = { source: undefined, values: [], shape: undefined, nestedObjects: 0 };

/** Stored segments count up from 1, so these never share a cache key with one. */
let lastId = 0;

/**
 * The nested objects at one path of a segment, as a segment of their own in memory, on which any query runs unchanged.
 * A stored row holds them as JSON in one column; this is built from that on first use, and cached.
 */
export class NestedSegment {
  readonly segment: Segment;
  /** For each of its rows, the row that holds the object. Ascending. */
  readonly parents: number[] = [];
  readonly bytes: number;

  static of(outer: Segment, mapping: Mapping, object: ObjectField, checkpoint: () => void): NestedSegment {
    const key = `/nested/${mapping.fields.size}:${object.path}`;
    return outer.data.cache.get(
      'column',
      outer.id,
      key,
      NestedSegment,
      () => new NestedSegment(outer, mapping, object, checkpoint),
    );
  }

  constructor(outer: Segment, mapping: Mapping, object: ObjectField, checkpoint: () => void) {
    const parser = new DocumentParser<Mark>(mapping, object);
    const builder = new SegmentBuilder([]);
    const column = outer.column(object.path);
    column.scan(RowSet.all(outer.rowCount), (start, end, cell) => {
      const objects = column.dictionary.valuesOf(cell).flatMap(unpackSequence);
      const documents = objects.map((json) => parseLeniently(parser, json));
      for (let row = start; row < end && documents.length > 0; row++) {
        checkpoint();
        for (const document of documents) {
          builder.addDocument('', [], 1, document);
          this.parents.push(row);
        }
      }
    });
    const columns = [...(builder.build()?.columns ?? [])];
    const blobs = new Map(columns.map(([name, each]) => [name, encodeColumn(each)]));
    const summaries = new Map(columns.map(([name, each]) => [name, summarise(name, each)]));
    const readBlob = (name: string) => blobs.get(name) ?? Buffer.alloc(0);
    this.segment = new Segment(
      { ...outer.data, id: --lastId, rowCount: this.parents.length, summaries, readBlob },
      RowSet.EMPTY,
    );
    this.bytes = [...blobs.values()].reduce((sum, { length }) => sum + length, this.parents.length * 8);
  }
}

/** The object was valid when it was written, but a key that was then passed over may have been mapped since. */
function parseLeniently(parser: DocumentParser<Mark>, json: string) {
  try {
    const document = parser.parse(jsonObject.parse(parseStored(json)));
    return document instanceof DocumentParser ? NO_VALUES : document;
  } catch (error) {
    if (isRefusal(error)) return NO_VALUES;
    throw error;
  }
}

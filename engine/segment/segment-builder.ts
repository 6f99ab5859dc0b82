import { at } from '../arrays';
import type { ParsedDocument } from '../mapping/document';
import type { Term } from '../term';
import { Column } from './column';
import { ColumnBuilder, type LooseColumn } from './column-builder';
import type { SortField } from './ids';
import { RowSet } from './row-set';
import { META, type Segment } from './segment';

export interface BuiltSegment {
  rowCount: number;
  columns: Map<string, Column>;
}

/** Gathers documents, or the live rows of other segments, into one segment in index-sort order. */
export class SegmentBuilder {
  private readonly columns = new Map<string, ColumnBuilder>();
  private readonly dropped: number[] = [];
  private rowCount = 0;

  constructor(private readonly sort: readonly SortField[]) {}

  /** Returns the row to pass to `drop`. `implied` is the id's `impliedValues`. */
  addDocument(id: string, implied: Term[] | undefined, version: number, document: ParsedDocument): number {
    const { fields, terms, shape } = document;
    // First, as it is the one step that can fail.
    const source = shape ? shape.text : JSON.stringify(document.source);
    const row = this.rowCount++;
    this.column(shape ? META.shape : META.source).add(row, source);
    fields.forEach((field, i) => {
      this.column(field.path).add(row, at(terms, i));
    });
    if (!implied || !this.hasSortValues(document, implied)) this.column(META.id).add(row, id);
    if (version > 1) this.column(META.version).add(row, version);
    return row;
  }

  addSegment(segment: Segment): void {
    for (const name of segment.data.summaries.keys()) {
      this.column(name).copy(segment.column(name), segment.live, this.rowCount);
    }
    this.rowCount += segment.live.size;
  }

  drop(row: number): void {
    this.dropped.push(row);
  }

  /** Undefined if no row is left. */
  build(): BuiltSegment | undefined {
    const kept = RowSet.all(this.rowCount).andNot(RowSet.of(this.dropped)).toArray();
    if (kept.length === 0) return undefined;
    const sortColumns = new Map(this.sort.map(({ path }) => [path, this.column(path).finish(kept)]));
    const order = this.sort.reduceRight((rows, { path, descending }) => {
      const column = sortColumns.get(path);
      return column ? sortByColumn(rows, column, descending) : rows;
    }, RowSet.all(kept.length).toArray());

    const columns = new Map<string, Column>();
    const sorted = new Int32Array(kept.length);
    for (const [name, builder] of this.columns) {
      const { dictionary, cells } = sortColumns.get(name) ?? builder.finish(kept);
      if (dictionary.terms.length === 0) continue;
      for (let row = 0; row < order.length; row++) sorted[row] = cells[order[row] ?? 0] ?? 0;
      columns.set(name, Column.pack(dictionary, sorted));
    }
    return { rowCount: kept.length, columns };
  }

  private column(name: string): ColumnBuilder {
    let builder = this.columns.get(name);
    if (!builder) {
      builder = new ColumnBuilder();
      this.columns.set(name, builder);
    }
    return builder;
  }

  private hasSortValues({ fields, terms }: ParsedDocument, values: Term[]): boolean {
    return this.sort.every(({ path }, i) => {
      const first = fields.findIndex((field) => field.path === path);
      return first >= 0 && terms[first] === values[i] && fields.lastIndexOf(at(fields, first)) === first;
    });
  }
}

/** A stable counting sort. Applied from the last sort field to the first, it sorts by them all in linear time. */
function sortByColumn(rows: Uint32Array, { dictionary, cells }: LooseColumn, descending: boolean): Uint32Array {
  const ranks = dictionary.ranks(descending);
  const next = new Uint32Array(dictionary.terms.length + 2);
  for (const cell of cells) {
    const after = (ranks[cell] ?? 0) + 1;
    next[after] = (next[after] ?? 0) + 1;
  }
  for (let rank = 1; rank < next.length; rank++) next[rank] = (next[rank] ?? 0) + (next[rank - 1] ?? 0);
  const sorted = new Uint32Array(rows.length);
  for (const row of rows) {
    const rank = ranks[cells[row] ?? 0] ?? 0;
    const place = next[rank] ?? 0;
    sorted[place] = row;
    next[rank] = place + 1;
  }
  return sorted;
}

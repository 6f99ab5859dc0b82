import { obtain } from '@/lib/arrays';
import { exactText } from '../common/json-text';
import type { Term } from '../common/term';
import { Column } from './column';
import { ColumnBuilder, type LooseColumn } from './column-builder';
import type { SortField } from './ids';
import type { ParsedDocument } from './parsed-document';
import { RowSet } from './row-set';
import { META, type Segment } from './segment';
import type { Shape } from './shape';

export interface BuiltSegment {
  rowCount: number;
  columns: Map<string, Column>;
}

/** Where a value goes in the segment being built. */
export interface Mark {
  readonly column: ColumnBuilder;
  readonly draft: number;
  /** Its field's place in the index sort, or -1. */
  readonly sortPosition: number;
}

/** Gathers documents, or the live rows of other segments, into one segment in index-sort order. */
export class SegmentBuilder {
  private readonly columns = new Map<string, ColumnBuilder>();
  private readonly dropped: number[] = [];
  private readonly shapeMarks = new Map<Shape, Mark>();
  private rowCount = 0;

  constructor(private readonly sort: readonly SortField[]) {}

  /** Returns the row to pass to `drop`. `implied` is the id's `impliedValues`. */
  addDocument(
    id: string,
    implied: readonly Term[] | undefined,
    version: number,
    document: ParsedDocument<Mark>,
  ): number {
    const { values, shape } = document;
    // First, as it is the one step that can fail.
    const source = shape ? undefined : document.source && exactText(document.source);
    const row = this.rowCount++;
    if (source !== undefined) this.addValue(row, META.source, source);
    if (shape) {
      this.place(
        row,
        this.shapeMarks.get(shape) ?? obtain(this.shapeMarks, shape, () => this.markFor(META.shape, shape.text)),
      );
    }

    let sortValues = 0;
    let impliedValues = 0;
    for (const value of values) {
      value.mark ??= this.markFor(value.field.path, value.term);
      this.place(row, value.mark);
      if (value.mark.sortPosition < 0) continue;
      sortValues++;
      if (implied?.[value.mark.sortPosition] === value.term) impliedValues |= 1 << value.mark.sortPosition;
    }
    const isImplied = implied && sortValues === implied.length && impliedValues === 2 ** implied.length - 1;
    if (!isImplied) this.column(META.id).add(row, id);
    if (version !== 1) this.column(META.version).add(row, version);
    return row;
  }

  addValue(row: number, name: string, term: Term): void {
    this.column(name).add(row, term);
  }

  /** Adds rows whose columns are already coded: `terms[codes[row]]`, where code 0 is no value. */
  addCoded(rowCount: number, columns: Map<string, { terms: readonly (Term | undefined)[]; codes: Int32Array }>): void {
    for (const [name, { terms, codes }] of columns) this.column(name).copyCoded(terms, codes, this.rowCount);
    this.rowCount += rowCount;
  }

  addSegment(segment: Segment, rows = segment.live, names: Iterable<string> = segment.data.summaries.keys()): void {
    for (const name of names) this.column(name).copy(segment.column(name), rows, this.rowCount);
    this.rowCount += rows.size;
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
      columns.set(name, Column.pack(dictionary, gather(cells, order, sorted)));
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

  private markFor(name: string, term: Term): Mark {
    const column = this.column(name);
    return { column, draft: column.draftOf(term), sortPosition: this.sort.findIndex(({ path }) => path === name) };
  }

  private place(row: number, { column, draft }: Mark): void {
    column.addDraft(row, draft);
  }
}

function gather(cells: Int32Array, order: Uint32Array, into: Int32Array): Int32Array {
  for (let row = 0; row < order.length; row++) into[row] = cells[order[row] ?? 0] ?? 0;
  return into;
}

/** A stable counting sort. Applied from the last sort field to the first, it sorts by them all in linear time. */
function sortByColumn(rows: Uint32Array, { dictionary, cells }: LooseColumn, descending: boolean): Uint32Array {
  const ranks = dictionary.ranks(descending);
  const next = new Uint32Array(dictionary.terms.length + 2);
  for (let row = 0; row < cells.length; row++) {
    const after = (ranks[cells[row] ?? 0] ?? 0) + 1;
    next[after] = (next[after] ?? 0) + 1;
  }
  for (let rank = 1; rank < next.length; rank++) next[rank] = (next[rank] ?? 0) + (next[rank - 1] ?? 0);
  const sorted = new Uint32Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] ?? 0;
    const rank = ranks[cells[row] ?? 0] ?? 0;
    const place = next[rank] ?? 0;
    sorted[place] = row;
    next[rank] = place + 1;
  }
  return sorted;
}

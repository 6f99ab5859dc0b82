import { obtain } from '../arrays';
import type { Term } from '../term';
import type { Column } from './column';
import { type Dictionary, MISSING } from './dictionary';
import { DictionaryBuilder } from './dictionary-builder';
import type { RowSet } from './row-set';

export interface LooseColumn {
  dictionary: Dictionary;
  /** One cell a row, in order of arrival. */
  cells: Int32Array;
}

/** Gathers one field's values, from documents or from segments that are being merged. */
export class ColumnBuilder {
  private readonly dictionary = new DictionaryBuilder();
  private drafts = new Int32Array(256);
  /** Rows that have been given more than one value. */
  private readonly lists = new Map<number, Term[]>();

  add(row: number, term: Term): void {
    this.reserve(row + 1);
    const earlier = this.drafts[row] ?? MISSING;
    if (earlier === MISSING) this.drafts[row] = this.dictionary.term(term);
    else obtain(this.lists, row, () => [this.dictionary.termOf(earlier)]).push(term);
  }

  /** Appends `rows` of another column, the first of them as row `firstRow`. */
  copy(column: Column, rows: RowSet, firstRow: number): void {
    this.reserve(firstRow + rows.size);
    const { dictionary } = column;
    const draftOf = Int32Array.from({ length: dictionary.cellCount }, (_, cell) =>
      this.dictionary.values(dictionary.valuesOf(cell)),
    );
    const { drafts } = this;
    let next = firstRow;
    column.scan(rows, (start, end, cell) => {
      const draft = draftOf[cell] ?? MISSING;
      for (let row = start; row < end; row++) drafts[next++] = draft;
    });
  }

  /** The column of the rows in `kept`, with no term that only other rows held. */
  finish(kept: Uint32Array): LooseColumn {
    for (const [row, terms] of this.lists) this.drafts[row] = this.dictionary.values(terms);
    const used = new Uint8Array(this.dictionary.draftCount);
    const cells = new Int32Array(kept.length);
    for (let i = 0; i < kept.length; i++) {
      const draft = this.drafts[kept[i] ?? 0] ?? MISSING;
      cells[i] = draft;
      used[draft] = 1;
    }
    const { dictionary, cellOf } = this.dictionary.finish(used);
    for (let i = 0; i < cells.length; i++) cells[i] = cellOf[cells[i] ?? MISSING] ?? MISSING;
    return { dictionary, cells };
  }

  private reserve(rowCount: number): void {
    if (rowCount <= this.drafts.length) return;
    const grown = new Int32Array(Math.max(rowCount, this.drafts.length * 2));
    grown.set(this.drafts);
    this.drafts = grown;
  }
}

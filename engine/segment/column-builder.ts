import { obtain } from '@/lib/arrays';
import type { Term } from '../common/term';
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

  draftOf(term: Term): number {
    return this.dictionary.term(term);
  }

  add(row: number, term: Term): void {
    this.addDraft(row, this.draftOf(term));
  }

  addDraft(row: number, draft: number): void {
    if (row >= this.drafts.length) this.reserve(row + 1);
    if (this.drafts[row] === MISSING) this.drafts[row] = draft;
    else this.addAnother(row, draft);
  }

  private addAnother(row: number, draft: number): void {
    const { dictionary } = this;
    obtain(this.lists, row, () => [dictionary.termOf(this.drafts[row] ?? MISSING)]).push(dictionary.termOf(draft));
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

  copyCoded(terms: readonly (Term | undefined)[], codes: Int32Array, firstRow: number): void {
    this.reserve(firstRow + codes.length);
    const draftOf = Int32Array.from(terms, (term, code) =>
      code === 0 || term === undefined ? MISSING : this.draftOf(term),
    );
    const { drafts } = this;
    for (let row = 0; row < codes.length; row++) drafts[firstRow + row] = draftOf[codes[row] ?? 0] ?? MISSING;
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

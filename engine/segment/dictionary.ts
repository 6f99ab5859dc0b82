import { at, firstWhere, obtain } from '@/lib/arrays';
import { compareTerms, type Term } from '../common/term';

/** The cell of a row that has no value. */
export const MISSING = 0;

/**
 * Every distinct thing that the rows of a column hold, each numbered by a cell. Cell 0 is nothing; the next cells
 * are the terms, in order; the rest are lists of several terms. Whatever depends on a row's values alone is
 * therefore worked out once a cell, not once a row.
 */
export class Dictionary {
  static readonly EMPTY = new Dictionary([], []);

  private numbersByCell: Float64Array | undefined;
  private readonly rankings = new Map<boolean, Int32Array>();

  constructor(
    readonly terms: readonly Term[],
    /** Each list holds the cells of its terms, ascending. */
    readonly lists: readonly (readonly number[])[],
  ) {}

  get cellCount(): number {
    return 1 + this.terms.length + this.lists.length;
  }

  /** By cell, for a dictionary of numbers; 0 for the missing cell. */
  get numbers(): Float64Array {
    if (!this.numbersByCell) {
      this.numbersByCell = new Float64Array(this.terms.length + 1);
      for (let i = 0; i < this.terms.length; i++) this.numbersByCell[i + 1] = Number(this.terms[i]);
    }
    return this.numbersByCell;
  }

  get bytes(): number {
    const weigh = (term: Term) =>
      typeof term === 'number' ? 16 : typeof term === 'string' ? 24 + term.length * 2 : 64;
    const lists = this.lists.reduce((sum, list) => sum + 48 + list.length * 8, 0);
    return this.terms.reduce<number>((sum, term) => sum + weigh(term), lists);
  }

  /** The cells of the single terms that make up `cell`. */
  membersOf(cell: number): readonly number[] {
    if (cell > this.terms.length) return at(this.lists, cell - this.terms.length - 1);
    return cell === MISSING ? [] : [cell];
  }

  termOf(cell: number): Term {
    return at(this.terms, cell - 1);
  }

  valuesOf(cell: number): Term[] {
    if (cell <= this.terms.length) return cell === MISSING ? [] : [this.termOf(cell)];
    return this.membersOf(cell).map((member) => this.termOf(member));
  }

  cellOf(term: Term): number | undefined {
    const index = firstWhere(0, this.terms.length, (i) => compareTerms(at(this.terms, i), term) >= 0);
    const found = this.terms[index];
    return found !== undefined && compareTerms(found, term) === 0 ? index + 1 : undefined;
  }

  /** False for any that has lists, which are too rare to be worth comparing. */
  equals({ terms, lists }: Dictionary): boolean {
    if (terms.length !== this.terms.length || lists.length + this.lists.length > 0) return false;
    return terms === this.terms || terms.every((term, i) => compareTerms(term, this.terms[i] ?? term) === 0);
  }

  /** By cell: 1 if any of its terms passes the test, and otherwise 0. */
  marks(test: (term: Term) => boolean): Int32Array {
    const { terms, lists } = this;
    const marks = new Int32Array(this.cellCount);
    terms.forEach((term, index) => {
      marks[index + 1] = Number(test(term));
    });
    lists.forEach((members, index) => {
      marks[terms.length + 1 + index] = Number(members.some((member) => marks[member]));
    });
    return marks;
  }

  /** Each cell's place in a sort, from 0 to `terms.length`. A list goes by its foremost term, and nothing goes last. */
  ranks(descending: boolean): Int32Array {
    const count = this.terms.length;
    return obtain(this.rankings, descending, () =>
      Int32Array.from({ length: this.cellCount }, (_, cell) => {
        const member = this.membersOf(cell).at(descending ? -1 : 0);
        if (member === undefined) return count;
        return descending ? count - member : member - 1;
      }),
    );
  }
}

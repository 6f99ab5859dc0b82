import { at, firstWhere, obtain } from '../arrays';
import { compareTerms, type Term, type TermKind } from '../term';
import type { Column } from './column';
import { MISSING } from './dictionary';
import { META, type Segment } from './segment';

// An id that is its row's index-sort values joined by "@" is implied: it is not stored, and is found by binary search.
const SEPARATOR = '@';

export interface SortField {
  readonly path: string;
  readonly kind: TermKind;
  readonly descending: boolean;
}

/** The sort values that an id would imply, if it has that form. Only the first may hold the separator. */
export function impliedValues(id: string, sort: readonly SortField[]): Term[] | undefined {
  if (sort.length === 0) return undefined;
  const values: Term[] = [];
  let end = id.length;
  for (let i = sort.length - 1; i >= 0; i--) {
    const start = i === 0 || end === 0 ? 0 : id.lastIndexOf(SEPARATOR, end - 1) + 1;
    if (i > 0 && start === 0) return undefined;
    const text = id.slice(start, end);
    const value = at(sort, i).kind === 'number' ? Number(text) : text;
    if (String(value) !== text) return undefined;
    values.push(value);
    end = start - 1;
  }
  return values.reverse();
}

export const impliedId = (values: readonly Term[]) => values.join(SEPARATOR);

/** Finds rows of one segment by id. */
export class IdFinder {
  private readonly columns = new Map<string, Column>();
  private storedIdRows: Int32Array | undefined;

  constructor(
    readonly segment: Segment,
    private readonly sort: readonly SortField[],
  ) {}

  /** `implied` is the id's `impliedValues`, which the caller works out once for all segments. */
  find(id: string, implied: Term[] | undefined): number | undefined {
    const row = this.findStored(id) ?? (implied && this.findImplied(implied));
    return row === undefined || this.segment.deleted.has(row) ? undefined : row;
  }

  versionAt(row: number): number {
    return Number(this.column(META.version).valuesAt(row)[0] ?? 1);
  }

  private column(name: string): Column {
    return obtain(this.columns, name, () => this.segment.column(name));
  }

  private mayHold(name: string, value: Term): boolean {
    const summary = this.segment.summary(name);
    if (!summary?.range) return summary !== undefined;
    return compareTerms(value, summary.range[0]) >= 0 && compareTerms(value, summary.range[1]) <= 0;
  }

  private findStored(id: string): number | undefined {
    if (!this.mayHold(META.id, id)) return undefined;
    const column = this.column(META.id);
    const cell = column.dictionary.cellOf(id);
    if (cell === undefined) return undefined;
    if (!this.storedIdRows) {
      const rows = new Int32Array(column.dictionary.cellCount).fill(-1);
      column.scan(this.segment.live, (row, _, each) => {
        rows[each] = row;
      });
      this.storedIdRows = rows;
    }
    const row = at(this.storedIdRows, cell);
    return row < 0 ? undefined : row;
  }

  private findImplied(values: Term[]): number | undefined {
    // The last sort field is usually time, which rules most segments out at once.
    for (let i = values.length - 1; i >= 0; i--) {
      if (!this.mayHold(at(this.sort, i).path, at(values, i))) return undefined;
    }
    let low = 0;
    let high = this.segment.rowCount;
    for (const [i, { path, descending }] of this.sort.entries()) {
      const column = this.column(path);
      const cell = column.dictionary.cellOf(at(values, i));
      if (cell === undefined) return undefined;
      const ranks = column.dictionary.ranks(descending);
      const beyond = (row: number) => (ranks[column.cellAt(row)] ?? 0) - (ranks[cell] ?? 0);
      low = firstWhere(low, high, (row) => beyond(row) >= 0);
      high = firstWhere(low, high, (row) => beyond(row) > 0);
    }
    for (let row = low; row < high; row++) if (this.column(META.id).cellAt(row) === MISSING) return row;
    return undefined;
  }
}

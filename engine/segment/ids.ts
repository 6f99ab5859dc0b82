import { at, firstWhere, obtain } from '@/lib/arrays';
import { compareTerms, type Term, type TermKind } from '../common/term';
import type { ColumnSummary } from '../storage/schema';
import type { Column } from './column';
import { MISSING } from './dictionary';
import { META, type Segment } from './segment';

// An id that is its row's index-sort values joined by "@" is implied: it is not stored, and is found by binary search.
export const SEPARATOR = '@';
const SEPARATOR_CODE = SEPARATOR.charCodeAt(0);

export interface SortField {
  readonly path: string;
  readonly kind: TermKind;
  readonly descending: boolean;
}

/** More sort fields than this imply no id, as the builder keeps one bit for each. */
const MAX_ID_PARTS = 30;

/** Ids in a row mostly end in the same time, and reading a long number is slow. */
let lastNumber = { text: '0', value: 0 };

function numberIn(text: string): number | undefined {
  if (text !== lastNumber.text) {
    if (String(Number(text)) !== text) return undefined;
    lastNumber = { text, value: Number(text) };
  }
  return lastNumber.value;
}

/** The sort values that an id would imply, if it has that form. Only the first may hold the separator. */
export function impliedValues(id: string, sort: readonly SortField[]): Term[] | undefined {
  if (sort.length === 0 || sort.length > MAX_ID_PARTS) return undefined;
  const values = new Array<Term>(sort.length);
  let end = id.length;
  for (let i = sort.length - 1; i >= 0; i--) {
    let start = i === 0 ? 0 : end;
    while (start > 0 && id.charCodeAt(start - 1) !== SEPARATOR_CODE) start--;
    if (i > 0 && start === 0) return undefined;
    const text = id.slice(start, end);
    const value = sort[i]?.kind === 'number' ? numberIn(text) : text;
    if (value === undefined) return undefined;
    values[i] = value;
    end = start - 1;
  }
  return values;
}

export const impliedId = (values: readonly Term[]) =>
  values.reduce<string>((id, value, i) => (i === 0 ? String(value) : id + SEPARATOR + value), '');

function mayHold(summary: ColumnSummary | undefined, value: Term): boolean {
  if (!summary?.range) return summary !== undefined;
  return compareTerms(value, summary.range[1]) <= 0 && compareTerms(value, summary.range[0]) >= 0;
}

/** Finds rows of one segment by id. */
export class IdFinder {
  private readonly columns = new Map<string, Column>();
  private readonly idSummary: ColumnSummary | undefined;
  private readonly sortSummaries: (ColumnSummary | undefined)[];
  private storedIdRows: Int32Array | undefined;

  constructor(
    readonly segment: Segment,
    private readonly sort: readonly SortField[],
  ) {
    this.idSummary = segment.summary(META.id);
    this.sortSummaries = sort.map(({ path }) => segment.summary(path));
  }

  /** `implied` is the id's `impliedValues`, which the caller works out once for all segments. */
  find(id: string, implied: Term[] | undefined): number | undefined {
    const row = this.findStored(id) ?? (implied && this.findImplied(implied));
    return row === undefined || this.segment.deleted.has(row) ? undefined : row;
  }

  versionAt(row: number): number {
    return Number(this.column(META.version).valuesAt(row)[0] ?? 1);
  }

  seqNoAt(row: number): number {
    return Number(this.column(META.seqNo).valuesAt(row)[0] ?? 0);
  }

  private column(name: string): Column {
    return obtain(this.columns, name, () => this.segment.column(name));
  }

  private findStored(id: string): number | undefined {
    if (!mayHold(this.idSummary, id)) return undefined;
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
      if (!mayHold(this.sortSummaries[i], values[i] ?? '')) return undefined;
    }
    let low = 0;
    let high = this.segment.rowCount;
    for (const [i, { path, descending }] of this.sort.entries()) {
      const column = this.column(path);
      const cell = column.dictionary.cellOf(at(values, i));
      if (cell === undefined) return undefined;
      const ranks = column.dictionary.ranks(descending);
      const beyond = (row: number) => at(ranks, column.cellAt(row)) - at(ranks, cell);
      low = firstWhere(low, high, (row) => beyond(row) >= 0);
      high = firstWhere(low, high, (row) => beyond(row) > 0);
    }
    for (let row = low; row < high; row++) if (this.column(META.id).cellAt(row) === MISSING) return row;
    return undefined;
  }
}

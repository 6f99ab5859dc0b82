import { at, firstWhere } from '@/lib/arrays';
import { compareSortValue, compareSortValues, type SortValue } from '../common/sort-values';
import type { Leaf } from '../query/context';
import { type Column, ColumnCursor, runAt } from '../segment/column';
import { MISSING } from '../segment/dictionary';
import { RowSet } from '../segment/row-set';
import type { SortKey } from './sort';

/** A matching row, with what it sorts by. */
export interface Candidate {
  readonly leaf: Leaf;
  readonly row: number;
  readonly values: SortValue[];
}

/** One sort key over one segment, in which rows compare by small whole numbers: their ranks. */
class Ranking {
  private readonly column: Column | undefined;
  private readonly cursor: ColumnCursor | undefined;

  constructor(
    private readonly key: SortKey,
    private readonly leaf: Leaf,
  ) {
    this.column = key.column(leaf);
    this.cursor = this.column && new ColumnCursor(this.column);
  }

  ranksOf(rows: RowSet): Int32Array {
    const { column, key } = this;
    if (!column) return Int32Array.from(rows.toArray(), (row) => (key.descending ? -row : row));
    const ranks = column.dictionary.ranks(key.descending);
    const result = new Int32Array(rows.size);
    let next = 0;
    column.scan(rows, (start, end, cell) => {
      const rank = cell === MISSING && key.missingFirst ? -1 : (ranks[cell] ?? 0);
      for (let row = start; row < end; row++) result[next++] = rank;
    });
    return result;
  }

  /** The first row of the lowest rank; undefined if the key has no column. */
  foremost(rows: RowSet): number | undefined {
    const { column, key } = this;
    if (column?.step === 1 && key.descending && column.dictionary.lists.length === 0 && !key.missingFirst)
      return highest(column, rows);
    const ranks = column?.dictionary.ranks(key.descending);
    let best: number | undefined;
    let lowest = Number.POSITIVE_INFINITY;
    column?.scan(rows, (start, _, cell) => {
      const rank = cell === MISSING && key.missingFirst ? -1 : (ranks?.[cell] ?? 0);
      if (rank >= lowest) return;
      lowest = rank;
      best = start;
    });
    return best;
  }

  valueAt(row: number): SortValue {
    if (!this.cursor) return this.leaf.base + row;
    const { dictionary } = this.cursor.column;
    const cell = this.cursor.cellAt(row);
    if (cell !== MISSING && cell <= dictionary.terms.length) return dictionary.termOf(cell);
    return dictionary.valuesOf(cell).at(this.key.descending ? -1 : 0) ?? null;
  }

  /** The rank of any value: a half where it falls between those of the segment. */
  rankOf(value: SortValue): number {
    const { column, key } = this;
    if (!column) return (Number(value) - this.leaf.base) * (key.descending ? -1 : 1);
    const { terms } = column.dictionary;
    if (value === null) return key.missingFirst ? -1 : terms.length;
    const order = (rank: number) =>
      compareSortValue(key, at(terms, key.descending ? terms.length - 1 - rank : rank), value);
    const rank = firstWhere(0, terms.length, (each) => order(each) >= 0);
    return rank < terms.length && order(rank) === 0 ? rank : rank - 0.5;
  }
}

/** Orders the rows of one segment. Rows that tie keep their order. */
export class LeafSorter {
  private readonly rankings: Ranking[];
  /** Whether the segment's rows are in this order already. */
  private readonly isPresorted: boolean;

  constructor(
    private readonly keys: readonly SortKey[],
    private readonly leaf: Leaf,
  ) {
    this.rankings = keys.map((key) => new Ranking(key, leaf));
    const { sort } = leaf.index.settings;
    this.isPresorted = keys.every(
      (key, i) =>
        key.plainPath !== undefined && key.plainPath === sort[i]?.path && key.descending === sort[i]?.descending,
    );
  }

  /** The first `limit` of `rows` that come later than `after`. */
  top(rows: RowSet, limit: number, after?: SortValue[]): number[] {
    if (limit === 0) return [];
    if (this.isPresorted) {
      const isLater = (row: number) => !after || compareSortValues(this.keys, this.candidate(row).values, after) > 0;
      return firstRows(rows.andNot(RowSet.all(firstWhere(0, this.leaf.segment.rowCount, isLater))), limit);
    }
    const only = limit === 1 && !after && this.keys.length === 1 ? this.rankings[0]?.foremost(rows) : undefined;
    if (only !== undefined) return [only];
    const ranks = this.rankings.map((ranking) => ranking.ranksOf(rows));
    const afterRanks = after && this.rankings.map((ranking, i) => ranking.rankOf(after[i] ?? null));
    const compare = (a: number, b: number) => {
      for (const each of ranks) {
        const order = (each[a] ?? 0) - (each[b] ?? 0);
        if (order !== 0) return order;
      }
      return a - b;
    };
    const isAfter = (item: number) => {
      if (!afterRanks) return true;
      const first = ranks.findIndex((each, i) => each[item] !== afterRanks[i]);
      return first >= 0 && at(at(ranks, first), item) > at(afterRanks, first);
    };

    // Gathers until there is a surplus, then cuts back; the worst one kept turns most later rows away.
    const best: number[] = [];
    let worst: number | undefined;
    for (let item = 0; item < rows.size; item++) {
      if ((worst !== undefined && compare(item, worst) > 0) || !isAfter(item)) continue;
      if (best.push(item) < 2 * limit + 8) continue;
      best.sort(compare).length = limit;
      worst = best[limit - 1];
    }
    const numbers = rows.toArray();
    return best
      .sort(compare)
      .slice(0, limit)
      .map((item) => at(numbers, item));
  }

  candidate(row: number): Candidate {
    return { leaf: this.leaf, row, values: this.rankings.map((ranking) => ranking.valueAt(row)) };
  }
}

/** The first row with the highest cell, in a column whose runs rise: only the last row of each need be looked at. */
function highest(column: Column, { bounds }: RowSet): number | undefined {
  const { ends, cells } = column;
  let best: number | undefined;
  for (let i = 0, run = 0, most = -1; i < bounds.length; i += 2) {
    for (let row = at(bounds, i); row < at(bounds, i + 1); ) {
      run = runAt(ends, row, run);
      row = Math.min(at(ends, run), at(bounds, i + 1));
      const cell = at(cells, run) + row - 1 - (ends[run - 1] ?? 0);
      if (cell > most) [most, best] = [cell, row - 1];
    }
  }
  return best;
}

function firstRows({ bounds }: RowSet, limit: number): number[] {
  const rows: number[] = [];
  for (let i = 0; i < bounds.length && rows.length < limit; i += 2) {
    for (let row = at(bounds, i); row < at(bounds, i + 1) && rows.length < limit; row++) rows.push(row);
  }
  return rows;
}

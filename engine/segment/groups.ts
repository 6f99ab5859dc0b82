import { type Column, runAt } from './column';
import { rowsWithValue } from './derive';
import { MISSING } from './dictionary';
import type { RowSet } from './row-set';

/** A stretch is three numbers: its first row, the row after its last, and its group. */
export const STRETCH = 3;

/** With more keys than this and than rows, an entry for every key would cost more than the rows do. */
const FEW_KEYS = 512;

/**
 * Rows divided by their cell in a column of keys, and left in row order. A metric then reads its own column once from
 * start to end for all groups together, where a set of rows for each would have it search the column again and again.
 */
export class Groups {
  readonly stretches: number[] = [];
  /** By cell. */
  readonly sizes: number[];

  /** Undefined unless each row has one key at most, and the keys are few enough. Rows with no key are left out. */
  static of(keys: Column, rows: RowSet): Groups | undefined {
    const { lists, cellCount } = keys.dictionary;
    if (keys.step === 1 || lists.length > 0 || cellCount > Math.max(FEW_KEYS, rows.size)) return undefined;
    const groups = new Groups(keys, rows);
    return groups.sizes[MISSING] === 0 ? groups : groups.within(rowsWithValue(keys));
  }

  private constructor(
    private readonly keys: Column,
    readonly rows: RowSet,
  ) {
    const { ends, cells, dictionary } = keys;
    const { bounds } = rows;
    const { stretches } = this;
    const sizes = new Array<number>(dictionary.cellCount).fill(0);
    for (let i = 0, run = 0; i < bounds.length; i += 2) {
      const last = bounds[i + 1] ?? 0;
      let row = bounds[i] ?? 0;
      for (run = runAt(ends, row, run); ; run++) {
        const end = Math.min(ends[run] ?? last, last);
        const cell = cells[run] ?? MISSING;
        stretches.push(row, end, cell);
        sizes[cell] = (sizes[cell] ?? 0) + end - row;
        if (end === last) break;
        row = end;
      }
    }
    this.sizes = sizes;
  }

  within(others: RowSet): Groups {
    const rows = this.rows.and(others);
    return rows.size === this.rows.size ? this : new Groups(this.keys, rows);
  }
}

import { type Column, runAt } from './column';
import { rowsWithValue } from './derive';
import { MISSING } from './dictionary';
import type { RowSet } from './row-set';

/** A stretch is three numbers: its first row, the row after its last, and its group. */
export const STRETCH = 3;
export type Stretches = Int32Array;

/** With more keys than this and than rows, an entry for every key would cost more than the rows do. */
const FEW_KEYS = 512;

/** Stretches are cut from one buffer until it is used up, as a buffer of their own costs more than a few of them do. */
let slab = new Int32Array(0);
let used = 0;
const SLAB = 2 ** 18;

/**
 * Rows divided by their cell in a column of keys, and left in row order. A metric then reads its own column once from
 * start to end for all groups together, where a set of rows for each would have it search the column again and again.
 */
export class Groups {
  readonly stretches: Stretches;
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
    const firstRun = runAt(ends, bounds[0] ?? 0, 0);
    const most = STRETCH * (bounds.length / 2 + runAt(ends, bounds.at(-1) ?? 0, firstRun) - firstRun);
    if (used + most > slab.length) [slab, used] = [new Int32Array(Math.max(most, SLAB)), 0];
    const stretches = slab;
    let next = used;
    const sizes = new Array<number>(dictionary.cellCount).fill(0);
    for (let i = 0, run = firstRun; i < bounds.length; i += 2) {
      const last = bounds[i + 1] ?? 0;
      let row = bounds[i] ?? 0;
      for (run = runAt(ends, row, run); ; run++) {
        const end = Math.min(ends[run] ?? last, last);
        const cell = cells[run] ?? MISSING;
        stretches[next++] = row;
        stretches[next++] = end;
        stretches[next++] = cell;
        sizes[cell] = (sizes[cell] ?? 0) + end - row;
        if (end === last) break;
        row = end;
      }
    }
    this.sizes = sizes;
    this.stretches = stretches.subarray(used, next);
    used = next;
  }

  within(others: RowSet): Groups {
    const rows = this.rows.and(others);
    return rows.size === this.rows.size ? this : new Groups(this.keys, rows);
  }
}

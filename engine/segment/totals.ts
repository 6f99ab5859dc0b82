import { BLOCK_BITS, type Column, MANY_RUNS, runAt } from './column';
import { MISSING } from './dictionary';
import type { RowSet } from './row-set';

export interface Totals {
  count: number;
  sum: number;
  min: number;
  max: number;
}

function addCell(totals: Totals, { dictionary }: Column, cell: number, times: number): void {
  for (const term of dictionary.valuesOf(cell)) {
    totals.count += times;
    totals.sum += Number(term) * times;
    totals.min = Math.min(totals.min, Number(term));
    totals.max = Math.max(totals.max, Number(term));
  }
}

/** The count, sum and extremes of the numbers in `rows`. Most of a report's time is spent here, hence the bare loop. */
export function totalsOf(column: Column, rows: RowSet): Totals {
  const totals = { count: 0, sum: 0, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };
  const { ends, cells, step, dictionary } = column;
  if (dictionary.lists.length > 0) {
    column.scan(rows, (start, end, cell) => addCell(totals, column, cell, end - start));
    return totals;
  }
  const { numbers } = dictionary;
  const { bounds } = rows;
  // Terms are sorted, so the extremes are those of the cells.
  let lowest = numbers.length;
  let highest = MISSING;
  let missing = 0;
  let sum = 0;
  let run = 0;
  const landmarks = bounds.length > 64 && ends.length > MANY_RUNS ? column.runsByBlock : undefined;
  for (let i = 0; i < bounds.length; i += 2) {
    let row = bounds[i] ?? 0;
    const last = bounds[i + 1] ?? 0;
    if (landmarks) for (run = landmarks[row >> BLOCK_BITS] ?? 0; (ends[run] ?? last) <= row; ) run++;
    else run = runAt(ends, row, run);
    for (; ; run++) {
      const end = Math.min(ends[run] ?? last, last);
      let cell = cells[run] ?? MISSING;
      if (step === 1) {
        cell += row - (run === 0 ? 0 : (ends[run - 1] ?? 0));
        for (; row < end - 1; row++, cell++) {
          if (cell === MISSING) missing++;
          else if (cell < lowest) lowest = cell;
          sum += numbers[cell] ?? 0;
        }
      }
      if (cell === MISSING) missing += end - row;
      else if (cell < lowest) lowest = cell;
      if (cell > highest) highest = cell;
      sum += (numbers[cell] ?? 0) * (end - row);
      if (end === last) break;
      row = end;
    }
  }
  if (highest === MISSING) return totals;
  const max = numbers[highest] ?? 0;
  // NaN sorts last, and as with Math.min it makes the minimum NaN too.
  return { count: rows.size - missing, sum, min: Math.min(numbers[lowest] ?? 0, max), max };
}

import { BLOCK_BITS, type Column, MANY_RUNS, runAt } from './column';
import { MISSING } from './dictionary';
import type { RowSet } from './row-set';

export interface Totals {
  count: number;
  sum: number;
  min: number;
  max: number;
}

function add(totals: Totals, value: number, times: number): void {
  totals.count += times;
  totals.sum += value * times;
  totals.min = Math.min(totals.min, value);
  totals.max = Math.max(totals.max, value);
}

/** The count, sum and extremes of the numbers in `rows`. Most of a report's time is spent here, hence the bare loop. */
export function totalsOf(column: Column, rows: RowSet): Totals {
  const totals = { count: 0, sum: 0, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };
  const { ends, cells, step, dictionary } = column;
  if (step === 1 || dictionary.lists.length > 0) {
    const { numbers } = dictionary;
    column.scan(rows, (start, end, cell) => {
      if (cell >= numbers.length) for (const term of dictionary.valuesOf(cell)) add(totals, Number(term), end - start);
      else if (cell !== MISSING) add(totals, numbers[cell] ?? 0, end - start);
    });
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
      const cell = cells[run] ?? MISSING;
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

import { at } from '@/lib/arrays';
import { type Column, runAt } from './column';
import { MISSING } from './dictionary';
import { STRETCH } from './groups';
import { RowSet } from './row-set';

/** The count, sum and extremes of some numbers. */
export class Summary {
  count = 0;
  sum = 0;
  /** Of the values that are not NaN. */
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  hasNaN = false;

  static of(column: Column, rows: RowSet, wantsExtremes = true): Summary {
    const stretches: number[] = [];
    rows.forEachRun((start, end) => stretches.push(start, end, 0));
    return at(Summary.ofGroups(column, stretches, 1, wantsExtremes), 0);
  }

  /** One for each group of `stretches`. Without `wantsExtremes`, only the count and the sum can be relied on. */
  static ofGroups(column: Column, stretches: readonly number[], groupCount: number, wantsExtremes: boolean): Summary[] {
    const summaries: Summary[] = [];
    while (summaries.length < groupCount) summaries.push(new Summary());
    const { dictionary, step } = column;
    if (step === 0 && dictionary.lists.length === 0) addRuns(column, stretches, summaries, wantsExtremes);
    else addScanned(column, stretches, summaries);
    return summaries;
  }

  static merge(parts: readonly Summary[]): Summary {
    const all = new Summary();
    for (const part of parts) {
      all.count += part.count;
      all.sum += part.sum;
      all.hasNaN ||= part.hasNaN;
      all.min = Math.min(all.min, part.min);
      all.max = Math.max(all.max, part.max);
    }
    return all;
  }

  add(value: number, times: number): void {
    this.count += times;
    this.sum += value * times;
    this.stretchTo(value);
  }

  stretchTo(value: number): void {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    if (Number.isNaN(value)) this.hasNaN = true;
  }
}

/** Most of a report's time is spent here, hence the bare loop. */
function addRuns(column: Column, stretches: readonly number[], summaries: Summary[], wantsExtremes: boolean): void {
  const { ends, cells } = column;
  const { numbers } = column.dictionary;
  for (let i = 0, run = 0; i < stretches.length; i += STRETCH) {
    let row = stretches[i] ?? 0;
    const last = stretches[i + 1] ?? 0;
    const summary = summaries[stretches[i + 2] ?? 0] ?? new Summary();
    let count = last - row;
    let sum = 0;
    if ((ends[run] ?? 0) < row) run = runAt(ends, row, run);
    // A run that ended just where the last stretch did is still in hand.
    else if (ends[run] === row) run++;
    for (; ; run++) {
      const runEnd = ends[run] ?? last;
      const end = Math.min(runEnd, last);
      const cell = cells[run] ?? MISSING;
      const value = numbers[cell] ?? 0;
      sum += value * (end - row);
      if (cell === MISSING) count -= end - row;
      else if (wantsExtremes) summary.stretchTo(value);
      if (runEnd >= last) break;
      row = end;
    }
    summary.count += count;
    summary.sum += sum;
  }
}

function addScanned(column: Column, stretches: readonly number[], summaries: Summary[]): void {
  const { dictionary } = column;
  const { numbers } = dictionary;
  for (let i = 0; i < stretches.length; i += STRETCH) {
    const [first, last, summary] = [at(stretches, i), at(stretches, i + 1), at(summaries, at(stretches, i + 2))];
    column.scan(new RowSet([first, last], last - first), (start, end, cell) => {
      if (cell >= numbers.length) for (const term of dictionary.valuesOf(cell)) summary.add(Number(term), end - start);
      else if (cell !== MISSING) summary.add(numbers[cell] ?? 0, end - start);
    });
  }
}

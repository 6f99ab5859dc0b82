import { at } from '@/lib/arrays';
import { type Column, runAt } from './column';
import { MISSING } from './dictionary';
import { STRETCH, type Stretches } from './groups';
import type { PairedColumns } from './pair-combiner';
import { RowSet } from './row-set';

/** A column of numbers, or two columns and the number that each pair of their values stands for. Pairs give no extremes. */
export type Numbers = Column | PairedColumns;

/** The count, sum and extremes of some numbers. */
export class Summary {
  count = 0;
  sum = 0;
  /** Of the values that are not NaN. */
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  hasNaN = false;

  static of(numbers: Numbers, { bounds }: RowSet, wantsExtremes = true): Summary {
    const stretches: number[] = [];
    for (let i = 0; i < bounds.length; i += 2) stretches.push(at(bounds, i), at(bounds, i + 1), 0);
    return at(Summary.ofGroups(numbers, new Int32Array(stretches), 1, wantsExtremes), 0);
  }

  /** One for each group of `stretches`. Without `wantsExtremes`, only the count and the sum can be relied on. */
  static ofGroups(numbers: Numbers, stretches: Stretches, groupCount: number, wantsExtremes: boolean): Summary[] {
    const summaries = new Array<Summary>(groupCount);
    for (let group = 0; group < groupCount; group++) summaries[group] = new Summary();
    if ('results' in numbers) addPairs(numbers, stretches, summaries);
    else if (numbers.step === 0 && numbers.dictionary.lists.length === 0)
      addRuns(numbers, stretches, summaries, wantsExtremes);
    else addScanned(numbers, stretches, summaries);
    return summaries;
  }

  static merge(parts: readonly Summary[]): Summary {
    if (parts.length === 1) return at(parts, 0);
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

/** The run that holds `row`. It is mostly the one in which the last stretch ended, or the next. */
const runFrom = (ends: Int32Array, row: number, run: number) =>
  (ends[run] ?? 0) < row ? runAt(ends, row, run) : run + Number(ends[run] === row);

// Most of a report's time is spent in these two, hence the bare loops.

function addRuns(column: Column, stretches: Stretches, summaries: Summary[], wantsExtremes: boolean): void {
  const { ends, cells } = column;
  const { numbers } = column.dictionary;
  for (let i = 0, run = 0; i < stretches.length; i += STRETCH) {
    let row = stretches[i] ?? 0;
    const last = stretches[i + 1] ?? 0;
    const summary = summaries[stretches[i + 2] ?? 0] ?? new Summary();
    let count = last - row;
    let sum = 0;
    for (run = runFrom(ends, row, run); ; run++) {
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

function addPairs(paired: PairedColumns, stretches: Stretches, summaries: Summary[]): void {
  const { firstPlaces, secondPlaces, results } = paired;
  const { ends: firstEnds, cells: firstCells } = paired.first;
  const { ends: secondEnds, cells: secondCells } = paired.second;
  for (let i = 0, a = 0, b = 0, row = 0; i < stretches.length; i += STRETCH) {
    const start = stretches[i] ?? 0;
    const last = stretches[i + 1] ?? 0;
    if (row !== start) {
      row = start;
      a = runAt(firstEnds, row, a);
      b = runAt(secondEnds, row, b);
    }
    let sum = 0;
    while (row < last) {
      const firstEnd = firstEnds[a] ?? 0;
      const secondEnd = secondEnds[b] ?? 0;
      const end = Math.min(firstEnd, secondEnd, last);
      sum +=
        (results[(firstPlaces[firstCells[a] ?? 0] ?? 0) + (secondPlaces[secondCells[b] ?? 0] ?? 0)] ?? 0) * (end - row);
      if (firstEnd === end) a++;
      if (secondEnd === end) b++;
      row = end;
    }
    const summary = summaries[stretches[i + 2] ?? 0] ?? new Summary();
    if (Number.isNaN(sum)) addNewPairs(paired, start, last, summary);
    else {
      summary.count += last - start;
      summary.sum += sum;
    }
  }
}

/** For rows among which is a pair that the table has no number for. */
function addNewPairs({ first, second, workOut }: PairedColumns, start: number, last: number, summary: Summary): void {
  for (let row = start, a = 0, b = 0; row < last; ) {
    a = runAt(first.ends, row, a);
    b = runAt(second.ends, row, b);
    const end = Math.min(at(first.ends, a), at(second.ends, b), last);
    for (const term of workOut(at(first.cells, a), at(second.cells, b))) summary.add(Number(term), end - row);
    row = end;
  }
}

function addScanned(column: Column, stretches: Stretches, summaries: Summary[]): void {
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

import { at, firstWhere } from '@/lib/arrays';
import { compareTerms } from '../common/term';
import { type Column, runAt } from '../segment/column';
import { MISSING } from '../segment/dictionary';
import type { SortField } from '../segment/ids';
import { RowSet, RowSetBuilder } from '../segment/row-set';
import { cursorOver } from '../segment/runs';
import type { Segment } from '../segment/segment';

function isApart({ dictionary: { terms } }: Column, segment: Segment, path: string): boolean {
  const range = segment.summary(path)?.range;
  return (
    range !== undefined && (compareTerms(at(terms, 0), range[1]) > 0 || compareTerms(terms.at(-1) ?? '', range[0]) < 0)
  );
}

/**
 * The live rows of a segment whose sort values are those of some new row. Both are in the order of `sort`, which
 * ascends, and have one value for each of its fields. `keys` are the new rows' sort columns.
 */
export function rowsReplaced(segment: Segment, keys: Column[], sort: readonly SortField[], rowCount: number): RowSet {
  if (sort.some(({ path }, i) => isApart(at(keys, i), segment, path))) return RowSet.EMPTY;
  const parts = sort.map(({ path }, i) => {
    const [old, fresh] = [segment.column(path), at(keys, i)];
    const cellOf = Int32Array.from([undefined, ...old.dictionary.terms], (term) =>
      term === undefined ? MISSING : (fresh.dictionary.cellOf(term) ?? MISSING),
    );
    return { old: cursorOver(old), fresh, cellOf };
  });
  const leading = parts.slice(0, -1);
  const last = at(parts, leading.length);
  const replaced = new RowSetBuilder();
  const { ends, cells, step } = last.fresh;

  for (let row = 0; row < segment.rowCount; ) {
    // The old rows up to `end` share their leading values, which the new rows from `low` to `high` have too.
    let [end, low, high] = [segment.rowCount, 0, rowCount];
    for (const { old, fresh, cellOf } of leading) {
      end = Math.min(end, old.seekLevel(row));
      const cell = cellOf[old.cell] ?? MISSING;
      low = firstWhere(low, high, (each) => fresh.cellAt(each) >= cell);
      high = firstWhere(low, high, (each) => fresh.cellAt(each) > cell);
    }
    for (let run = runAt(ends, low, 0); row < end && low < high; row++) {
      last.old.seek(row);
      const wanted = last.cellOf[last.old.cell] ?? MISSING;
      while (low < high) {
        while ((ends[run] ?? high) <= low) run++;
        const cell = (cells[run] ?? MISSING) + step * (low - (run === 0 ? 0 : (ends[run - 1] ?? 0)));
        if (cell === wanted) replaced.add(row, row + 1);
        if (cell >= wanted) break;
        low = Math.min(step === 1 ? low + wanted - cell : high, ends[run] ?? high, high);
      }
    }
    row = end;
  }
  return replaced.build().and(segment.live);
}

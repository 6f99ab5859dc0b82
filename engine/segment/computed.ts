import type { Term } from '../common/term';
import type { Column } from './column';
import { columnOf } from './derive';
import { MISSING } from './dictionary';
import { DictionaryBuilder } from './dictionary-builder';
import type { RowSet } from './row-set';
import { RunBuilder } from './run-builder';

/** A column with a value worked out for each of `rows`, such as its score, and none for the other rows. */
export function computedColumn(rowCount: number, rows: RowSet, valueAt: (row: number, index: number) => Term): Column {
  const dictionary = new DictionaryBuilder();
  const runs = new RunBuilder();
  let [index, covered] = [0, 0];
  rows.forEachRun((start, end) => {
    if (start > covered) runs.extendTo(start, MISSING);
    for (let row = start; row < end; row++) runs.extendTo(row + 1, dictionary.term(valueAt(row, index++)));
    covered = end;
  });
  if (covered < rowCount) runs.extendTo(rowCount, MISSING);
  return columnOf(runs, dictionary);
}

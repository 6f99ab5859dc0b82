import { lookUpAll } from '@/lib/arrays';
import type { Term } from '../common/term';
import { Column, type Translation } from './column';
import type { Dictionary } from './dictionary';
import { DictionaryBuilder } from './dictionary-builder';
import type { RowSet } from './row-set';
import type { RunBuilder } from './run-builder';

/** One day's stations, places and hours are mostly those of the day before, so what follows from them is kept. */
function perDictionary<T>(compute: (dictionary: Dictionary) => T): (column: Column) => T {
  let last: { dictionary: Dictionary; result: T } | undefined;
  return ({ dictionary }) => {
    if (!last?.dictionary.equals(dictionary)) last = { dictionary, result: compute(dictionary) };
    return last.result;
  };
}

/** Gives, for one column after another, the rows that hold a term which passes the test. */
export function selector(test: (term: Term) => boolean): (column: Column) => RowSet {
  const marksOf = perDictionary((dictionary) => dictionary.marks(test));
  return (column) => column.select(marksOf(column));
}

export const rowsWithValue = (column: Column) => column.select(column.dictionary.marks(() => true));

/** Gives, for one column after another, a column of values worked out from its own, such as a histogram's keys. */
export function deriver(compute: (values: Term[]) => readonly Term[]): (column: Column) => Column {
  const translationOf = perDictionary((old): Translation => {
    const builder = new DictionaryBuilder();
    const drafts = new Int32Array(old.cellCount);
    for (let cell = 0; cell < drafts.length; cell++) drafts[cell] = builder.values(compute(old.valuesOf(cell)));
    const { dictionary, cellOf } = builder.finish();
    return { dictionary, cellOf: lookUpAll(drafts, cellOf) };
  });
  return (column) => column.translate(translationOf(column));
}

/** The column whose runs hold a builder's draft cells. */
export function columnOf(runs: RunBuilder, builder: DictionaryBuilder): Column {
  const { dictionary, cellOf } = builder.finish();
  const [ends, drafts] = runs.build();
  return new Column(dictionary, ends, lookUpAll(drafts, cellOf), 0);
}

import type { Term } from '../term';
import { Column } from './column';
import { combineColumns } from './combine';
import { DictionaryBuilder } from './dictionary-builder';

/** Distinct values an input may have over a whole search. Counts of bikes and docks stay well under it. */
const CAPACITY = 256;

/**
 * `combineColumns` for segment after segment. Where there are two inputs with few values, as in a fill ratio, each pair
 * of values is worked out once for the whole search, and a segment costs one pass over its runs.
 */
export class PairCombiner {
  private readonly inputs = [new DictionaryBuilder(), new DictionaryBuilder()] as const;
  private readonly output = new DictionaryBuilder();
  /** By pair of input drafts: the output's draft, plus one. */
  private table: Int32Array | undefined;
  private finished: ReturnType<DictionaryBuilder['finish']> | undefined;

  constructor(private readonly compute: (values: Term[][]) => Term[]) {}

  combine(columns: Column[], rowCount: number): Column {
    const [first, second] = columns;
    const fits = ({ step, dictionary }: Column) => step === 0 && dictionary.cellCount <= CAPACITY;
    if (first && second && columns.length === 2 && columns.every(fits)) {
      const draftsOf = ({ dictionary }: Column, known: DictionaryBuilder) =>
        Int32Array.from({ length: dictionary.cellCount }, (_, cell) => known.values(dictionary.valuesOf(cell)));
      const drafts = [draftsOf(first, this.inputs[0]), draftsOf(second, this.inputs[1])] as const;
      if (this.inputs.every(({ draftCount }) => draftCount <= CAPACITY)) return this.zip(first, second, ...drafts);
    }
    return combineColumns(columns, rowCount, this.compute);
  }

  private zip(first: Column, second: Column, firstDrafts: Int32Array, secondDrafts: Int32Array): Column {
    this.table ??= new Int32Array(CAPACITY * CAPACITY);
    const { table } = this;
    const { ends: firstEnds, cells: firstCells } = first;
    const { ends: secondEnds, cells: secondCells } = second;
    const most = firstEnds.length + secondEnds.length;
    if (scratch.ends.length < most) scratch = { ends: new Int32Array(most), drafts: new Int32Array(most) };
    const { ends, drafts } = scratch;
    let count = 0;
    for (let i = 0, j = 0; i < firstEnds.length; count++) {
      const a = firstCells[i] ?? 0;
      const b = secondCells[j] ?? 0;
      const pair = (firstDrafts[a] ?? 0) * CAPACITY + (secondDrafts[b] ?? 0);
      if (table[pair] === 0)
        table[pair] =
          1 + this.output.values(this.compute([first.dictionary.valuesOf(a), second.dictionary.valuesOf(b)]));
      const firstEnd = firstEnds[i] ?? 0;
      const secondEnd = secondEnds[j] ?? 0;
      drafts[count] = (table[pair] ?? 1) - 1;
      ends[count] = Math.min(firstEnd, secondEnd);
      if (firstEnd <= secondEnd) i++;
      if (secondEnd <= firstEnd) j++;
    }
    if (this.finished?.cellOf.length !== this.output.draftCount) this.finished = this.output.finish();
    const { dictionary, cellOf } = this.finished;
    const cells = drafts.slice(0, count);
    for (let run = 0; run < count; run++) cells[run] = cellOf[cells[run] ?? 0] ?? 0;
    // With no more runs than the first input has, they end where its runs do.
    return new Column(dictionary, count === firstEnds.length ? firstEnds : ends.slice(0, count), cells, 0);
  }
}

let scratch = { ends: new Int32Array(0), drafts: new Int32Array(0) };

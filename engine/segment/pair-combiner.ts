import { lookUpAll } from '@/lib/arrays';
import type { Term } from '../common/term';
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
    const width = secondDrafts.length;
    const { ends, pairs } = pairRuns(first, second, width);
    // By pair of this segment's cells: first whether it occurs, then the output's draft, then its cell.
    const local = new Int32Array(firstDrafts.length * width);
    markAll(local, pairs);
    this.table ??= new Int32Array(CAPACITY * CAPACITY);
    const { table } = this;
    for (let pair = local.indexOf(1); pair >= 0; pair = local.indexOf(1, pair + 1)) {
      const [a, b] = [Math.floor(pair / width), pair % width];
      const known = (firstDrafts[a] ?? 0) * CAPACITY + (secondDrafts[b] ?? 0);
      table[known] ||=
        1 + this.output.values(this.compute([first.dictionary.valuesOf(a), second.dictionary.valuesOf(b)]));
      local[pair] = (table[known] ?? 1) - 1;
    }
    if (this.finished?.cellOf.length !== this.output.draftCount) this.finished = this.output.finish();
    const { dictionary, cellOf } = this.finished;
    return new Column(dictionary, ends, lookUpAll(pairs, lookUpAll(local, cellOf)), 0);
  }
}

let scratch = new Int32Array(0);

/** The runs in which neither column changes, each with its pair of cells as one number. */
function pairRuns({ ends: firstEnds, cells: firstCells }: Column, second: Column, width: number) {
  const { ends: secondEnds, cells: secondCells } = second;
  const most = firstEnds.length + secondEnds.length;
  if (scratch.length < 2 * most) scratch = new Int32Array(2 * most);
  const both = scratch;
  let count = 0;
  for (let i = 0, j = 0; i < firstEnds.length; count++) {
    const firstEnd = firstEnds[i] ?? 0;
    const secondEnd = secondEnds[j] ?? 0;
    both[count] = (firstCells[i] ?? 0) * width + (secondCells[j] ?? 0);
    both[most + count] = Math.min(firstEnd, secondEnd);
    if (firstEnd <= secondEnd) i++;
    if (secondEnd <= firstEnd) j++;
  }
  // With no more runs than the first input has, they end where its runs do.
  return { pairs: both.slice(0, count), ends: count === firstEnds.length ? firstEnds : both.slice(most, most + count) };
}

function markAll(marks: Int32Array, places: Int32Array): void {
  for (let i = 0; i < places.length; i++) marks[places[i] ?? 0] = 1;
}

import { at, lookUpAll } from '@/lib/arrays';
import type { Term } from '../common/term';
import { Column } from './column';
import { combineColumns } from './combine';
import { DictionaryBuilder } from './dictionary-builder';

/** Distinct values an input may have over a whole search. Counts of bikes and docks stay well under it. */
const CAPACITY = 256;
/** Enough for the largest racks of most cities. */
const USUAL = 96;

/** Two columns, and a table of the number that each pair of their values stands for. */
export interface PairedColumns {
  first: Column;
  second: Column;
  /** By cell. A pair's result is at the sum of its two places. */
  firstPlaces: Int32Array;
  secondPlaces: Int32Array;
  /** NaN where `workOut` has to be asked: for a new pair, or one that does not give exactly one number. */
  results: Float64Array;
  workOut(firstCell: number, secondCell: number): readonly Term[];
}

/** Numbers each value of two inputs once for a whole search. */
class Inputs {
  private readonly known = [new DictionaryBuilder(), new DictionaryBuilder()] as const;

  /** The number of each cell's value. Undefined unless there are two columns, in level runs, with few values. */
  draftsOf(columns: Column[]) {
    const [first, second] = columns;
    const fits = ({ step, dictionary }: Column) => step === 0 && dictionary.cellCount <= CAPACITY;
    if (!first || !second || columns.length > 2 || !columns.every(fits)) return undefined;
    const draftsOf = ({ dictionary }: Column, known: DictionaryBuilder) =>
      new Int32Array(dictionary.cellCount).map((_, cell) => known.values(dictionary.valuesOf(cell)));
    const [firstDrafts, secondDrafts] = [draftsOf(first, this.known[0]), draftsOf(second, this.known[1])];
    return this.known.every(({ draftCount }) => draftCount <= CAPACITY)
      ? { first, second, firstDrafts, secondDrafts }
      : undefined;
  }
}

/**
 * For a sum of what two inputs give, which needs no column of the results: each pair of values is worked out when a
 * row that counts first holds it, and once for the whole search.
 */
export class PairTable {
  private readonly inputs = new Inputs();
  private results = new Float64Array(0);
  private width = 0;
  private readonly unusual = new Map<number, readonly Term[]>();

  constructor(private readonly compute: (values: Term[][]) => Term[]) {}

  pair(columns: Column[]): PairedColumns | undefined {
    const drafts = this.inputs.draftsOf(columns);
    if (!drafts) return undefined;
    const { first, second, firstDrafts, secondDrafts } = drafts;
    // The table starts small, and is begun again in the rare search that outgrows it.
    const needed = 1 + Math.max(...firstDrafts, ...secondDrafts);
    if (needed > this.width) {
      this.width = needed <= USUAL ? USUAL : CAPACITY;
      this.results = new Float64Array(this.width ** 2).fill(Number.NaN);
      this.unusual.clear();
    }
    const { results, unusual, width, compute } = this;
    const firstPlaces = firstDrafts.map((draft) => draft * width);
    const workOut = (a: number, b: number) => {
      const place = at(firstPlaces, a) + at(secondDrafts, b);
      const known = at(results, place);
      if (!Number.isNaN(known)) return [known];
      const terms = unusual.get(place) ?? compute([first.dictionary.valuesOf(a), second.dictionary.valuesOf(b)]);
      if (terms.length === 1 && !Number.isNaN(Number(terms[0]))) results[place] = Number(terms[0]);
      else unusual.set(place, terms);
      return terms;
    };
    return { first, second, firstPlaces, secondPlaces: secondDrafts, results, workOut };
  }
}

/**
 * `combineColumns` for segment after segment. Where there are two inputs with few values, as in a fill ratio, each pair
 * of values is worked out once for the whole search, and a segment costs one pass over its runs.
 */
export class PairCombiner {
  private readonly inputs = new Inputs();
  private readonly output = new DictionaryBuilder();
  /** By pair of input drafts: the output's draft, plus one. */
  private table: Int32Array | undefined;
  private finished: ReturnType<DictionaryBuilder['finish']> | undefined;

  constructor(private readonly compute: (values: Term[][]) => Term[]) {}

  combine(columns: Column[], rowCount: number): Column {
    const drafts = this.inputs.draftsOf(columns);
    if (!drafts) return combineColumns(columns, rowCount, this.compute);
    return this.zip(drafts.first, drafts.second, drafts.firstDrafts, drafts.secondDrafts);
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

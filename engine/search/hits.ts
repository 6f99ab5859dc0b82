import * as z from 'zod';
import { jsonObject } from '@/lib/json';
import { flag } from '../common/clause';
import { compareSortValues, type SortValue } from '../common/sort-values';
import { type Leaf, perLeaf, type SearchContext } from '../query/context';
import { Scores } from '../query/scores';
import { explainRow, shortFloat } from '../query/scoring';
import type { RowSet } from '../segment/row-set';
import { Fetcher, fetchOptions, type Hit } from './fetch';
import { Highlighter } from './highlight/highlighter';
import { type Candidate, LeafSorter } from './leaf-sorter';
import { byScore, parseSort, type SortKey } from './sort';

export type { Hit };

export interface Hits {
  total: { value: number; relation: 'eq' };
  max_score: number | null;
  hits: Hit[];
}

export const hitOptions = fetchOptions.extend({
  sort: z.unknown().optional(),
  track_scores: flag.optional(),
  explain: flag.optional(),
  highlight: jsonObject.optional(),
});

/** How hits are ordered and shown: what a search, a scroll and `top_hits` have in common. */
export class HitList {
  readonly keys: SortKey[];
  readonly sorterFor: (leaf: Leaf) => LeafSorter;
  readonly fetcher: Fetcher;
  private readonly scores: Scores;
  private readonly highlighter: Highlighter | undefined;
  /** Whether the request gave an order other than the usual one, best first. */
  private readonly isSorted: boolean;
  private readonly showsScores: boolean;

  constructor(
    private readonly options: z.infer<typeof hitOptions>,
    private readonly context: SearchContext,
  ) {
    this.scores = new Scores(context);
    const asked = parseSort(options.sort, context, this.scores);
    this.isSorted = asked.length > 1 || asked.some((key) => !key.isScore || !key.descending);
    this.keys = asked.length > 0 || this.scores.constant !== undefined ? asked : [byScore(this.scores)];
    this.showsScores = !this.isSorted || options.track_scores === true || asked.some((key) => key.isScore);
    this.fetcher = new Fetcher(options, context.indices);
    this.highlighter = options.highlight && new Highlighter(options.highlight, context);
    this.sorterFor = perLeaf((leaf) => new LeafSorter(this.keys, leaf));
  }

  readonly compare = (a: Candidate, b: Candidate): number =>
    compareSortValues(this.keys, a.values, b.values) || a.leaf.base + a.row - (b.leaf.base + b.row);

  top(leaf: Leaf, rows: RowSet, limit: number, after?: SortValue[]): Candidate[] {
    if (limit === 0) return [];
    const sorter = this.sorterFor(leaf);
    return sorter.top(rows, limit, after).map((row) => sorter.candidate(row));
  }

  /** Works out now what a later page will need from the other segments of the leaf's index. */
  prepare(leaf: Leaf): void {
    if ((this.showsScores || this.options.explain) && this.scores.constant === undefined) this.scores.column(leaf);
  }

  /** Shows the candidates from `from` on. Those before it count only for `max_score`. */
  render(total: number, candidates: readonly Candidate[], from = 0): Hits {
    const hits = candidates.slice(from).map((candidate) => this.hitOf(candidate));
    const hasMaximum = (!this.isSorted || this.options.track_scores) && candidates.length > 0;
    const maximum = () => candidates.reduce((most, { leaf, row }) => Math.max(most, this.scores.at(leaf, row)), 0);
    return { total: { value: total, relation: 'eq' }, max_score: hasMaximum ? maximum() : null, hits };
  }

  private hitOf({ leaf, row, values }: Candidate): Hit {
    const { index, segment } = leaf;
    const { script_fields, explain } = this.options;
    if (script_fields || explain || this.highlighter) this.context.checkpoint();
    const hit = this.fetcher.fetch(index, segment, row);
    if (this.showsScores) hit._score = this.scores.at(leaf, row);
    const highlight = this.highlighter?.highlight(index, this.fetcher.readerFor(index, segment), row);
    if (highlight) hit.highlight = highlight;
    if (this.isSorted) hit.sort = values.map((value, i) => (this.keys[i]?.isScore ? shortFloat(Number(value)) : value));
    if (explain) hit._explanation = explainRow(this.scores.queryFor(leaf), leaf, row);
    return hit;
  }
}

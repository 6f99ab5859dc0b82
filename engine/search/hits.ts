import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { jsonObject } from '@/lib/json';
import type { IndexView } from '../catalogue/index-view';
import { flag } from '../common/clause';
import { compareSortValues, type SortValue } from '../common/sort-values';
import { type Leaf, perLeaf, type SearchContext } from '../query/context';
import { type Query, rowsOf } from '../query/query';
import { Scores } from '../query/scores';
import { explainRow } from '../query/scoring';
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

/** What a hit inside an aggregation or another hit counts as, against the limit on a reply's values. */
export const HIT_VALUES = 10;

/** A text counts as one value for each fifty characters. */
function valuesIn(json: unknown): number {
  if (typeof json === 'string') return 1 + Math.floor(json.length / 50);
  if (typeof json !== 'object' || json === null) return 1;
  return Object.values(json).reduce<number>((sum, item) => sum + valuesIn(item), 0);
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
  sorterFor: (leaf: Leaf) => LeafSorter;
  readonly fetcher: Fetcher;
  private readonly scores: Scores;
  private readonly highlighter: Highlighter | undefined;
  /** Whether the request gave an order other than the usual one, best first. */
  private readonly isSorted: boolean;
  private readonly showsScores: boolean;
  /** The queries whose named clauses a hit lists, and those clauses. */
  private readonly named: unknown[];
  private readonly clauses = new Map<IndexView, Map<string, Query>>();

  constructor(
    private readonly options: z.infer<typeof hitOptions>,
    private readonly context: SearchContext,
    postFilter?: unknown,
  ) {
    this.named = [context.scope.main?.json, postFilter].filter((json) => json !== undefined);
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

  /** For a caller that goes back and forth between the leaves. */
  keepSorters(): void {
    const sorters = new Map<Leaf, LeafSorter>();
    this.sorterFor = (leaf) => obtain(sorters, leaf, () => new LeafSorter(this.keys, leaf));
  }

  top(leaf: Leaf, rows: RowSet, limit: number, after?: SortValue[]): Candidate[] {
    if (limit === 0) return [];
    const sorter = this.sorterFor(leaf);
    for (const key of this.keys) key.check?.(leaf, rows);
    return sorter.top(rows, limit, after).map((row) => sorter.candidate(row));
  }

  /** Works out now what a later page will need from the other segments of the leaf's index. */
  prepare(leaf: Leaf, rows: RowSet): void {
    for (const key of this.keys) key.check?.(leaf, rows);
    if (this.context.hasNames) this.clausesOf(leaf.index);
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
    // These parts are made, not stored, so nothing else bounds their size.
    const hasMadeParts = script_fields || explain || this.highlighter;
    if (hasMadeParts) this.context.checkpoint();
    else this.context.step();
    const hit = this.fetcher.fetch(index, segment, row);
    if (this.showsScores) hit._score = this.scores.at(leaf, row);
    const highlight = this.highlighter?.highlight(index, this.fetcher.readerFor(index, segment), row);
    if (highlight) hit.highlight = highlight;
    if (this.isSorted)
      hit.sort = values.map((value, i) => (value === null ? null : (at(this.keys, i).show?.(value) ?? value)));
    const names = this.context.hasNames
      ? [...this.clausesOf(index)].filter(([, query]) => rowsOf(query, segment).has(row))
      : [];
    if (names.length > 0) hit.matched_queries = names.map(([name]) => name);
    if (explain) hit._explanation = explainRow(this.scores.queryFor(leaf), leaf, row);
    if (hasMadeParts) this.context.replyValues(valuesIn([hit.fields, hit.highlight, hit._explanation]));
    return hit;
  }

  private clausesOf(index: IndexView): Map<string, Query> {
    return obtain(this.clauses, index, () => {
      const clauses = new Map<string, Query>();
      for (const json of this.named)
        this.context.compileFor(index, json, { name: (name, query) => clauses.set(name, query) });
      return clauses;
    });
  }
}

import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import type { Column } from '../segment/column';
import { computedColumn } from '../segment/computed';
import type { Leaf, Scope, SearchContext } from './context';
import { MATCH_ALL, MATCH_NONE, type Query, rowsOf } from './query';
import { scoresOf, shortFloat } from './scoring';

/** The scores that a search's own query gives. They come as a column, so that they sort as any field does. */
export class Scores {
  /** Set if every match scores the same, when no row need be looked at. */
  readonly constant: number | undefined;
  /** By `Leaf.base`, which outlives the copy that a scroll makes of a leaf. */
  private readonly columns = new Map<number, Column>();

  private readonly main: Scope['main'];

  constructor(context: SearchContext) {
    if (context.scope.nestedPath !== undefined)
      throw illegalArgument('hits and scores are not supported inside a [nested] aggregation');
    this.main = context.scope.main;
    const queries = context.indices.map((index) => this.queryFor({ index })).filter((query) => query !== MATCH_NONE);
    const [first = 1, ...others] = new Set(queries.map(({ scoring = 1 }) => scoring));
    this.constant = typeof first === 'number' && others.length === 0 ? shortFloat(first) : undefined;
  }

  queryFor({ index }: Pick<Leaf, 'index'>): Query {
    return this.main?.queryFor(index) ?? MATCH_ALL;
  }

  column(leaf: Leaf): Column {
    const known = this.columns.get(leaf.base);
    if (known) return known;
    const query = this.queryFor(leaf);
    const rows = rowsOf(query, leaf.segment).andNot(leaf.segment.deleted);
    const scores = scoresOf(query, leaf, rows);
    const column = computedColumn(leaf.segment.rowCount, rows, (_, i) => at(scores, i));
    this.columns.set(leaf.base, column);
    return column;
  }

  at(leaf: Leaf, row: number): number {
    return this.constant ?? shortFloat(Number(this.column(leaf).valuesAt(row)[0]));
  }
}

import { obtain } from '../arrays';
import type { JsonObject } from '../json';
import { DocumentReader, type SourceFilter } from '../segment/document-reader';
import type { RowSet } from '../segment/row-set';
import { type Leaf, perLeaf, type SearchContext } from './context';
import { type Candidate, LeafSorter } from './leaf-sorter';
import { compareSortValues, parseSort, type SortKey, type SortValue } from './sort';
import { parseSourceFilter } from './source-filter';

export interface Hit {
  _index: string;
  _type: '_doc';
  _id: string;
  _score: number | null;
  _source?: JsonObject;
  sort?: SortValue[];
}

export interface Hits {
  total: { value: number; relation: 'eq' };
  max_score: number | null;
  hits: Hit[];
}

/** How hits are ordered and shown: what a search, a scroll and `top_hits` have in common. */
export class HitList {
  readonly keys: SortKey[];
  readonly sorterFor: (leaf: Leaf) => LeafSorter;
  private readonly filterSource: SourceFilter | undefined;

  constructor(request: { sort?: unknown; _source?: unknown }, context: SearchContext) {
    this.keys = parseSort(request.sort, context);
    this.filterSource = parseSourceFilter(request._source);
    this.sorterFor = perLeaf((leaf) => new LeafSorter(this.keys, leaf));
  }

  readonly compare = (a: Candidate, b: Candidate): number =>
    compareSortValues(this.keys, a.values, b.values) || a.leaf.base + a.row - (b.leaf.base + b.row);

  top(leaf: Leaf, rows: RowSet, limit: number, after?: SortValue[]): Candidate[] {
    if (limit === 0) return [];
    const sorter = this.sorterFor(leaf);
    return sorter.top(rows, limit, after).map((row) => sorter.candidate(row));
  }

  render(total: number, candidates: readonly Candidate[]): Hits {
    const readers = new Map<Leaf, DocumentReader>();
    const hits = candidates.map(({ leaf, row, values }) => {
      const reader = obtain(
        readers,
        leaf,
        () => new DocumentReader(leaf.segment, leaf.index.settings.sort, this.filterSource),
      );
      const hit: Hit = { _index: leaf.index.name, _type: '_doc', _id: reader.id(row), _score: null };
      if (this.filterSource) hit._source = reader.source(row);
      if (values.length > 0) hit.sort = values;
      return hit;
    });
    return { total: { value: total, relation: 'eq' }, max_score: null, hits };
  }
}

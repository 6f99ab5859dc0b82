import { illegalArgument } from '@/lib/errors';
import type { Table, TableColumn } from '@/lib/table';
import type { SearchContext } from '../query/context';
import { rowsOf } from '../query/query';
import { RowSet } from '../segment/row-set';
import { SegmentBuilder } from '../segment/segment-builder';

export interface TableRequest {
  query: unknown;
  fields: string[];
  /** Ascending; each must be among `fields`. */
  sort: string[];
}

/** The indexed values of every matching row. A date comes as epoch milliseconds, and several values as a list. */
export function readTable(context: SearchContext, { query, fields, sort }: TableRequest): Table {
  if (!sort.every((path) => fields.includes(path))) throw illegalArgument('a table is sorted only by its own fields');
  const queryFor = context.search(query);
  const builder = new SegmentBuilder(
    sort.map((path) => ({ path, kind: context.field(path)?.kind ?? 'number', descending: false })),
  );
  for (const leaf of context.leaves) {
    context.checkpoint();
    const rows = rowsOf(queryFor(leaf.index), leaf.segment).andNot(leaf.segment.deleted);
    if (rows.size > 0) builder.addSegment(leaf.segment, rows, fields);
  }
  const { rowCount = 0, columns } = builder.build() ?? {};

  function expand(path: string): TableColumn {
    const column = columns?.get(path);
    const codes = new Int32Array(rowCount);
    if (!column) return { values: [undefined], codes };
    column.scan(RowSet.all(rowCount), (start, end, cell) => {
      for (let row = start; row < end; row++) codes[row] = cell;
    });
    const isBoolean = context.field(path)?.type === 'boolean';
    const values = Array.from({ length: column.dictionary.cellCount }, (_, cell) => {
      const terms = column.dictionary.valuesOf(cell).map((term) => (isBoolean ? term === 1 : term));
      return terms.length > 1 ? terms : terms[0];
    });
    return { values, codes };
  }

  return { rowCount, columns: new Map(fields.map((path) => [path, expand(path)])) };
}

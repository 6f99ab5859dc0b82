import { illegalArgument } from '@/lib/errors';
import { byRows } from '@/lib/run-rows';
import type { RunColumn, RunTable } from '@/lib/runs';
import type { SearchContext } from '../query/context';
import { rowsOf } from '../query/query';
import { Column } from '../segment/column';
import { sliceColumn } from '../segment/runs';
import { type BuiltSegment, SegmentBuilder } from '../segment/segment-builder';

export interface TableRequest {
  query: unknown;
  fields: string[];
  /** Ascending; each must be among `fields`. */
  sort: string[];
}

function sortedColumns(context: SearchContext, { query, fields, sort }: TableRequest): BuiltSegment {
  if (!sort.every((path) => fields.includes(path))) throw illegalArgument('a table is sorted only by its own fields');
  const queryFor = context.search(query);
  const matches = context.leaves.flatMap((leaf) => {
    context.checkpoint();
    const rows = rowsOf(queryFor(leaf.index), leaf.segment).andNot(leaf.segment.deleted);
    return rows.size > 0 ? { leaf, rows } : [];
  });
  const [only, ...others] = matches;
  const stored = only?.leaf.index.settings.sort ?? [];
  if (only && others.length === 0 && sort.every((path, i) => stored[i]?.path === path && !stored[i].descending)) {
    const columns = fields.map((path) => [path, sliceColumn(only.leaf.segment.column(path), only.rows)] as const);
    return { rowCount: only.rows.size, columns: new Map(columns) };
  }
  const builder = new SegmentBuilder(
    sort.map((path) => ({ path, kind: context.field(path)?.kind ?? 'number', descending: false })),
  );
  for (const { leaf, rows } of matches) builder.addSegment(leaf.segment, rows, fields);
  return builder.build() ?? { rowCount: 0, columns: new Map() };
}

/**
 * The indexed values of every matching row. A date comes as epoch milliseconds, and several values as a list. From one
 * segment, in its own order, this takes time by the run; the runs may then be the cache's own arrays.
 */
export function readRuns(context: SearchContext, request: TableRequest): RunTable {
  const { rowCount, columns } = sortedColumns(context, request);
  function runsOf(path: string): RunColumn {
    const { dictionary, ends, cells, step } = columns.get(path) ?? Column.empty(rowCount);
    const isBoolean = context.field(path)?.type === 'boolean';
    const values = Array.from({ length: dictionary.cellCount }, (_, cell) => {
      const terms = dictionary.valuesOf(cell).map((term) => (isBoolean ? term === 1 : term));
      return terms.length > 1 ? terms : terms[0];
    });
    return { values, ends, cells, step };
  }
  return { rowCount, columns: new Map(request.fields.map((path) => [path, runsOf(path)])) };
}

/** The same, with a code for each row. */
export const readTable = (context: SearchContext, request: TableRequest) => byRows(readRuns(context, request));

import { findTripLayout } from '../trips/layout';
import { type ReadOptions, readContents } from './read-entry';
import { chooseLayout } from './roles/layout';
import type { SourceTable } from './source-table';
import type { TableChoice } from './wrappings/unpacking';

/** Undefined where the columns are not understood. `columns` are the values of `--column`. */
export function layoutOf(table: SourceTable, options: ReadOptions, columns: string[]) {
  try {
    return findTripLayout(table, columns) ? 'trips' : chooseLayout(table, options);
  } catch {
    return undefined;
  }
}

/** Tells a database's tables apart by their first rows. It says nothing, as most of them will not be read. */
export const tableJudge =
  (options: ReadOptions, columns: string[]): TableChoice['holds'] =>
  async (entry) => {
    try {
      for await (const content of readContents(entry, { ...options, tell: () => {} })) {
        const layout = content.kind === 'table' ? layoutOf(content.table, options, columns) : undefined;
        return layout && (layout !== 'trips' && layout.kind === 'stations' ? 'stations' : 'rows');
      }
    } catch {
      // Such as a table of one column.
    }
    return undefined;
  };

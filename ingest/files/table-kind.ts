import { findTripLayout } from '../trips/layout';
import { type ReadOptions, readContents } from './read-entry';
import { chooseLayout } from './roles/layout';
import type { SourceTable } from './source-table';
import type { TableChoice } from './wrappings/unpacking';

/** Undefined where the columns are not understood. `columns` are the values of `--column`. */
export function kindOf(table: SourceTable, options: ReadOptions, columns: string[]) {
  try {
    return findTripLayout(table, columns) ? 'trips' : chooseLayout(table, options).kind;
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
        const kind = content.kind === 'table' ? kindOf(content.table, options, columns) : undefined;
        return kind === 'stations' ? kind : kind && 'rows';
      }
    } catch {
      // Such as a table of one column.
    }
    return undefined;
  };

import type { RunColumn, RunTable } from './runs';
import type { Table, TableColumn } from './table';

export const isRunTable = (table: Table | RunTable): table is RunTable =>
  [...table.columns.values()].some((column) => 'ends' in column);

function expand({ values, ends, cells, step }: RunColumn, rowCount: number): TableColumn {
  const codes = new Int32Array(rowCount);
  for (let run = 0, row = 0; run < ends.length; run++) {
    const end = ends[run] ?? 0;
    for (let code = cells[run] ?? 0; row < end; code += step) codes[row++] = code;
  }
  return { values: [...values], codes };
}

/** The table with a code for each row. */
export function byRows(table: Table | RunTable): Table {
  if (!isRunTable(table)) return table;
  const { rowCount, columns } = table;
  return { rowCount, columns: new Map([...columns].map(([name, column]) => [name, expand(column, rowCount)])) };
}

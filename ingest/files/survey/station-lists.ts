import { Fault, type ListedStation, type LooseReading, toStation } from '../../common/reading';
import { type Cells, cellsOf, stationAt } from '../roles/cells';
import type { Hints } from '../roles/draft';
import { chooseLayout } from '../roles/layout';
import { findColumns } from '../roles/overrides';
import type { Layout } from '../roles/table-meaning';
import type { SourceTable } from '../source-table';

export const stationsIn = (rows: LooseReading[]): ListedStation[] =>
  rows.map(toStation).flatMap((each) => (each instanceof Fault ? [] : each));

/** The stations of some rows, each as its first row has it. */
export function stationsOf(cells: Cells): ListedStation[] {
  const firstRows = new Map<number, number>();
  for (const [row, code] of cells.fields.station.codes.entries()) if (!firstRows.has(code)) firstRows.set(code, row);
  return stationsIn([...firstRows.values()].map((row) => stationAt(cells, row)));
}

/** A longer list is the same stations again and again, and each one's first row will do. */
const LONGEST_LIST = 5000;

/** `--column` is meant for the observations; it serves a list only where it names a header that the list has too. */
export function listLayoutOf(table: SourceTable, hints: Hints): Layout {
  const overrides = new Map(
    [...hints.overrides].filter(([, wanted]) => /\D/.test(wanted) && findColumns(table.headers, wanted)),
  );
  return chooseLayout(table, { ...hints, overrides: overrides.set('bicycles', '').set('locks', ''), isList: true });
}

export async function* listedIn(table: SourceTable, layout: Layout): AsyncGenerator<ListedStation[]> {
  for await (const batch of table.batches(layout.used)) {
    const cells = cellsOf(table, layout, batch);
    yield cells.rowCount > LONGEST_LIST
      ? stationsOf(cells)
      : stationsIn(Array.from({ length: cells.rowCount }, (_, row) => stationAt(cells, row)));
  }
}

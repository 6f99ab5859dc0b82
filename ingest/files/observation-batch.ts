import type { TableColumn } from '@/lib/table';
import { type Observation, STATE_FIELDS } from '@/store/observations/observation';
import { columnOf } from '@/store/observations/observation-table';
import type { Fault } from '../common/reading';
import type { RowBatch } from './source-table';

/** A field that has no column, or no value in a row, is unknown; a flag is then true. */
export type ObservationColumns = { [Field in keyof Observation]?: TableColumn<NonNullable<Observation[Field]>> };

/** Checked observations, a column at a time. Columns may share their codes with one another and with the table's. */
export interface ObservationBatch {
  rowCount: number;
  /** Complete: stations have their final ids, and names, places and capacities from the lists are filled in. */
  columns: ObservationColumns;
  /** Rows that cannot be used, which stay in the columns. Every other row has a time, a station and a bike count. */
  faults: Map<number, Fault>;
  lineOf(row: number): number;
}

/** What a table of observations means, and how its rows become observations. */
export interface ObservationReading {
  kind: 'observations';
  /** For the user: which column gave each field. */
  columns: Record<string, string>;
  /** For the user: the zone of times that have no offset. */
  timesIn: string;
  /** The positions of the columns that `convert` reads. */
  used: number[];
  /** Set where the table's layout is that of an archive which is known to be one or the other. */
  history?: 'changes' | 'snapshots';
  /** Called with each batch in order. The result has the same rows, unless the table is wide: then a row for each count. */
  convert(batch: RowBatch): ObservationBatch;
}

/** Observations that came one by one, as those of a feed's replies do. */
export const batchOf = (rows: readonly Observation[]): ObservationBatch => ({
  rowCount: rows.length,
  columns: Object.fromEntries(['timestamp' as const, ...STATE_FIELDS].map((field) => [field, columnOf(rows, field)])),
  faults: new Map(),
  lineOf: (row) => row + 1,
});

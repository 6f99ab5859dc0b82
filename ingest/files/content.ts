import type { Fault, ListedStation } from '../common/reading';
import type { About, FeedReply } from '../feeds/adapter';
import type { Layout, TableReading } from './layout';
import type { SourceTable } from './source-table';

/** A row of a table. One row of a table with a column for each station gives several readings. */
export interface Row {
  /** Its line in the file, or its number where there are no lines. */
  line: number;
  readings: TableReading[] | Fault;
}

/** A piece of what a file holds. Every format is read into these. */
export type Content =
  | { kind: 'table'; table: SourceTable }
  | { kind: 'rows'; layout: Layout; rows: Row[] }
  | { kind: 'reply'; line: number; reply: FeedReply }
  | { kind: 'stations'; stations: ListedStation[] }
  | { kind: 'about'; about: About }
  | { kind: 'ebikeTypes'; ids: Set<string> }
  | { kind: 'fault'; line: number; fault: Fault };

export const ROWS_PER_BATCH = 2000;

import type { TimeZone } from '@/lib/time/zone';
import type { TimeRange } from '@/store/observations/observations';
import type { Station } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import type { Fault } from '../common/reading';
import type { SourceTable } from './source-table';

/** What became of the rows that were not rejected. Whoever stores them adds to it as it goes. */
export interface Tally {
  stored: number;
  /** Rows that replaced one that was already there. */
  repeated: number;
  /** Rows that `--from` and `--to` left out. */
  outside: number;
  first: number | undefined;
  last: number | undefined;
}

/** What the second pass of an import gives to whatever stores its rows. */
export interface LoadContext {
  /** Undefined in a dry run. The system is saved at the first call, so that a failed import leaves none behind. */
  open(): { store: Store; system: System } | undefined;
  zone: TimeZone;
  range: TimeRange;
  tally: Tally;
  reject(fault: Fault, place: string): void;
  /** Each note is shown once. */
  tell(note: string): void;
  showColumns(file: string, columns: Record<string, string>, timesIn: string): void;
}

/**
 * Takes tables that hold something other than observations, such as trips. The import counts a table's rows as they
 * are read, and rejects the broken ones; the loader must tally or reject each of the others.
 */
export interface TableLoader {
  /** What a row is called in the summary. */
  readonly noun: string;
  /** Every station that its rows have named. */
  readonly stations: ReadonlyMap<string, Station>;
  /** Asked in both passes, before the table is tried as observations. */
  claims(table: SourceTable): boolean;
  /** The first pass, before anything is written. */
  survey(table: SourceTable): Promise<void>;
  load(table: SourceTable, context: LoadContext): Promise<void>;
  /** Called once, after the last table, if any was claimed. */
  finish(context: LoadContext): Promise<void>;
}

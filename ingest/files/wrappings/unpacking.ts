import type { Bytes } from '../bytes';
import type { Entry, Member } from '../entry';

/** Which tables of a database, or sheets of a workbook, an import wants. */
export interface TableChoice {
  /** From `--table`. */
  table?: string;
  /** Set for a file that was given as a station list. */
  wantsLists?: boolean;
  /** What a table holds, judged by its first rows: rows to import, a station list, or neither. */
  holds?(entry: Entry): Promise<'rows' | 'stations' | undefined>;
  /** Told the names that there are to choose from. */
  onTables?(names: string[]): void;
}

/** What each kind of container is given. */
export interface Unpacking extends TableChoice {
  /** Counts bytes against the input's limit. Whatever a container makes larger than it was must pass through it. */
  metered(bytes: Bytes): Bytes;
  withHead(member: Member): Promise<Entry>;
}

/** A decoder's own words are of no use to whoever has the file. */
export const damaged = (format: string) => new Error(`its ${format} data is damaged or cut short`);

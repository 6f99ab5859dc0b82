import { type Bytes, CHUNK_SIZE } from '../bytes';
import type { Member } from '../entry';
import type { Unpacking } from './unpacking';

// Sheets and database tables go on as CSV, and so are read by the same rules, and by the same fast scanner.

export interface NamedTable {
  name: string;
  /** Read only if `--table` names it, as a hidden sheet or a view is. */
  isOptional: boolean;
  /** Its rows, some at a time. */
  pages(): AsyncIterable<string[][]> | Iterable<string[][]>;
}

const quoted = (cell: string) => (/[",;|\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

async function* csvOf(table: NamedTable): AsyncGenerator<Buffer> {
  // The byte-order mark settles the encoding.
  let text = '\ufeff';
  for await (const rows of table.pages()) {
    for (const cells of rows) {
      text += `${cells.map(quoted).join(',')}\n`;
      if (text.length < CHUNK_SIZE) continue;
      yield Buffer.from(text);
      text = '';
    }
  }
  yield Buffer.from(text);
}

const listed = (tables: NamedTable[]) => tables.map(({ name }) => `"${name}"`).join(', ');

/**
 * The tables to read, with any station lists among the others. Sheets are often a month each, and so are all read.
 * Two tables of counts in a database may be two cities or a copy, so there the user must choose.
 */
export async function* tableMembers(
  whole: Member,
  noun: 'sheet' | 'table',
  tables: NamedTable[],
  { table: wanted, wantsLists, holds, onTables, metered, withHead }: Unpacking,
): AsyncGenerator<Member> {
  const memberOf = (table: NamedTable, bytes: Bytes): Member => ({
    name: tables.length > 1 ? `${whole.name}/${table.name}` : whole.name,
    modified: whole.modified,
    takenAt: whole.takenAt,
    bytes: metered(bytes),
  });

  async function kindOf(table: NamedTable) {
    const bytes = csvOf(table);
    try {
      return await holds?.(await withHead(memberOf(table, bytes)));
    } finally {
      await bytes.return(undefined);
    }
  }

  async function choose(): Promise<NamedTable[]> {
    const usual = tables.filter(({ isOptional }) => !isOptional);
    const named = tables.filter(({ name }) => name.toLowerCase() === wanted?.toLowerCase());
    if (tables.length === 0) throw new Error(`it has no ${noun} with any rows`);
    if (wanted !== undefined && named.length === 0) {
      throw new Error(`it has no rows in a ${noun} "${wanted}"; --table takes one of ${listed(tables)}`);
    }
    if (wanted === undefined && (noun === 'sheet' ? usual.length > 0 : usual.length === 1)) return usual;
    const [lists, counts]: [NamedTable[], NamedTable[]] = [[], named];
    for (const table of usual.filter((each) => !named.includes(each))) {
      const kind = await kindOf(table);
      if (kind === 'stations') lists.push(table);
      else if (kind === 'rows' && wanted === undefined) counts.push(table);
    }
    if (wantsLists && lists.length > 0) return lists;
    if (counts.length === 1 || (counts.length === 0 && lists.length === usual.length && lists.length > 0)) {
      return [...lists, ...counts];
    }
    const choices = listed(counts.length > 1 ? counts : tables);
    throw new Error(`it has several ${noun}s; say which to read with --table: ${choices}`);
  }

  onTables?.(tables.map(({ name }) => name));
  for (const table of await choose()) {
    const bytes = csvOf(table);
    try {
      yield memberOf(table, bytes);
    } finally {
      await bytes.return(undefined);
    }
  }
}

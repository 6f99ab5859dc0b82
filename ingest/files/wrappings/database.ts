import { openReadOnly } from '@/lib/sqlite';
import { type Member, onDisk } from '../entry';
import { type NamedTable, tableMembers } from './tables';
import type { Unpacking } from './unpacking';

const ROWS_PER_PAGE = 1000;

const identifier = (name: string) => `"${name.replaceAll('"', '""')}"`;
const literal = (text: string) => `'${text.replaceAll("'", "''")}'`;
const textOf = (value: unknown) => (value === null || value instanceof Uint8Array ? '' : String(value));

async function* tablesAt(path: string, whole: Member, unpacking: Unpacking): AsyncGenerator<Member> {
  const database = openReadOnly(path);
  const texts = (sql: string) => Array.from(database.rows(sql), (row) => row.map(textOf));

  function* pagesOf(name: string): Generator<string[][]> {
    const headers = texts(`SELECT name FROM pragma_table_xinfo(${literal(name)})`).flat();
    let rows = [headers];
    for (const row of database.rows(`SELECT * FROM ${identifier(name)}`)) {
      if (rows.push(row.map(textOf)) < ROWS_PER_PAGE) continue;
      yield rows;
      rows = [];
    }
    yield rows;
  }

  try {
    const tables = texts(`SELECT name, type FROM pragma_table_list WHERE schema = 'main' ORDER BY name`)
      .filter(([name = '', type]) => !name.startsWith('sqlite_') && (type === 'table' || type === 'view'))
      .map(([name = '', type]): NamedTable => ({ name, isOptional: type === 'view', pages: () => pagesOf(name) }))
      .filter(({ name, isOptional }) => isOptional || texts(`SELECT 1 FROM ${identifier(name)} LIMIT 1`).length > 0);
    yield* tableMembers(whole, 'table', tables, unpacking);
  } finally {
    database.close();
  }
}

/** The tables of a SQLite file. */
export const databaseTables = (whole: Member, unpacking: Unpacking) =>
  onDisk(whole, (path) => tablesAt(path, whole, unpacking));

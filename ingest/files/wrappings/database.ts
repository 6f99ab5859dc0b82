import { openReadOnly } from '@/lib/sqlite';
import { timeShape } from '../../common/times';
import { type Member, onDisk } from '../entry';
import { type NamedTable, tableMembers } from './tables';
import type { Unpacking } from './unpacking';

const ROWS_PER_PAGE = 1000;
const POLL_POINTER = /^(snapshot|poll|run|fetch|scrape|crawl|batch|collection|request|timestamp|time)_?id$/i;

const identifier = (name: string) => `"${name.replaceAll('"', '""')}"`;
const literal = (text: string) => `'${text.replaceAll("'", "''")}'`;
const textOf = (value: unknown) => (value === null || value instanceof Uint8Array ? '' : String(value));

async function* tablesAt(path: string, whole: Member, unpacking: Unpacking): AsyncGenerator<Member> {
  const database = openReadOnly(path);
  const texts = (sql: string) => Array.from(database.rows(sql), (row) => row.map(textOf));

  const headersOf = (name: string) => texts(`SELECT name FROM pragma_table_xinfo(${literal(name)})`).flat();

  /** A scraper may keep each poll's time in a table of its own, to which a column such as `snapshot_id` points. */
  function timesOfPolls(headers: string[]): { header: string; sql: string }[] {
    const names = texts(`SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table'`).flat();
    return headers.flatMap((pointer) => {
      const kind = POLL_POINTER.exec(pointer)?.[1]?.toLowerCase();
      const polls = kind && names.find((name) => new RegExp(`(^|_)${kind}(e?s)?$`, 'i').test(name));
      const [key, second] = polls
        ? texts(`SELECT name FROM pragma_table_xinfo(${literal(polls)}) WHERE pk`).flat()
        : [];
      if (!polls || !key || second) return [];
      const [first = []] = texts(`SELECT * FROM ${identifier(polls)} LIMIT 1`);
      return headersOf(polls)
        .filter((_, i) => timeShape(first[i]) === 'moment')
        .map((time) => ({
          header: `${polls}.${time}`,
          sql: `(SELECT ${identifier(time)} FROM ${identifier(polls)} WHERE ${identifier(key)} = own.${identifier(pointer)})`,
        }));
    });
  }

  function* pagesOf(name: string): Generator<string[][]> {
    const headers = headersOf(name);
    const times = timesOfPolls(headers);
    const columns = ['*', ...times.map(({ sql }) => sql)].join();
    let rows = [[...headers, ...times.map(({ header }) => header)]];
    for (const row of database.rows(`SELECT ${columns} FROM ${identifier(name)} AS own`)) {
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

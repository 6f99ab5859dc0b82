import type * as Binding from '@photostructure/sqlite';
import { LRUCache } from 'lru-cache';
import { messageOf, UserError } from './errors';
import { lazyPackage } from './lazy';

// The binding has the API of node:sqlite, which Node 20 lacks, and its binaries come inside its package.
// This file gives it the shape that Drizzle's synchronous driver calls.

const binding = lazyPackage<typeof Binding>('@photostructure/sqlite');

function loadBinding(): typeof Binding {
  try {
    return binding();
  } catch (error) {
    throw new UserError(
      `SQLite could not be loaded on ${process.platform} ${process.arch} (${messageOf(error).trim().split('\n')[0]}). ` +
        'It comes ready for Linux, macOS and Windows on x64 and arm64; docs/operations.md says how to build it elsewhere',
      500,
    );
  }
}

/** A failure as it is thrown here has SQLite's own name for it, such as SQLITE_FULL, as its `code`. */
function named(error: unknown): unknown {
  return error instanceof Error && 'sqliteCodeName' in error
    ? Object.assign(error, { code: error.sqliteCodeName })
    : error;
}

function naming<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw named(error);
  }
}

const hasNul = (value: unknown): value is string => typeof value === 'string' && value.includes('\0');

/** The binding would cut text short at a NUL character, so such text travels as bytes. */
function keepingNuls(sql: string, values: unknown[]): [string, unknown[]] {
  if (!values.some(hasNul)) return [sql, values];
  let position = 0;
  return [
    sql.replace(/'[^']*'|"[^"]*"|`[^`]*`|\?/g, (token) =>
      token === '?' && hasNul(values[position++]) ? 'CAST(? AS TEXT)' : token,
    ),
    values.map((value) => (hasNul(value) ? Buffer.from(value) : value)),
  ];
}

/** Integers are read as bigints, since the binding refuses a large one otherwise. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;
}

export interface RunResult {
  changes: number;
  lastInsertRowid: number;
}

type Shape = 'object' | 'array' | 'first';
type Execute = <T>(values: unknown[], work: (statement: Binding.StatementSyncInstance, values: unknown[]) => T) => T;

/** A statement with `?` for its values. Rows are objects, unless `raw` or `pluck` says otherwise. */
export class Statement {
  constructor(
    private readonly execute: Execute,
    private readonly shape: Shape = 'object',
  ) {}

  /** Each row as a list. */
  raw(): Statement {
    return new Statement(this.execute, 'array');
  }

  /** Each row's first value alone. */
  pluck(): Statement {
    return new Statement(this.execute, 'first');
  }

  run(...values: unknown[]): RunResult {
    const { changes, lastInsertRowid } = this.execute(values, (statement, bound) => statement.run(...bound));
    return { changes: Number(changes), lastInsertRowid: Number(lastInsertRowid) };
  }

  get(...values: unknown[]): unknown {
    return this.execute(values, (statement, bound) => {
      const row = statement.get(...bound);
      return row && this.shaper(statement)(row);
    });
  }

  all(...values: unknown[]): unknown[] {
    return this.execute(values, (statement, bound) => statement.all(...bound).map(this.shaper(statement)));
  }

  private shaper(statement: Binding.StatementSyncInstance): (row: unknown[]) => unknown {
    if (this.shape === 'array') return (row) => row.map(plain);
    if (this.shape === 'first') return (row) => plain(row[0]);
    const columns = statement.columns();
    return (row) => Object.fromEntries(columns.map(({ name }, position) => [name, plain(row[position])]));
  }
}

export interface ConnectionOptions {
  /** How long to wait for another process's lock, in milliseconds. */
  timeout?: number;
  readOnly?: boolean;
}

/** One connection to a SQLite file. */
export class Connection {
  private readonly sqlite: Binding.DatabaseSyncInstance;
  /** Besides sparing the parser, this frees statements at once, where the collector would wait for an idle moment. */
  private readonly statements = new LRUCache<string, Binding.StatementSyncInstance>({
    max: 200,
    maxSize: 500_000,
    sizeCalculation: (_, sql) => sql.length,
    dispose: (statement) => statement.close(),
  });

  constructor(file: string, { timeout = 5000, readOnly = false }: ConnectionOptions = {}) {
    const { DatabaseSync } = loadBinding();
    this.sqlite = naming(() => new DatabaseSync(file, { timeout, readOnly, returnArrays: true, readBigInts: true }));
  }

  exec(sql: string): void {
    naming(() => this.sqlite.exec(sql));
  }

  prepare(sql: string): Statement {
    return new Statement((values, work) => {
      const [text, bound] = keepingNuls(sql, values);
      return naming(() => work(this.compiled(text), bound));
    });
  }

  /** Returns the first value of the answer. */
  pragma(text: string): unknown {
    const statement = naming(() => this.sqlite.prepare(`PRAGMA ${text}`));
    try {
      return plain(naming(() => statement.all())[0]?.[0]);
    } finally {
      statement.close();
    }
  }

  /** The rows of a query one at a time, as lists. An integer too large for a number stays a bigint. */
  *rows(sql: string, ...values: unknown[]): Generator<unknown[]> {
    const exact = (value: unknown) =>
      typeof value === 'bigint' && !Number.isSafeInteger(Number(value)) ? value : plain(value);
    const [text, bound] = keepingNuls(sql, values);
    const statement = naming(() => this.sqlite.prepare(text));
    try {
      for (const row of statement.iterate(...bound)) yield row.map(exact);
    } catch (error) {
      throw named(error);
    } finally {
      if (this.sqlite.isOpen) statement.close();
    }
  }

  /** `work` as a transaction, by when it takes its lock. Inside another transaction it can fail alone. */
  transaction<Args extends unknown[], T>(work: (...args: Args) => T) {
    const taking =
      (lock: string) =>
      (...args: Args): T => {
        const isInner = this.sqlite.isTransaction;
        this.prepare(isInner ? 'SAVEPOINT nested' : `BEGIN ${lock}`).run();
        try {
          const result = work(...args);
          if (result instanceof Promise) throw new TypeError('a transaction cannot wait for a promise');
          this.prepare(isInner ? 'RELEASE nested' : 'COMMIT').run();
          return result;
        } catch (error) {
          // After some faults, such as a full disk, SQLite has rolled back by itself.
          if (this.sqlite.isTransaction) this.exec(isInner ? 'ROLLBACK TO nested; RELEASE nested' : 'ROLLBACK');
          throw error;
        }
      };
    return { deferred: taking('DEFERRED'), immediate: taking('IMMEDIATE'), exclusive: taking('EXCLUSIVE') };
  }

  close(): void {
    if (!this.sqlite.isOpen) return;
    this.statements.clear();
    this.sqlite.close();
  }

  private compiled(sql: string): Binding.StatementSyncInstance {
    const known = this.statements.get(sql);
    if (known) return known;
    const statement = this.sqlite.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}

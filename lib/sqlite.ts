import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BetterSQLiteSession } from 'drizzle-orm/better-sqlite3/session';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import { BaseSQLiteDatabase, SQLiteSyncDialect } from 'drizzle-orm/sqlite-core';
import { CodedError, codeOf } from './errors';
import { Connection, type RunResult } from './sqlite-connection';

export { Connection };

export type Database = BaseSQLiteDatabase<'sync', RunResult> & { $client: Connection };

/** Found through the package's own name, which works from the source and from the bundle alike. */
export const PACKAGE_ROOT = dirname(createRequire(import.meta.url).resolve('rackwatch/package.json'));

/** How long to wait for another process's write. A large merge can take seconds. */
const BUSY_TIMEOUT_MS = 60_000;

/**
 * Opens a SQLite file and brings it up to date. Its format version, kept in `user_version`, is the number of
 * migrations applied. Drizzle's own migrator is not used, as two processes starting together could both run it.
 */
export function openDatabase(file: string, migrationsFolder: string): Database {
  const migrations = readMigrationFiles({ migrationsFolder: join(PACKAGE_ROOT, migrationsFolder) });
  const sqlite = new Connection(file, { timeout: BUSY_TIMEOUT_MS });
  const version = () => Number(sqlite.pragma('user_version'));
  try {
    if (version() > migrations.length) {
      const reason = `${file} has format ${version()}, but this release reads up to format ${migrations.length}: upgrade to open it`;
      throw new CodedError(500, 'index_format_too_new_exception', reason);
    }
    // Takes effect only before the first table exists. With it, a commit that frees pages shrinks the file.
    if (version() === 0) sqlite.pragma('auto_vacuum = FULL');
    switchToWriteAheadLog(sqlite);
    sqlite.pragma('synchronous = FULL');
    sqlite.pragma('foreign_keys = ON');
    sqlite.pragma('cache_size = -16000');
    sqlite.pragma(`journal_size_limit = ${4 * 2 ** 20}`);
    const migrate = sqlite.transaction(() => {
      for (const statement of migrations.slice(version()).flatMap(({ sql }) => sql)) sqlite.exec(statement);
      sqlite.pragma(`user_version = ${migrations.length}`);
    });
    if (version() < migrations.length) migrate.immediate();
  } catch (error) {
    sqlite.close();
    throw error;
  }
  const dialect = new SQLiteSyncDialect();
  const session = new BetterSQLiteSession<Record<string, never>, Record<string, never>>(sqlite, dialect, undefined);
  return Object.assign(new BaseSQLiteDatabase<'sync', RunResult>('sync', dialect, session, undefined), {
    $client: sqlite,
  });
}

function isInWalMode(file: string): boolean {
  const [descriptor, version] = [openSync(file, 'r'), Buffer.alloc(1)];
  try {
    readSync(descriptor, version, 0, 1, 18);
  } finally {
    closeSync(descriptor);
  }
  return version[0] === 2;
}

/** Opens somebody else's SQLite file, which is never written, and whose views and triggers are not trusted. */
export function openReadOnly(file: string): Connection {
  // A file in WAL mode with no log is open nowhere. Reading it with locks would leave a log beside it, or fail in a
  // folder that cannot be written.
  const isAtRest = !existsSync(`${file}-wal`) && isInWalMode(file);
  const address = `${pathToFileURL(file).href}${isAtRest ? '?immutable=1' : ''}`;
  const sqlite = new Connection(address, { readOnly: true, timeout: BUSY_TIMEOUT_MS });
  try {
    sqlite.pragma('trusted_schema = OFF');
    // Fails here, and not at the first query, if it is no database.
    sqlite.pragma('schema_version');
  } catch (error) {
    sqlite.close();
    throw error;
  }
  return sqlite;
}

/** SQLite does not wait for the lock that this switch needs, so two first openings have to take turns here. */
function switchToWriteAheadLog(sqlite: Connection): void {
  for (const deadline = Date.now() + BUSY_TIMEOUT_MS; ; ) {
    try {
      sqlite.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/** Moves the log into the file and empties it, so that freed space reaches the disk now. */
export function releaseSpace(database: Database): void {
  database.$client.pragma('wal_checkpoint(TRUNCATE)');
}

/** What SQLite finds wrong with the file's own structure. */
export function checkIntegrity({ $client }: Database): string[] {
  const findings = $client
    .prepare('PRAGMA integrity_check')
    .pluck()
    .all()
    .map(String)
    .filter((finding) => finding !== 'ok');
  const orphans = $client.prepare('PRAGMA foreign_key_check').all().length;
  return orphans > 0 ? [...findings, `${orphans} rows belong to something that is not there`] : findings;
}

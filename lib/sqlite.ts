import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { type BetterSQLite3Database, drizzle } from 'drizzle-orm/better-sqlite3';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import { CodedError } from './errors';

export type Database = BetterSQLite3Database & { $client: Sqlite.Database };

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
  const sqlite = new Sqlite(file, { timeout: BUSY_TIMEOUT_MS });
  const version = () => Number(sqlite.pragma('user_version', { simple: true }));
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
  return drizzle(sqlite);
}

/** SQLite does not wait for the lock that this switch needs, so two first openings have to take turns here. */
function switchToWriteAheadLog(sqlite: Sqlite.Database): void {
  for (const deadline = Date.now() + BUSY_TIMEOUT_MS; ; ) {
    try {
      sqlite.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (!(error instanceof Sqlite.SqliteError) || error.code !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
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

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Connection, openDatabase, openReadOnly } from '@/lib/sqlite';
import { scratchFolder } from '../support/scratch';

function open(file = join(scratchFolder(), 'a b#?.db'), options = {}) {
  const sqlite = new Connection(file, options);
  onTestFinished(() => sqlite.close());
  sqlite.exec('PRAGMA journal_mode = WAL; CREATE TABLE IF NOT EXISTS t (n INTEGER UNIQUE, "why?" TEXT, bytes BLOB)');
  const add = (n, text = null, bytes = null) =>
    sqlite.prepare('INSERT INTO t (n, "why?", bytes) VALUES (?, ?, ?)').run(n, text, bytes);
  return { file, sqlite, add, numbers: () => sqlite.prepare('SELECT n FROM t ORDER BY n').pluck().all() };
}

const coded = (code) => expect.objectContaining({ code });

it('values come back as they went in, with NUL characters, empty blobs and large integers', () => {
  const { sqlite, add } = open();
  expect(add(2 ** 60, 'a\0ø', Buffer.alloc(0))).toEqual({ changes: 1, lastInsertRowid: 1 });
  add(1.5, 'a', Buffer.from([0, 255]));
  const find = sqlite.prepare('SELECT * FROM t WHERE "why?" = ?');
  expect(find.all('a\0ø')).toEqual([{ n: 2 ** 60, 'why?': 'a\0ø', bytes: Buffer.alloc(0) }]);
  expect(find.raw().get('a')).toEqual([1.5, 'a', Buffer.from([0, 255])]);
  expect(find.get('a\0')).toBeUndefined();
});

it('a statement still works after hundreds of others have pushed it out of the cache', () => {
  const { sqlite } = open();
  const statements = Array.from({ length: 500 }, (_, n) => sqlite.prepare(`SELECT ${n} + ?`).pluck());
  for (const round of [1, 2])
    expect(statements.map((each) => each.get(round))).toEqual(statements.map((_, n) => n + round));
});

it('an inner transaction fails alone, and an outer one takes the inner with it', () => {
  const { sqlite, add, numbers } = open();
  const adding = (...all) => sqlite.transaction(() => all.map((n) => add(n))).immediate;
  sqlite
    .transaction(() => {
      adding(1)();
      expect(adding(2, 1)).toThrow(coded('SQLITE_CONSTRAINT'));
      adding(3)();
    })
    .immediate();
  expect(sqlite.transaction(() => [adding(4)(), add(1)]).deferred).toThrow('UNIQUE');
  expect(sqlite.transaction(async () => add(5)).deferred).toThrow('promise');
  expect(numbers()).toEqual([1, 3]);
});

it("faults carry SQLite's name for them, whichever call meets them", () => {
  const { file, sqlite } = open();
  const other = open(file, { timeout: 0 });
  sqlite.exec('BEGIN IMMEDIATE');
  expect(() => other.add(1)).toThrow(coded('SQLITE_BUSY'));
  expect(() => other.sqlite.exec('BEGIN IMMEDIATE')).toThrow(coded('SQLITE_BUSY'));
  expect(() => other.sqlite.prepare('DELETE FROM t RETURNING n').all()).toThrow(coded('SQLITE_BUSY'));
  expect(() => new Connection(join(file, 'below', 'a.db'))).toThrow(coded('SQLITE_CANTOPEN'));
  const text = join(dirname(file), 'text.db');
  writeFileSync(text, 'time,station,bikes\n'.repeat(50));
  expect(() => openDatabase(text, 'store/migrations')).toThrow(coded('SQLITE_NOTADB'));
  expect(() => openReadOnly(text)).toThrow(coded('SQLITE_NOTADB'));
});

it('our files are durable, and closing one folds its log in at once', () => {
  const folder = scratchFolder();
  const { $client } = openDatabase(join(folder, 'a.db'), 'store/migrations');
  const settings = ['journal_mode', 'synchronous', 'auto_vacuum', 'foreign_keys', 'busy_timeout'];
  expect(settings.map((name) => $client.pragma(name))).toEqual(['wal', 2, 1, 1, 60_000]);
  $client.prepare('SELECT * FROM systems').all();
  $client.close();
  expect(readdirSync(folder)).toEqual(['a.db']);
});

it("somebody else's file is read with its log, is never written, and gains no neighbours", () => {
  const { file, sqlite, add } = open();
  add(2n ** 53n + 1n, 'large');
  add(7, 'small');
  const read = () => {
    const reader = openReadOnly(file);
    expect(() => reader.exec('DELETE FROM t')).toThrow(coded('SQLITE_READONLY'));
    expect([...reader.rows('SELECT n FROM t WHERE n > ? ORDER BY n', 0)]).toEqual([[7], [2n ** 53n + 1n]]);
    reader.close();
  };
  read();
  sqlite.close();
  const before = readFileSync(file);
  read();
  expect(readFileSync(file)).toEqual(before);
  expect(readdirSync(dirname(file))).toHaveLength(1);
});

import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
import { Connection } from '@/lib/sqlite';
import { scratchFolder } from '../support/scratch';
import { engineWith, idsOf, openEngine, put } from './support';

const newFile = () => join(scratchFolder(), 'engine.db');
const namesOf = (engine, expression) => engine.indices.get(expression).map(({ name }) => name);

describe('names', () => {
  it('resolve through commas, wildcards, exclusions and aliases', () => {
    const engine = openEngine();
    for (const name of ['log-a', 'log-b', 'other', 'o[x]'])
      engine.indices.create(name, name === 'other' ? { aliases: { also: {} } } : {});
    expect(namesOf(engine, 'log-*,-log-a,also')).toEqual(['log-b', 'other']);
    expect(namesOf(engine, 'o[x]')).toEqual(['o[x]']);
    expect(namesOf(engine, 'none-*')).toEqual([]);
    expect(() => engine.search('none')).toThrow('no such index [none]');
  });

  it.each(['Upper', '_under', 'a*', 'a b', ''])('may not be "%s"', (name) => {
    expect(() => openEngine().indices.create(name)).toThrow(/Invalid index name/);
  });
});

describe('a template', () => {
  it('shapes an index that a write creates, and the highest priority wins', () => {
    const engine = openEngine();
    const template = (type) => ({ mappings: { properties: { n: { type } } }, aliases: { all: {}, '{index}-too': {} } });
    engine.indices.putTemplate('wide', { index_patterns: '*', template: template('long') });
    engine.indices.putTemplate('logs', { index_patterns: ['log-*'], priority: 1, template: template('byte') });
    const items = engine.bulk([put('log-1', 'a', { n: 200 }), put('misc', 'b', { n: 200 })], { refresh: true });
    expect(items.map(({ status }) => status)).toEqual([400, 201]);
    expect(namesOf(engine, 'all')).toEqual(['log-1', 'misc']);
    expect(idsOf(engine, undefined, 'misc-too')).toEqual(['b']);
  });
});

describe('an alias', () => {
  it('moves in one step, or not at all', () => {
    const engine = openEngine();
    engine.indices.create('old', { aliases: { now: {} } });
    engine.indices.create('new');
    const move = (to) =>
      engine.indices.updateAliases([{ remove: { index: 'old', alias: 'now' } }, { add: { index: to, alias: 'now' } }]);
    expect(() => move('missing')).toThrow('no such index');
    expect(namesOf(engine, 'now')).toEqual(['old']);
    move('new');
    expect(engine.bulk([put('now', 1, {})])[0]._index).toBe('new');
  });

  it('of several indices takes writes only if one is its write index', () => {
    const engine = openEngine();
    for (const name of ['a', 'b']) engine.indices.create(name, { aliases: { both: {} } });
    expect(engine.bulk([put('both', 1, {})])[0].error.reason).toMatch(/no write index/);
    engine.indices.updateAliases([{ add: { index: 'b', alias: 'both', is_write_index: true } }]);
    expect(engine.bulk([put('both', 1, {})])[0]._index).toBe('b');
  });
});

describe('a write', () => {
  it('is seen once refresh_interval has passed, by every process', () => {
    let now = 0;
    const file = newFile();
    const [writer, reader] = [1, 2].map(() => openEngine(file, { now: () => now }));
    writer.indices.create('docs', { settings: { refresh_interval: '30s' } });
    writer.bulk([put('docs', 'a', {})]);
    now = 29_999;
    expect(idsOf(reader)).toEqual([]);
    now = 30_000;
    expect(idsOf(reader)).toEqual(['a']);
    writer.bulk([{ action: 'delete', index: 'docs', id: 'a' }, put('docs', 'b', {})]);
    expect(idsOf(reader)).toEqual(['a']);
    reader.indices.refresh('docs');
    expect(idsOf(writer)).toEqual(['b']);
  });

  it('survives closing, refreshed or not', () => {
    const file = newFile();
    const first = new Engine(file);
    first.bulk([put('docs', 'a', { n: 1 })]);
    first.close();
    const second = openEngine(file);
    second.indices.refresh('docs');
    expect(second.search('docs').hits.hits).toMatchObject([{ _id: 'a', _source: { n: 1 } }]);
  });

  it('without an id is given a new one each time', () => {
    const items = openEngine().bulk([1, 2].map(() => ({ action: 'index', index: 'docs', document: {} })));
    expect(new Set(items.map(({ _id }) => _id)).size).toBe(2);
  });
});

describe('segments', () => {
  it('stay few however many small writes come, and keep their order', () => {
    const engine = engineWith({ n: 'integer' });
    const ids = Array.from({ length: 300 }, (_, n) => String(n));
    for (const id of ids) engine.bulk([put('docs', id, { n: 1 })], { refresh: true });
    expect(engine.indices.get('docs')[0].segments).toBeLessThan(22);
    expect(idsOf(engine)).toEqual(ids);
    engine.indices.forceMerge('docs');
    expect(engine.indices.get('docs')[0]).toMatchObject({ segments: 1, documents: 300 });
  });

  it('store neither _id nor _source where the columns imply them', () => {
    const file = newFile();
    const engine = openEngine(file);
    const properties = { station: { type: 'keyword' }, at: { type: 'date' } };
    engine.indices.create('docs', { settings: { 'sort.field': ['station', 'at'] }, mappings: { properties } });
    engine.bulk([put('docs', 'a@1000', { station: 'a', at: '1970-01-01T00:00:01Z' })]);
    const sqlite = new Connection(file);
    expect(sqlite.prepare('select name from columns order by name').pluck().all()).toEqual(['_shape', 'at', 'station']);
    sqlite.close();
  });

  it('of a dropped index give their disk space back', () => {
    const file = newFile();
    const engine = openEngine(file);
    const onDisk = () => statSync(file).size + statSync(`${file}-wal`).size;
    engine.bulk(Array.from({ length: 30_000 }, (_, n) => put('docs', n, { noise: crypto.randomUUID() })));
    expect(onDisk()).toBeGreaterThan(500_000);
    engine.indices.delete('docs');
    expect(onDisk()).toBeLessThan(100_000);
  });

  it('that are damaged are named, and never answered from', () => {
    const file = newFile();
    openEngine(file).bulk([put('docs', 1, { n: 1 })], { refresh: true });
    const sqlite = new Connection(file);
    sqlite.exec("update columns set data = cast(data || x'00' as blob) where name = 'n'");
    sqlite.close();
    expect(() => openEngine(file).search('docs')).toThrow('column [n] of segment 1 in index [docs] fails its checksum');
  });
});

it('a file of a newer format is refused untouched', () => {
  const file = newFile();
  const sqlite = new Connection(file);
  sqlite.pragma('user_version = 99');
  sqlite.close();
  const before = readFileSync(file);
  expect(() => new Engine(file)).toThrow(/has format 99.*upgrade/);
  expect(readFileSync(file)).toEqual(before);
});

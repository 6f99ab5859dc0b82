import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
import { byRows } from '@/lib/run-rows';
import { toRunTable } from '@/lib/runs';
import { documentAt } from '@/lib/table';
import { tableOf } from '@/store/observations/observation-table';
import { propertyRuns } from '../support/compare';

const FIELDS = ['tag', 'at', 'n', 'open'];
const properties = { tag: { type: 'keyword' }, at: { type: 'long' }, n: { type: 'byte' }, open: { type: 'boolean' } };
const maybe = (value) => fc.option(value, { nil: undefined, freq: 4 });

const row = (start) =>
  fc.record({
    tag: fc.constantFrom('a', 'b', 'c', 'a@b', 'ø'),
    at: fc.integer({ min: start, max: start + 12 }),
    n: fc.oneof(
      { weight: 30, arbitrary: maybe(fc.integer({ min: 0, max: 3 })) },
      { weight: 1, arbitrary: fc.constantFrom('2', [1, 2]) },
    ),
    open: maybe(fc.boolean()),
  });
const batches = fc.array(
  fc.nat(12).chain((n) => fc.array(row(n * 10), { minLength: 1, maxLength: 7 })),
  { minLength: 1, maxLength: 12 },
);

it('a table is stored exactly as a bulk request of its rows would be, and reads back in order', () => {
  const property = fc.property(batches, (all) => {
    const engine = new Engine(':memory:');
    for (const name of ['tables', 'bulks'])
      engine.indices.create(name, { settings: { 'sort.field': ['tag', 'at'] }, mappings: { properties } });
    for (const rows of all) {
      const items = engine.bulk(
        rows.map((document) => ({ action: 'index', index: 'bulks', id: `${document.tag}@${document.at}`, document })),
        { refresh: true },
      );
      const created = items.filter(({ result }) => result === 'created').length;
      expect(engine.writeTables(new Map([['tables', tableOf(rows, FIELDS)]]))).toEqual({
        created,
        replaced: rows.length - created,
      });
    }
    const hitsOf = (index) =>
      engine.search(index, { size: 1000, sort: ['at', 'tag'] }).hits.hits.map(({ _id, _source }) => ({ _id, _source }));
    expect(JSON.stringify(hitsOf('tables'))).toBe(JSON.stringify(hitsOf('bulks')));

    const table = engine.readTable('tables', {
      query: { term: { open: true } },
      fields: ['tag', 'at', 'open'],
      sort: ['at', 'tag'],
    });
    const wanted = hitsOf('bulks').flatMap(({ _source: { tag, at, open } }) => (open ? { tag, at, open } : []));
    expect(Array.from({ length: table.rowCount }, (_, i) => documentAt(table, i))).toEqual(wanted);
    engine.close();
  });
  fc.assert(property, propertyRuns(80));
});

it('a table with a value out of range stores nothing', () => {
  const engine = new Engine(':memory:');
  engine.indices.create('docs', { settings: { 'sort.field': ['tag', 'at'] }, mappings: { properties } });
  const table = tableOf(
    [
      { tag: 'a', at: 1, n: 1 },
      { tag: 'a', at: 2, n: 200 },
    ],
    FIELDS,
  );
  expect(() => engine.writeTables(new Map([['docs', table]]))).toThrow('out of range for a byte');
  expect(engine.indices.get('docs')[0].documents).toBe(0);
});

/** Each tag's rows at times in a row, as an import makes them: `at` rises along a run, and `n` is level. */
function risingTable(stretches) {
  let rowCount = 0;
  const ends = Int32Array.from(stretches, ({ length }) => {
    rowCount += length;
    return rowCount;
  });
  const column = (values, cellOf, step) => ({ values, ends, cells: Int32Array.from(stretches, cellOf), step });
  const columns = {
    tag: column([undefined, 'a', 'b', 'c'], ({ tag }) => tag, 0),
    at: column([undefined, ...Array.from({ length: 30 }, (_, n) => 10 * n)], ({ start }) => start, 1),
    n: column([undefined, 5, 3, undefined, 3], ({ n }) => n, 0),
  };
  return { rowCount, columns: new Map(Object.entries(columns)) };
}

it('runs, in order or not, are stored as their rows would be, and any part of them reads back as runs', () => {
  const between = (min, max) => fc.integer({ min, max });
  const stretch = fc.record({ tag: between(1, 3), start: between(1, 25), length: between(1, 5), n: between(0, 4) });
  const inOrder = (all) =>
    all
      .toSorted((a, b) => a.tag - b.tag || a.start - b.start)
      .filter(({ tag, start }, i, sorted) =>
        sorted.slice(0, i).every((old) => old.tag < tag || old.start + old.length <= start),
      );
  const loose = fc.array(stretch, { minLength: 1, maxLength: 8 });
  const tables = fc.array(fc.oneof({ weight: 5, arbitrary: loose.map(inOrder) }, loose), {
    minLength: 1,
    maxLength: 4,
  });
  const engine = new Engine(':memory:');
  let count = 0;
  const property = fc.property(tables, between(0, 300), (all, from) => {
    const index = `runs${count++}`;
    engine.indices.create(index, { settings: { 'sort.field': ['tag', 'at'] }, mappings: { properties } });
    const model = new Map();
    for (const table of all.map(risingTable)) {
      const before = model.size;
      const rows = Array.from({ length: table.rowCount }, (_, i) => documentAt(byRows(table), i));
      for (const row of rows) model.set(`${row.tag}@${row.at}`, row);
      const created = model.size - before;
      expect(engine.writeTables(new Map([[index, table]]))).toEqual({ created, replaced: rows.length - created });
    }
    const wanted = [...model.values()].sort((a, b) => a.tag.localeCompare(b.tag) || a.at - b.at);
    const { hits } = engine.search(index, { size: 1000, sort: ['tag', 'at'] }).hits;
    expect(hits.map(({ _source }) => _source)).toEqual(wanted);
    const request = { query: { range: { at: { gte: from } } }, fields: ['tag', 'at', 'n'], sort: ['tag', 'at'] };
    const read = byRows(engine.readRuns(index, request));
    expect(Array.from({ length: read.rowCount }, (_, i) => documentAt(read, i))).toEqual(
      wanted.filter(({ at }) => at >= from),
    );
  });
  fc.assert(property, propertyRuns(100));
  engine.close();
});

it('a table that replaces a whole segment takes its place, with a higher version', () => {
  const engine = new Engine(':memory:');
  engine.indices.create('docs', { settings: { 'sort.field': ['tag', 'at'] }, mappings: { properties } });
  for (const n of [1, 2, 3])
    engine.writeTables(new Map([['docs', toRunTable(tableOf([{ tag: 'a', at: 1, n }], FIELDS))]]));
  expect([engine.indices.get('docs')[0].segments, engine.get('docs', 'a@1')]).toMatchObject([
    1,
    { hit: { _version: 3, _source: { n: 3 } } },
  ]);
});

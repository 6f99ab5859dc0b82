import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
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

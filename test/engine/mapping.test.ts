import { describe, expect, it } from 'vitest';
import { aggregateOne, engineWith, idsOf, put } from './support';

describe('a value that its field cannot hold', () => {
  it.each([
    ['byte', 200, /out of range for a byte/],
    ['byte', -129, /out of range/],
    ['short', 32_768, /out of range for a short/],
    ['integer', 2 ** 31, /out of range for an integer/],
    ['long', 2 ** 63, /out of range for a long/],
    ['float', 1e39, /out of range for a float/],
    ['double', 'many', /not a number/],
    ['integer', '0x10', /not a number/],
    ['integer', true, /not a number/],
    ['boolean', 1, /only \[true\] or \[false\]/],
    ['date', '2024-02-30', /failed to parse date/],
    ['keyword', { a: 1 }, /not text/],
    ['geo_point', { lat: 91, lon: 0 }, /illegal latitude/],
    ['geo_point', [181, 0], /illegal longitude/],
    ['geo_point', { lat: 1 }, /not a geo_point/],
    ['object', 5, /mapped as an object/],
  ])('is refused: %s and %j', (type, value, reason) => {
    const engine = engineWith({ value: type }, [{}]);
    const items = engine.bulk([put('docs', 0, { value }), put('docs', 1, {})], { refresh: true });
    expect(items[0]).toMatchObject({
      status: 400,
      error: { type: 'mapper_parsing_exception', reason: expect.stringMatching(reason) },
    });
    expect(idsOf(engine)).toEqual(['0', '1']);
  });
});

describe('a mapping', () => {
  it('keeps the extremes of each whole type exactly', () => {
    const values = [Number.MIN_SAFE_INTEGER, -1, Number.MAX_SAFE_INTEGER];
    const engine = engineWith(
      { n: 'long' },
      values.map((n) => ({ n })),
    );
    expect(engine.search('docs', { sort: 'n' }).hits.hits.map((hit) => hit.sort[0])).toEqual(values);
  });

  it('indexes numerals and fractions as whole numbers, and leaves the source as it was sent', () => {
    const engine = engineWith({ n: 'byte' }, [{ n: '7' }, { n: 7.9 }]);
    const { hits } = engine.search('docs', { query: { term: { n: 7 } } }).hits;
    expect(hits.map((hit) => hit._source)).toEqual([{ n: '7' }, { n: 7.9 }]);
  });

  it('reads a point in all its spellings', () => {
    const spellings = [
      { lat: 57.64911, lon: 10.40744 },
      { lat: '57.64911', lon: '10.40744' },
      [10.40744, 57.64911],
      '57.64911, 10.40744',
      'POINT (10.40744 57.64911)',
      'u4pruydqqvj',
      { type: 'Point', coordinates: [10.40744, 57.64911] },
      [
        [0, 0],
        [10.40744, 57.64911],
      ],
    ];
    const engine = engineWith(
      { at: 'geo_point' },
      [...spellings, [57.64911, 10.40744]].map((at) => ({ at })),
    );
    expect(idsOf(engine, { geo_distance: { at: spellings[0], distance: '1m' } })).toEqual(
      spellings.map((_, i) => String(i)),
    );
  });

  it('reads dates by its format, and prints them by the first one', () => {
    const engine = engineWith({ at: { type: 'date', format: 'dd/MM/yyyy HH:mm||epoch_second' } }, [
      { at: '02/09/2024 07:30' },
      { at: 1725262260 },
    ]);
    expect(aggregateOne(engine, { stats: { field: 'at' } })).toMatchObject({
      min: Date.parse('2024-09-02T07:30Z'),
      max_as_string: '02/09/2024 07:31',
    });
  });

  it('indexes an explicit null as its null_value', () => {
    const engine = engineWith({ tag: { type: 'keyword', null_value: 'none' } }, [{ tag: null }, {}, { tag: [] }]);
    expect(idsOf(engine, { term: { tag: 'none' } })).toEqual(['0']);
  });

  it('treats a dotted name as a path', () => {
    const engine = engineWith({ 'a.b': 'integer' }, [{ a: { b: 1 } }, { 'a.b': 1 }, { a: [{ b: 2 }, { b: 1 }] }]);
    expect(idsOf(engine, { term: { 'a.b': 1 } })).toEqual(['0', '1', '2']);
  });

  it('grows to hold new fields, but not for a document that is refused', () => {
    const engine = engineWith({ small: 'byte' });
    engine.bulk([
      put('docs', 0, { n: 1, x: 0.5, on: true, deep: { at: '2024-09-02' } }),
      put('docs', 1, { lost: 1, small: 200 }),
    ]);
    expect(engine.indices.get('docs')[0].mappings.properties).toEqual({
      small: { type: 'byte' },
      n: { type: 'long' },
      x: { type: 'float' },
      on: { type: 'boolean' },
      deep: { type: 'object', properties: { at: { type: 'date' } } },
    });
  });

  it('refuses new fields when strict, and only stores them when not dynamic', () => {
    const engine = engineWith({ strict: { dynamic: 'strict' }, loose: { dynamic: false } }, [{ loose: { a: 1 } }]);
    expect(engine.bulk([put('docs', 1, { strict: { a: 1 } })])[0].error.type).toBe('strict_dynamic_mapping_exception');
    expect(idsOf(engine, { exists: { field: 'loose.a' } })).toEqual([]);
    expect(engine.search('docs').hits.hits[0]._source).toEqual({ loose: { a: 1 } });
  });

  it('takes new fields but no change to an old one', () => {
    const engine = engineWith({ n: 'byte' });
    engine.indices.putMapping('docs', { properties: { m: { type: 'short' } } });
    expect(() => engine.indices.putMapping('docs', { properties: { m: { type: 'long' } } })).toThrow(
      /cannot be changed from type \[short\]/,
    );
  });

  it('treats __proto__ and constructor as ordinary names', () => {
    const text = '{"__proto__":{"polluted":1},"constructor":2}';
    const engine = engineWith({}, [JSON.parse(text), JSON.parse(text)]);
    const { hits } = engine.search('docs', { query: { term: { '__proto__.polluted': 1 } } }).hits;
    expect(hits.map((hit) => JSON.stringify(hit._source))).toEqual([text, text]);
    expect({}.polluted).toBeUndefined();
  });

  it('names a type or an option that it does not implement', () => {
    expect(() => engineWith({ a: 'join' })).toThrow('No handler for type [join] declared on field [a]');
    expect(() => engineWith({ a: { type: 'keyword', similarity: 'x' } })).toThrow('unknown field [similarity]');
  });
});

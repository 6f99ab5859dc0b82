import { describe, expect, it } from 'vitest';
import { aggregateOne, engineWith, idsOf, put } from './support';

const numbered = (count, options) =>
  engineWith(
    { n: 'integer' },
    Array.from({ length: count }, (_, n) => ({ n })),
    options,
  );

describe('what the engine does not implement is refused by name', () => {
  it.each([
    [{ query: { more_like_this: {} } }, 'unknown query [more_like_this]'],
    [{ query: { range: { n: { gte: 1, wobble: 2 } } } }, '[range] unknown field [wobble]'],
    [{ query: { geo_distance: { n: '1,1', distance: 1 } } }, 'field [n] is of type [integer]'],
    [{ aggs: { a: { matrix_stats: {} } } }, 'Unknown aggregation type [matrix_stats]'],
    [{ aggs: { a: { avg: { field: 'n' }, aggs: { b: { max: { field: 'n' } } } } } }, 'cannot accept sub-aggregations'],
    [{ rescore: {} }, '[search] unknown field [rescore]: it is not supported'],
    [{ from: 9999, size: 2 }, 'Result window is too large'],
    [{ sort: 'unmapped' }, 'No mapping found for [unmapped]'],
    [{ aggs: { a: { histogram: { field: 'n', interval: 1e-9 } } } }, 'too many buckets'],
  ])('%j', (body, reason) => {
    expect(() => numbered(2).search('docs', body)).toThrow(reason);
  });
});

describe('the caches', () => {
  it('answer a repeated question for old segments, and work only on the new one', () => {
    const engine = numbered(100);
    const body = { size: 0, query: { terms: { n: [1, 2, 500] } }, aggs: { total: { sum: { field: 'n' } } } };
    engine.search('docs', body);
    engine.bulk([put('docs', 'new', { n: 500 })], { refresh: true });
    expect(engine.search('docs', body).aggregations.total.value).toBe(503);
    expect(engine.cacheStats()).toMatchObject({ filter: { hits: 1, misses: 2 }, aggregation: { hits: 1, misses: 2 } });
  });

  it('are not consulted for a range that covers a whole segment or none of it', () => {
    const engine = numbered(10);
    expect([
      idsOf(engine, { range: { n: { gte: 0 } } }).length,
      idsOf(engine, { range: { n: { gt: 9 } } }).length,
    ]).toEqual([10, 0]);
    expect(engine.cacheStats().filter).toEqual({ hits: 0, misses: 0 });
  });

  it('never hold an answer that depends on now', () => {
    let now = Date.parse('2024-09-02T12:00Z');
    const engine = engineWith({ at: 'date' }, [{ at: '2024-09-02T11:30Z' }, { at: '2024-09-01' }], { now: () => now });
    const lastHour = { filter: { range: { at: { gte: 'now-1h' } } } };
    expect(aggregateOne(engine, lastHour).doc_count).toBe(1);
    now += 3_600_000;
    expect(aggregateOne(engine, lastHour).doc_count).toBe(0);
  });

  it('let go of the columns of segments that have been merged away', () => {
    const engine = numbered(2000, { cacheResults: false });
    const bytesAfterRewrite = (n) => {
      engine.bulk([put('docs', 0, { n })], { refresh: true });
      engine.indices.forceMerge('docs');
      aggregateOne(engine, { sum: { field: 'n' } });
      return engine.cacheStats().bytes;
    };
    const [first, , last] = [-1, -2, -3].map(bytesAfterRewrite);
    expect(last).toBe(first);
  });

  it('stay within their budget', () => {
    const engine = numbered(2000, { cacheBytes: 100_000 });
    for (let n = 0; n < 1000; n++) expect(idsOf(engine, { term: { n } })).toEqual([String(n)]);
    expect(engine.cacheStats().bytes).toBeLessThanOrEqual(100_000);
  });
});

describe('a scroll', () => {
  it('keeps its view while the index is rewritten and dropped', () => {
    const engine = numbered(5, { cacheBytes: 1 });
    const { _scroll_id } = engine.search('docs', { size: 3, sort: '_doc' }, { scroll: '1m' });
    engine.bulk([put('docs', 4, { n: -1 })], { refresh: true });
    engine.indices.delete('docs');
    expect(engine.scroll(_scroll_id).hits.hits.map((hit) => hit._source.n)).toEqual([3, 4]);
  });

  it('expires when left alone', () => {
    let now = 0;
    const engine = numbered(5, { now: () => now });
    const { _scroll_id } = engine.search('docs', { size: 1 }, { scroll: '1m' });
    now = 60_001;
    expect(() => engine.scroll(_scroll_id)).toThrow('No search context found');
  });
});

describe('hits', () => {
  it('show the part of the source that is asked for', () => {
    const engine = engineWith({}, [{ a: 1, b: { c: 2, d: 3 }, e: [{ c: 4, f: 5 }] }]);
    const sourceFor = (_source) => engine.search('docs', { _source }).hits.hits[0]._source;
    expect(sourceFor(['a', '*.c'])).toEqual({ a: 1, b: { c: 2 }, e: [{ c: 4 }] });
    expect(sourceFor({ includes: 'b', excludes: 'b.d' })).toEqual({ b: { c: 2 } });
    expect(sourceFor(false)).toBeUndefined();
  });
});

describe('buckets', () => {
  it('can be ordered by a child, with the empty ones last', () => {
    const engine = engineWith({ tag: 'keyword', n: 'byte' }, [{ tag: 'a', n: 1 }, { tag: 'b' }, { tag: 'c', n: 5 }]);
    const { buckets } = aggregateOne(engine, {
      terms: { field: 'tag', order: { mean: 'desc' } },
      aggs: { mean: { avg: { field: 'n' } } },
    });
    expect(buckets.map(({ key }) => key)).toEqual(['c', 'a', 'b']);
  });

  it('fill extended_bounds, on the same keys as a fractional interval gives', () => {
    const engine = engineWith({ x: 'double' }, [{ x: 0.35 }, { x: 0.75 }]);
    const { buckets } = aggregateOne(engine, {
      histogram: { field: 'x', interval: 0.1, extended_bounds: { min: 0, max: 0.95 } },
    });
    expect(buckets.map(({ doc_count }) => doc_count)).toEqual([0, 0, 0, 1, 0, 0, 0, 1, 0, 0]);
  });

  it('of a range are named after their ends', () => {
    const { buckets } = aggregateOne(numbered(3), {
      range: { field: 'n', keyed: true, ranges: [{ from: 1.5 }, { to: 1 }] },
    });
    expect(buckets).toEqual({ '*-1.0': { to: 1, doc_count: 1 }, '1.5-*': { from: 1.5, doc_count: 1 } });
  });
});

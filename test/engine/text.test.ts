import { describe, expect, it } from 'vitest';
import { editDistance } from '@/lib/edit-distance';
import { engineWith, idsOf, put, restOf } from './support';

// test/cluster/text.test.ts compares scores and tokens with a real OpenSearch. These need no cluster.

const scoresOf = (engine, query) =>
  Object.fromEntries(engine.search('docs', { query }).hits.hits.map(({ _id, _score }) => [_id, _score]));
const titled = (type, ...titles) =>
  engineWith(
    { title: type },
    titles.map((title) => ({ title })),
  );
const termsOf = (body) => restOf()('POST /_analyze', body).json.tokens.map(({ token }) => token);

describe('analysis', () => {
  it("makes three terms of a rack's name, and one as a keyword", () => {
    const text = '92-Blindernveien 5';
    expect([termsOf({ text }), termsOf({ text, analyzer: 'keyword' })]).toEqual([['92', 'blindernveien', '5'], [text]]);
  });

  it.each([
    ['metaphone', 'Smith Smyth', ['SM0', 'SM0']],
    ['soundex', 'Robert Rupert', ['R163', 'R163']],
    ['double_metaphone', 'Schmidt', ['XMT', 'SMT']],
  ])('encodes by sound with %s', (encoder, text, terms) => {
    expect(termsOf({ text, tokenizer: 'standard', filter: [{ type: 'phonetic', encoder }] })).toEqual(terms);
  });

  it.each([
    ['blindern', 'blindren', true, 1],
    ['blindern', 'blindren', false, 2],
    ['park', 'spark', true, 1],
    ['park', 'rack', true, 2],
    ['park', 'bike', true, Number.POSITIVE_INFINITY],
  ])('counts the edits from %s to %s', (a, b, swaps, edits) =>
    expect(editDistance([...a], [...b], 2, swaps)).toBe(edits),
  );
});

describe('scoring', () => {
  it('is BM25 over the whole index, however it is split into segments', () => {
    const engine = titled('text', 'old bridge', 'the old old mill');
    engine.bulk([put('docs', 2, { title: 'new bridge by night' })], { refresh: true });
    const bm25 = (frequency, length) =>
      (2.2 * Math.log(1 + 1.5 / 2.5) * frequency) / (frequency + 1.2 * (0.25 + (0.75 * length) / (10 / 3)));
    const wanted = { 0: expect.closeTo(bm25(1, 2), 6), 1: expect.closeTo(bm25(2, 4), 6) };
    expect(scoresOf(engine, { match: { title: 'OLD' } })).toEqual(wanted);
    engine.indices.forceMerge('docs');
    expect(scoresOf(engine, { match: { title: 'OLD' } })).toEqual(wanted);
  });

  it('gives nothing for a filter, and ignores length without norms', () => {
    const engine = titled({ type: 'text', norms: false }, 'old', 'old bridge by night');
    expect(scoresOf(engine, { bool: { filter: { match: { title: 'old' } } } })).toEqual({ 0: 0, 1: 0 });
    expect(new Set(Object.values(scoresOf(engine, { match: { title: 'old' } }))).size).toBe(1);
  });

  it('explains each score by parts that add up to it', () => {
    const [hit] = titled('text', 'old bridge', 'old').search('docs', {
      query: { match: { title: 'old bridge' } },
      explain: true,
    }).hits.hits;
    const { value, details } = hit._explanation;
    expect([value, details[0].value + details[1].value]).toEqual([hit._score, expect.closeTo(hit._score, 6)]);
  });

  it('keeps its order through a scroll, whatever is written meanwhile', () => {
    const engine = titled('text', 'bike a b c', 'bike', 'bike a');
    const first = engine.search(
      'docs',
      { query: { match: { title: 'bike' } }, size: 1, explain: true },
      { scroll: '1m' },
    );
    engine.indices.delete('docs');
    engine.clearCache();
    const pages = [first, engine.scroll(first._scroll_id), engine.scroll(first._scroll_id)];
    expect(pages.map(({ hits }) => hits.hits[0]._id)).toEqual(['1', '2', '0']);
  });

  it('ranks by a feature', () => {
    const engine = engineWith({ rank: 'rank_feature' }, [{ rank: 2 }, { rank: 8 }, {}]);
    const scores = (options) => scoresOf(engine, { rank_feature: { field: 'rank', ...options } });
    expect(scores({ saturation: { pivot: 8 } })).toEqual({ 0: 0.2, 1: 0.5 });
    expect(scores({})).toEqual({ 0: expect.closeTo(1 / 3, 6), 1: expect.closeTo(2 / 3, 6) });
    expect(scores({ log: { scaling_factor: 2 } })).toEqual({
      0: expect.closeTo(Math.log(4), 6),
      1: expect.closeTo(Math.log(10), 6),
    });
  });
});

describe('matching', () => {
  it('finds a phrase within one value, and refuses one where there are no positions', () => {
    const query = { match_phrase: { title: 'old bridge' } };
    expect(idsOf(titled('text', 'bridge old', ['very old', 'bridge'], ['x', 'x', 'an old bridge']), query)).toEqual([
      '2',
    ]);
    expect(() => idsOf(titled({ type: 'text', index_options: 'freqs' }, 'old bridge'), query)).toThrow(
      'without position data',
    );
  });

  it('keeps nested objects apart, at any depth', () => {
    const docks = { type: 'nested', properties: { kind: { type: 'keyword' }, bikes: { type: 'nested' } } };
    const engine = engineWith({ docks }, [
      {
        docks: [
          { kind: 'wide', free: true },
          { kind: 'slim', free: false, bikes: [{ id: 7 }] },
        ],
      },
      { docks: { kind: 'wide', free: false } },
    ]);
    const inside = (path, ...filter) => ({ nested: { path, query: { bool: { filter } } } });
    const seven = inside('docks.bikes', { term: { 'docks.bikes.id': 7 } });
    const wide = { term: { 'docks.kind': 'wide' } };
    const queries = [
      inside('docks', wide, { term: { 'docks.free': false } }),
      wide,
      seven,
      inside('docks', seven),
      inside('docks', seven, wide),
    ];
    expect(queries.map((query) => idsOf(engine, query))).toEqual([['1'], [], ['0'], ['0'], []]);
  });

  it('searches _all when a legacy mapping asks for it, without the fields that opt out', () => {
    const rest = restOf();
    rest('PUT /docs', {
      mappings: {
        rack: { _all: { enabled: true }, properties: { secret: { type: 'string', include_in_all: false } } },
      },
    });
    rest('PUT /docs/rack/1?refresh', { name: 'Old Bridge', locks: 12, secret: 'hidden' });
    expect(['bridge', '12', 'hidden', 'secret:hidden'].map((q) => rest(`GET /docs/_count?q=${q}`).json.count)).toEqual([
      1, 1, 0, 1,
    ]);
  });

  it('gives a document back as it was sent, whatever is made of its text', () => {
    const documents = [
      { title: 'a' },
      { title: ['b', 'a', 'b'] },
      { title: '\0["x"]' },
      { title: 5 },
      { title: 'too long for the keyword' },
    ];
    const engine = engineWith(
      { title: { type: 'text', fields: { raw: { type: 'keyword', ignore_above: 5 } } } },
      documents,
    );
    expect(engine.search('docs').hits.hits.map(({ _source }) => _source)).toEqual(documents);
  });
});

describe('results', () => {
  it('highlights the sentences that match, escaped if asked', () => {
    const engine = titled('text', 'Nothing to see in this one. A <b>bike</b> is here. Nor anything in this one.');
    const highlight = { encoder: 'html', fields: { title: { fragment_size: 30 } } };
    expect(engine.search('docs', { query: { match: { title: 'bike' } }, highlight }).hits.hits[0].highlight).toEqual({
      title: ['A &lt;b&gt;<em>bike</em>&lt;&#x2F;b&gt; is here.'],
    });
  });

  it('suggests spellings, forgiving the first letter only if told to', () => {
    const engine = titled('text', 'Blindern station', 'Blindern park');
    const suggested = (text, suggester) =>
      engine
        .search('docs', { suggest: { it: { text, ...suggester } } })
        .suggest.it[0].options.map((option) => option.text);
    expect(suggested('klindern', { term: { field: 'title' } })).toEqual([]);
    expect(suggested('klindern', { term: { field: 'title', prefix_length: 0 } })).toEqual(['blindern']);
    expect(suggested('blindren station', { phrase: { field: 'title' } })).toEqual(['blindern station']);
  });

  it('completes a misspelt prefix, heaviest first', () => {
    const engine = titled(
      'completion',
      { input: 'Blindern', weight: 1 },
      { input: 'Blindernveien', weight: 5 },
      'Bjølsen',
    );
    const { suggest } = engine.search('docs', {
      suggest: { it: { prefix: 'blni', completion: { field: 'title', fuzzy: true } } },
    });
    expect(suggest.it[0].options.map(({ text }) => text)).toEqual(['Blindernveien', 'Blindern']);
  });
});

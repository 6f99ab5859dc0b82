import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { propertyRuns } from '../support/compare';
import { BLUEPRINT, BULKS } from './conformity/racks';
import { REQUESTS } from './conformity/requests';
import { engineWith, idsOf, restOf } from './support';
import { ANALYSES, DOCUMENTS, INDEX, QUERIES, SEARCHES } from './text-corpus';

// None of these is timed: each would run for hours, or overflow the stack, if its guard were gone.
describe('pathological requests', () => {
  const long = `${'a'.repeat(3000)}!`;
  const nest = (depth, wrap, core) => Array.from({ length: depth }).reduce(wrap, core);

  it('a wildcard that would make a regular expression backtrack is answered', () => {
    const engine = engineWith({ name: 'keyword' }, [{ name: long }]);
    expect(['b', '!'].map((end) => idsOf(engine, { wildcard: { name: `${'*a'.repeat(200)}*${end}` } }))).toEqual([
      [],
      ['0'],
    ]);
  });

  it('so is a tokenizer whose pattern would', () => {
    const { json } = restOf()('POST /_analyze', { tokenizer: { type: 'pattern', pattern: '(a+)+$' }, text: long });
    expect(json.tokens).toHaveLength(1);
  });

  it.each([
    ['a long wildcard', { query: { wildcard: { name: '*a'.repeat(600) } } }, /1000 characters at most/],
    ['a deep query', { query: nest(40, (inner) => ({ bool: { must: inner } }), { match_all: {} }) }, /nested 30 deep/],
    ['a deep legacy filter', { query: nest(90, (inner) => ({ and: [inner] }), { match_all: {} }) }, /nested 30 deep/],
    ['a deep query string', { query: { query_string: { query: `${'('.repeat(9000)}a` } } }, /nested 30 deep/],
    ['deep JSON', `{"query":${'['.repeat(100_000)}${']'.repeat(100_000)}}`, /nested 200 deep/],
    ['too many words', { query: { match: { name: 'a '.repeat(2000) } } }, /maxClauseCount/],
    ['too many clauses', { query: { bool: { filter: Array(21_000).fill({ match_all: {} }) } } }, /20000 clauses/],
    ['an endless script', { script_fields: { it: { script: 'while (true) {}' } } }, /steps/],
  ])('%s is refused', (_, body, reason) => {
    const rest = restOf(engineWith({ name: 'text' }, [{ name: long }]));
    expect(rest('POST /docs/_search', body)).toMatchObject({
      status: 400,
      text: expect.stringMatching(reason),
    });
  });

  it.each([
    ['a huge pattern', { tokenizer: { type: 'pattern', pattern: '(a{900}b{900}c{900})' } }, /too complex/],
    ['a pattern that needs backtracking', { tokenizer: { type: 'pattern', pattern: '(a)\\1' } }, /not supported/],
    [
      'filters that multiply tokens',
      { tokenizer: 'keyword', filter: Array(9).fill({ type: 'edge_ngram', max_gram: 200 }) },
      /tokens at most/,
    ],
    [
      'filters that multiply text',
      { tokenizer: 'keyword', char_filter: Array(40).fill({ type: 'mapping', mappings: ['a => aa'] }) },
      /too long/,
    ],
    [
      'filters that lengthen tokens',
      { tokenizer: 'ngram', filter: Array(40).fill({ type: 'shingle', output_unigrams: false }) },
      /too long/,
    ],
  ])('%s is refused in analysis', (_, body, reason) => {
    expect(restOf()('POST /_analyze', { ...body, text: long }).json.error.reason).toMatch(reason);
  });
});

describe('a mangled request gets an answer or a refusal, never another exception', () => {
  const { seed, numRuns } = propertyRuns(600);

  function corpus() {
    const rest = restOf();
    rest('PUT /docs', INDEX);
    rest(
      'POST /docs/_bulk?refresh',
      DOCUMENTS.slice(0, 12).flatMap((document, _id) => [{ index: { _id } }, document]),
    );
    return rest;
  }

  function holds(requests, rest = corpus()) {
    fc.assert(
      fc.property(requests, ([line, body]) => {
        expect(rest(line, JSON.stringify(body)).status).toBeLessThan(500);
      }),
      { seed, numRuns, endOnFailure: true },
    );
  }

  const FIELDS = Object.keys(INDEX.mappings.properties);
  const ODD = [
    null,
    true,
    '',
    '*',
    '__proto__',
    'constructor',
    '_id',
    '_score',
    -1,
    0,
    1.5,
    1e15,
    1e300,
    [],
    {},
    [[]],
    [null],
    'now',
    '1d',
    'NaN',
  ];
  const odd = fc.constantFrom(...ODD, ...FIELDS, ...QUERIES.slice(0, 20));

  /** Replaces the value, or renames the key, at the end of a walk that `turns` steers. */
  function mangle(json, [turn, ...turns], replacement, renames) {
    const entries = typeof json === 'object' && json !== null ? Object.entries(json) : [];
    if (entries.length === 0 || turn === undefined) return replacement;
    const [key, value] = entries[turn % entries.length];
    const isLast = turns.length === 0 || typeof value !== 'object';
    entries[turn % entries.length] =
      renames && isLast ? [String(replacement), value] : [key, mangle(value, turns, replacement, renames)];
    return Array.isArray(json) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }

  const mangled = (line, bodies) =>
    fc
      .tuple(
        fc.constantFrom(...bodies),
        fc.array(fc.noBias(fc.nat(999)), { minLength: 2, maxLength: 7 }),
        odd,
        fc.boolean(),
      )
      .map((parts) => [line, mangle(...parts)]);
  const soup = (pieces) =>
    fc.array(fc.constantFrom(...pieces.split(' '), ' '), { maxLength: 12 }).map((parts) => parts.join(''));
  const search = (bodies) => bodies.map((body) => ['POST /docs/_search', body]);

  const FACETS = [
    { histogram: { key_field: 'votes', value_script: "doc['votes'].value / 2", interval: 10 } },
    { date_histogram: { field: 'day', value_field: 'votes', interval: 'week' } },
    { terms_stats: { key_field: 'tags', value_field: 'rank', order: 'mean' } },
    { range: { field: 'votes', ranges: [{ to: 5 }, { from: 5 }] } },
    { geo_distance: { place: [10, 60], ranges: [{ to: 5 }] }, facet_filter: { not: { missing: { field: 'tags' } } } },
    { statistical: { field: 'votes' }, global: true },
  ];

  it('in the query DSL', () =>
    holds(
      mangled(
        'POST /docs/_search?explain',
        QUERIES.map((query) => ({ query })),
      ),
    ));

  it('in aggregations, suggestions and highlights', () => holds(mangled('POST /docs/_search', SEARCHES)));

  it('in pipelines, sorts and the rest of the everyday requests', () => {
    const rest = restOf();
    rest('PUT /racks', BLUEPRINT);
    rest('POST /racks/_bulk?refresh', BULKS[0]);
    holds(mangled('POST /racks/_search', JSON.parse(JSON.stringify(REQUESTS))), rest);
  });

  it('in a simple query string, and in a regular expression', () => {
    const text = soup('a bike * ( ) [ ] { } 2 , + - | " \\ ~ ^ . ? @ # & < ø 😀');
    const queries = text.chain((query) =>
      fc.constantFrom({ simple_query_string: { query } }, { regexp: { tags: query } }),
    );
    holds(search(queries.map((query) => ({ query }))));
  });

  it('in facets', () =>
    holds(
      mangled(
        'POST /docs/_search',
        FACETS.map((it) => ({ facets: { it } })),
      ),
    ));

  it('in analysis and documents', () =>
    holds(
      fc.oneof(
        mangled('POST /docs/_analyze', ANALYSES),
        mangled('PUT /docs/_doc/0?refresh', DOCUMENTS.slice(0, 9)),
        mangled('PUT /docs/_mapping', [INDEX.mappings]),
      ),
    ));

  it('in a query string', () => {
    const text = soup(
      'a bike title: votes: day: place: _exists_: * ? ( ) [ ] { } TO AND OR NOT + - ! " \\ ~ ^ 2 : / > <= && ø 😀',
    );
    holds(search(text.map((query) => ({ query: { query_string: { query } }, highlight: { fields: { title: {} } } }))));
  });

  it('in a script', () => {
    const text = soup(
      "doc['votes'] doc['day'] doc['place'] .value .size() params ._source _score x def int = += ; 1 0 2.5 1e999 'a' null + - / % < == ? : ( ) [ ] { } , if for while return Math.pow .substring( (int) ++",
    );
    holds(
      search(
        text.chain((script) =>
          fc.constantFrom(
            { script_fields: { it: { script } } },
            { query: { script_score: { query: { match_all: {} }, script } } },
            { aggs: { it: { terms: { script } } } },
          ),
        ),
      ),
    );
  });

  it('in a date', () => {
    const date = soup('now 2024 -09 -31 T 25 :00 Z +02:00 || + - / 1 99999999999 y M w d h .5 1e9');
    const format = fc.option(soup("yyyy MM dd HH SSS X EEE ww YYYY D a ] ' [ || epoch_millis date ( \\ *"), {
      nil: undefined,
      freq: 2,
    });
    const zone = fc.constantFrom(undefined, 'Europe/Oslo', '+25:00', '');
    holds(search(fc.record({ gte: date, format, time_zone: zone }).map((day) => ({ query: { range: { day } } }))));
  });
});

import fc from 'fast-check';

// A seeded corpus, and requests that between them use every part of text search.

const WORDS =
  "the a of by and rack racks bike bikes bicycle cycling cycled station stations park parks parking square bridge harbour harbor north south old new Oslo Oslo's Grønland Blindern library market river church school 5 92".split(
    ' ',
  );
const text = (minLength, maxLength) =>
  fc.array(fc.constantFrom(...WORDS), { minLength, maxLength, size: 'max' }).map((words) => words.join(' '));
const between = (min, max) => fc.noBias(fc.integer({ min, max }));

const document = fc.record(
  {
    title: text(1, 6),
    body: text(3, 90),
    notes: fc.array(text(1, 4), { maxLength: 3 }),
    tags: fc.array(fc.constantFrom('Red', 'red', 'grön', 'blue', 'green'), { maxLength: 3 }),
    open: fc.boolean(),
    votes: between(0, 200),
    rank: between(1, 5000).map((value) => value / 7),
    day: between(10, 28).map((day) => `2024-09-${day}`),
    place: fc.record({
      lat: between(0, 99).map((i) => 59.9 + i / 1000),
      lon: between(0, 99).map((i) => 10.7 + i / 1000),
    }),
    comments: fc.array(fc.record({ text: text(1, 8), stars: between(1, 5) }), { maxLength: 3 }),
  },
  { requiredKeys: ['title', 'body', 'votes'], noNullPrototype: true },
);

export const DOCUMENTS = fc.sample(fc.noBias(document), { seed: 92, numRuns: 150 }).map((each, number) => ({
  ...each,
  number,
  story: `Nothing here. ${each.title}. Then more was said about it, at some length, and it was long. The end.`,
  suggestion: { input: each.title, weight: number + 1, contexts: { kind: number % 2 ? 'odd' : 'even' } },
}));

const variants = (...analyzers) =>
  Object.fromEntries(analyzers.map((analyzer) => [analyzer, { type: 'text', analyzer }]));

export const INDEX = {
  settings: {
    number_of_shards: 1,
    number_of_replicas: 0,
    analysis: {
      char_filter: { nordic: { type: 'mapping', mappings: ['ø => oe', '& => and'] } },
      tokenizer: { threes: { type: 'ngram', min_gram: 3, max_gram: 3, token_chars: ['letter'] } },
      filter: {
        alike: { type: 'synonym', synonyms: ['bike, bicycle', 'harbor => harbour'] },
        edges: { type: 'edge_ngram', min_gram: 2, max_gram: 5 },
      },
      analyzer: {
        alike: { tokenizer: 'standard', filter: ['lowercase', 'alike'] },
        edges: { tokenizer: 'standard', char_filter: ['nordic'], filter: ['lowercase', 'edges'] },
        threes: { tokenizer: 'threes', filter: ['lowercase', 'asciifolding'] },
        pairs: { tokenizer: 'standard', filter: ['lowercase', 'shingle'] },
      },
      normalizer: { plain: { type: 'custom', filter: ['lowercase', 'asciifolding'] } },
    },
  },
  mappings: {
    properties: {
      title: {
        type: 'text',
        copy_to: 'everything',
        fields: { raw: { type: 'keyword', ignore_above: 20 }, ...variants('alike', 'edges', 'threes') },
      },
      body: {
        type: 'text',
        fields: {
          ...variants('english', 'pairs'),
          flat: { type: 'text', norms: false },
          bare: { type: 'text', index_options: 'docs' },
        },
      },
      notes: { type: 'text', copy_to: 'everything' },
      everything: { type: 'text' },
      story: { type: 'text' },
      tags: { type: 'keyword', fields: { plain: { type: 'keyword', normalizer: 'plain' } } },
      open: { type: 'boolean' },
      number: { type: 'integer' },
      votes: { type: 'integer' },
      rank: { type: 'double' },
      day: { type: 'date' },
      place: { type: 'geo_point' },
      comments: { type: 'nested', properties: { text: { type: 'text' }, stars: { type: 'byte' } } },
      suggestion: { type: 'completion', contexts: [{ name: 'kind', type: 'category' }] },
    },
  },
};

const match = (field, query, options = {}) => ({ match: { [field]: { query, ...options } } });
const phrase = (field, query, slop = 0) => ({ match_phrase: { [field]: { query, slop } } });
const parsed = (query, options = {}) => ({ query_string: { query, default_field: 'title', ...options } });
const reweighed = (options) => ({ function_score: { query: match('body', 'bridge market'), ...options } });
const inComments = (score_mode) => ({
  nested: {
    path: 'comments',
    score_mode,
    query: { bool: { must: match('comments.text', 'bike park'), filter: { range: { 'comments.stars': { gte: 2 } } } } },
  },
});

export const QUERIES = [
  ...[
    'title',
    'body',
    'notes',
    'everything',
    'body.english',
    'body.flat',
    'body.bare',
    'title.alike',
    'title.edges',
    'title.threes',
  ].map((field) => match(field, 'the Bikes of Grønland harbor bike')),
  match('body', 'old bridge river', { operator: 'and', boost: 2.5 }),
  match('body', 'old bridge river north school', { minimum_should_match: '80%' }),
  match('title', 'blindren staton', { fuzziness: 'AUTO' }),
  match('title', 'pak', { fuzziness: 2, prefix_length: 1 }),
  match('tags.plain', 'GRON'),
  phrase('body', 'old bridge'),
  phrase('body', 'old bridge', 3),
  phrase('body', 'north river market', 6),
  phrase('body', 'bike bike', 2),
  phrase('body.english', 'parks of the station'),
  phrase('notes', 'bike park', 120),
  { match_phrase_prefix: { body: 'old bi' } },
  { match_bool_prefix: { title: 'north sta' } },
  ...['best_fields', 'most_fields', 'phrase', 'phrase_prefix', 'bool_prefix'].map((type) => ({
    multi_match: { query: 'new park', type, fields: ['title^3', 'body'] },
  })),
  { multi_match: { query: 'new park', fields: ['title*', 'notes'], tie_breaker: 0.3 } },
  { term: { tags: 'red' } },
  { term: { open: true } },
  { term: { title: { value: 'oslo', boost: 3 } } },
  { terms: { title: ['oslo', 'river'] } },
  { prefix: { title: 'cyc' } },
  { wildcard: { 'title.raw': '*r?ck*' } },
  { fuzzy: { title: 'parkng' } },
  { exists: { field: 'title.raw' } },
  { range: { title: { gte: 'park', lt: 'rack' } } },
  { dis_max: { queries: [match('title', 'river'), match('body', 'river')], tie_breaker: 0.7 } },
  { constant_score: { filter: match('title', 'river'), boost: 1.5 } },
  {
    bool: {
      must: match('body', 'river'),
      should: [match('title', 'old'), { range: { votes: { gt: 100 } } }],
      must_not: { term: { tags: 'blue' } },
    },
  },
  { bool: { filter: match('body', 'river'), should: { term: { tags: 'green' } } } },
  parsed('bike OR river AND NOT old'),
  parsed('+body:"old bridge"~4 -north (park OR square)^2'),
  parsed('sta* votes:[10 TO 90} blindren~ tags:red'),
  parsed('north AND body.english:the'),
  parsed('north park', { default_field: undefined, fields: ['title^2', 'notes'], default_operator: 'AND' }),
  parsed('_exists_:notes AND votes:>=150'),
  reweighed({ field_value_factor: { field: 'votes', modifier: 'log1p', factor: 1.2 }, boost: 2 }),
  reweighed({ gauss: { place: { origin: '59.95,10.75', scale: '3km', offset: '200m' } }, boost_mode: 'replace' }),
  reweighed({ exp: { day: { origin: '2024-09-20', scale: '3d', decay: 0.3 } }, boost_mode: 'sum' }),
  reweighed({ script_score: { script: "Math.sqrt(doc['votes'].value) / (1 + _score)" }, max_boost: 3, min_score: 1.5 }),
  ...['sum', 'avg', 'first', 'max', 'min', 'multiply'].map((score_mode) =>
    reweighed({
      score_mode,
      functions: [
        { filter: { term: { tags: 'red' } }, weight: 3 },
        { linear: { votes: { origin: 50, scale: 40 } }, weight: 2 },
      ],
    }),
  ),
  {
    script_score: {
      query: match('title', 'bike'),
      script: { source: "_score * params.by + doc['votes'].value / 7", params: { by: 1.5 } },
    },
  },
  { bool: { must: match('title', 'bike'), filter: { script: { script: "doc['votes'].value % 2 == 0" } } } },
  ...['avg', 'sum', 'max', 'none'].map(inComments),
];

const SAMPLE =
  "92-Blindernveien 5, O'Neil's 3.5 km & Grønland_T; Văn Hiến ÆØÅ straße 東京 カタカナ a.b.c 1,000 parking cycled";

export const ANALYSES = [
  ...['standard', 'simple', 'whitespace', 'keyword', 'stop', 'english', 'edges', 'threes', 'pairs'].map((analyzer) => ({
    analyzer,
    text: SAMPLE,
  })),
  { analyzer: 'alike', text: 'a harbor' },
  { normalizer: 'plain', text: SAMPLE },
  { field: 'notes', text: ['one two', 'three'] },
  { tokenizer: { type: 'pattern', pattern: '[ ,;]+' }, filter: ['reverse'], text: SAMPLE },
  { tokenizer: { type: 'edge_ngram', max_gram: 3, token_chars: ['letter', 'digit'] }, text: SAMPLE },
  { tokenizer: 'letter', filter: ['lowercase', 'stop', 'shingle'], text: 'park by the old bridge' },
  { tokenizer: 'whitespace', filter: [{ type: 'stemmer', language: 'norwegian' }, 'ngram'], text: 'syklene stativer' },
];

const highlighted = (query, highlight) => ({ query, highlight, sort: 'number', size: 20 });
const aggregated = (it) => ({ size: 0, aggs: { it } });

export const SEARCHES = [
  highlighted(match('title', 'bike Oslo'), { fields: { title: {} } }),
  highlighted(phrase('body', 'old bridge'), {
    fields: { body: { number_of_fragments: 0 } },
    pre_tags: ['['],
    post_tags: [']'],
  }),
  highlighted({ prefix: { notes: 'par' } }, { fields: { notes: {}, title: { require_field_match: false } } }),
  highlighted(match('story', 'end'), { fields: { story: { fragment_size: 30 } } }),
  { suggest: { it: { text: 'blindren staton parks', term: { field: 'body' } } } },
  { suggest: { it: { text: 'klindern bark', term: { field: 'body', prefix_length: 0, sort: 'frequency' } } } },
  {
    suggest: {
      it: {
        text: 'nortth brigde',
        phrase: { field: 'body.pairs', gram_size: 2, max_errors: 2, highlight: { pre_tag: '[', post_tag: ']' } },
      },
    },
  },
  {
    suggest: {
      it: { prefix: 'Par', completion: { field: 'suggestion', contexts: { kind: 'odd' }, skip_duplicates: true } },
    },
  },
  {
    sort: ['number'],
    docvalue_fields: ['day', 'tags', 'open'],
    script_fields: { size: { script: 'params._source.title.length()' } },
  },
  aggregated({ extended_stats: { field: 'votes' } }),
  aggregated({ cardinality: { field: 'tags' } }),
  aggregated({ weighted_avg: { value: { field: 'rank' }, weight: { field: 'votes' } } }),
  aggregated({ missing: { field: 'tags' } }),
  aggregated({ date_range: { field: 'day', ranges: [{ to: '2024-09-15' }, { from: '2024-09-15' }] } }),
  aggregated({
    histogram: { field: 'votes', interval: 40 },
    aggs: {
      mean: { avg: { field: 'number' } },
      change: { derivative: { buckets_path: 'mean' } },
      running: { cumulative_sum: { buckets_path: '_count' } },
      ratio: { bucket_script: { buckets_path: { a: '_count', b: 'running' }, script: 'params.a / params.b' } },
    },
  }),
];

/** Bounds on one request. Where Elasticsearch has the same limit, the figure is its default. */
export const LIMITS = {
  buckets: 65_535,
  /** In one `should`, and tokens in the text of one query. */
  clauses: 1024,
  /** In one query, with all that is nested in it or that it expands to. */
  clausesInAll: 20_000,
  collectedBuckets: 2_000_000,
  fields: 1000,
  /** What an index may raise `fields` to. */
  fieldsAtMost: 20_000,
  idBytes: 512,
  jsonDepth: 200,
  keywordBytes: 32_766,
  nestingDepth: 30,
  objectDepth: 20,
  openScrolls: 500,
  patternLength: 1000,
  /** Instructions of a compiled regular expression, on which the time to match a character depends. */
  patternProgram: 2000,
  /** In the text of one reply to a request that only reads. */
  replyCharacters: 100 * 2 ** 20,
  /** In the aggregations, inner hits, script fields, highlights and explanations of one search. A hit counts as ten. */
  replyValues: 2_000_000,
  requestBytes: 100 * 2 ** 20,
  resultWindow: 10_000,
  scriptDepth: 100,
  scriptLength: 65_535,
  scriptSteps: 1_000_000,
  searchMilliseconds: 60_000,
  shingleLength: 2000,
  /** From one value of a text field, at any stage of its analysis. */
  tokens: 1_000_000,
  tokensFiltered: 3_000_000,
  topHits: 100,
} as const;

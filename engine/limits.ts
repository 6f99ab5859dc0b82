/** Bounds on one request. Where Elasticsearch has the same limit, the figure is its default. */
export const LIMITS = {
  buckets: 65_535,
  collectedBuckets: 2_000_000,
  fields: 1000,
  idBytes: 512,
  keywordBytes: 32_766,
  nestingDepth: 30,
  objectDepth: 20,
  openScrolls: 500,
  resultWindow: 10_000,
  scriptDepth: 100,
  scriptLength: 65_535,
  scriptSteps: 1_000_000,
  searchMilliseconds: 60_000,
  topHits: 100,
} as const;

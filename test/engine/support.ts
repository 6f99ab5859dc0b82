import { onTestFinished } from 'vitest';
import { Engine } from '@/engine/engine';

export function openEngine(file = ':memory:', options = {}) {
  const engine = new Engine(file, options);
  onTestFinished(() => engine.close());
  return engine;
}

export const put = (index, id, document) => ({ action: 'index', index, id: String(id), document });

/** An engine whose index `docs` has fields of the given types and holds the documents, with ids from 0. */
export function engineWith(types, documents = [], options = {}) {
  const engine = openEngine(':memory:', options);
  const properties = Object.entries(types).map(([name, type]) => [name, typeof type === 'string' ? { type } : type]);
  engine.indices.create('docs', { mappings: { properties: Object.fromEntries(properties) } });
  const items = engine.bulk(
    documents.map((document, id) => put('docs', id, document)),
    { refresh: true },
  );
  const failed = items.find((item) => item.error);
  if (failed) throw new Error(failed.error.reason);
  return engine;
}

export const idsOf = (engine, query = { match_all: {} }, index = 'docs') =>
  engine.search(index, { query, size: 10_000 }).hits.hits.map((hit) => hit._id);

export const aggregateOne = (engine, aggregation) =>
  engine.search('docs', { size: 0, aggs: { it: aggregation } }).aggregations.it;

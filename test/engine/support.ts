import { onTestFinished } from 'vitest';
import { Engine } from '@/engine/engine';
import { handleRest } from '@/engine/rest/rest';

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

/** Sends requests such as `('GET /docs/_search', body)` to an engine's REST layer. A list goes as lines of JSON. */
export function restOf(engine = openEngine()) {
  return (line, body = '') => {
    const [method, url] = line.split(/ (.*)/);
    const lines = Array.isArray(body) ? body.map((each) => `${JSON.stringify(each)}\n`).join('') : JSON.stringify(body);
    const reply = handleRest(engine, { method, url, body: typeof body === 'string' ? body : lines });
    return {
      status: reply.status,
      text: reply.body,
      ...(reply.contentType.includes('json') && { json: JSON.parse(reply.body) }),
    };
  };
}

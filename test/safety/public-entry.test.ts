import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as entry from '@/engine/public-entry';
import { scratchFolder } from '../support/scratch';

it('rackwatch/engine exports one function, whose engine keeps what it is sent', () => {
  expect(Object.keys(entry)).toEqual(['openEngine']);
  const file = join(scratchFolder(), 'own.db');
  const first = entry.openEngine(file);
  const lines = '{"index":{"_id":"a"}}\n{"n":3}\n{"index":{"_id":"b"}}\n{"n":4}\n';
  expect(first.request('POST', '/racks/_bulk?refresh=true', lines).body.errors).toBe(false);
  first.close();

  const engine = entry.openEngine(file, { cacheBytes: 2 ** 20 });
  const { body } = engine.request('POST', '/racks/_search', { aggs: { n: { sum: { field: 'n' } } } });
  expect(body.aggregations.n.value).toBe(7);
  expect(engine.request('GET', '/_cat/indices').body).toContain('racks');
  expect(engine.request('HEAD', '/racks').status).toBe(200);
  expect(engine.request('GET', '/other/_search')).toMatchObject({
    status: 404,
    body: { error: { type: 'index_not_found_exception' } },
  });
  engine.close();
});

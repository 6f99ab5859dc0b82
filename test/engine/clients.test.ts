import { Client as ElasticClient } from '@elastic/elasticsearch';
import { Client as OpenSearchClient } from '@opensearch-project/opensearch';
import { describe, expect, it, onTestFinished } from 'vitest';
import { serveEngine } from '../support/engine-server';

describe.each([
  ['@elastic/elasticsearch', ElasticClient],
  ['@opensearch-project/opensearch', OpenSearchClient],
])('%s', (_, Client) => {
  const index = 'racks';

  async function connect(options = {}) {
    const client = new Client({ node: await serveEngine(), ...options });
    onTestFinished(() => client.close());
    await client.indices.create({
      index,
      body: { mappings: { properties: { name: { type: 'text' }, bicycles: { type: 'short' } } } },
    });
    return client;
  }

  it('writes, reads, updates, searches and deletes a document', async () => {
    const client = await connect();
    const one = { index, id: 'a/1' };
    expect((await client.ping()).body).toBe(true);
    const { body: made } = await client.index({ ...one, body: { name: 'Old Bridge', bicycles: 1 } });
    await client.update({
      ...one,
      refresh: true,
      body: { script: { source: 'ctx._source.bicycles += params.n', params: { n: 2 } } },
    });
    expect((await client.get(one)).body).toMatchObject({ _version: 2, _source: { bicycles: 3 } });
    const stale = client.index({ ...one, body: {}, if_seq_no: made._seq_no, if_primary_term: made._primary_term });
    await expect(stale).rejects.toMatchObject({ meta: { statusCode: 409 } });
    const { body } = await client.search({
      index,
      body: { query: { match: { name: 'bridge' } }, aggs: { most: { max: { field: 'bicycles' } } } },
    });
    expect(body).toMatchObject({
      hits: { total: { value: 1 }, hits: [{ _id: 'a/1' }] },
      aggregations: { most: { value: 3 } },
    });
    await client.delete(one);
    expect((await client.exists(one)).body).toBe(false);
  });

  it('moves documents with the bulk and scroll helpers, compressed both ways', async () => {
    const client = await connect({ compression: 'gzip', suggestCompression: true });
    const good = Array.from({ length: 2500 }, (_, bicycles) => ({ name: `Rack ${bicycles}`, bicycles }));
    const dropped = [];
    const result = await client.helpers.bulk({
      datasource: [...good, { bicycles: 'many' }],
      flushBytes: 20_000,
      refreshOnCompletion: true,
      onDocument: () => ({ index: { _index: index } }),
      onDrop: ({ error }) => dropped.push(error.type),
    });
    expect([result.successful, dropped]).toEqual([2500, ['mapper_parsing_exception']]);
    const read = [];
    for await (const document of client.helpers.scrollDocuments({ index, size: 400, body: { sort: 'bicycles' } }))
      read.push(document);
    expect(read).toEqual(good);
    expect((await client.indices.stats({ index })).body._all.total.search.open_contexts).toBe(0);
  });
});

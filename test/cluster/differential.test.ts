import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
import * as any from '../engine/arbitraries';
import { expectClose, propertyRuns } from '../support/compare';
import { call, uniqueName } from './support';

/** Relative. Both add doubles, in different orders. */
const TOLERANCE = 1e-9;
const BY_SERIAL = { serial: { order: 'asc' } };

/** Each field of a type drawn from those that can hold its values. */
const mappings = fc
  .record({
    small: fc.constantFrom('byte', 'short', 'integer', 'long', 'double'),
    medium: fc.constantFrom('short', 'integer', 'long', 'float'),
    ratio: fc.constantFrom('double', 'float'),
    single: fc.constantFrom('float', 'double'),
  })
  .map((types) => ({
    properties: {
      ...any.MAPPINGS.properties,
      serial: { type: 'integer' },
      ...Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }])),
    },
  }));

const broadQuery = fc.oneof(fc.constant({ match_all: {} }), any.query);
const request = fc.oneof(
  fc.record({ query: any.query, size: fc.constant(200), sort: fc.constant([BY_SERIAL]) }),
  fc.record({
    query: broadQuery,
    from: fc.nat(3),
    size: fc.nat(20),
    sort: any.sort.map((keys) => [...keys, BY_SERIAL]),
  }),
  fc.record({ query: broadQuery, size: fc.constant(0), aggs: any.aggs }),
  fc.record({ query: broadQuery, size: fc.constant(0), aggs: fc.record({ paged: any.composite }) }),
);

/** What is left out is how a hit's place is spelled, not what it is: see "Where it differs" in docs/engine.md. */
function comparable({ hits, aggregations }) {
  const withoutDetail = (key, value) =>
    ['_type', '_index', 'sort', 'max_score', '_score'].includes(key) ? undefined : value;
  return JSON.parse(JSON.stringify({ hits, aggregations }, withoutDetail));
}

it('random mappings, documents, queries and aggregations get the same answers from the engine and from OpenSearch', async () => {
  const property = fc.asyncProperty(
    mappings,
    any.steps,
    fc.array(request, { minLength: 25, maxLength: 25 }),
    async (mapping, steps, requests) => {
      const [engine, index] = [new Engine(':memory:'), uniqueName()];
      const body = { mappings: mapping, settings: { number_of_shards: 1, number_of_replicas: 0 } };
      engine.indices.create(index, body);
      await call('PUT', `/${index}`, body);
      try {
        let serial = 0;
        for (const { bulk = [] } of steps.filter((step) => step.bulk)) {
          const operations = bulk.map((each) => ({
            ...each,
            index,
            id: `${each.index} ${each.id}`.replace('left ', ''),
            document: { ...each.document, serial: serial++ },
          }));
          const lines = operations.flatMap(({ action, id, document }) => [
            { [action]: { _id: id } },
            ...(action === 'delete' ? [] : [document]),
          ]);
          const { items } = await call('POST', `/${index}/_bulk?refresh=true`, lines);
          expect(engine.bulk(operations, { refresh: true }).map(({ status }) => status)).toEqual(
            items.map((item) => Object.values(item)[0].status),
          );
        }
        for (const each of requests) {
          const theirs = comparable(await call('POST', `/${index}/_search`, each));
          try {
            expectClose(comparable(engine.search(index, each)), theirs, TOLERANCE);
          } catch (error) {
            error.message = `${JSON.stringify(each)}\n${JSON.stringify(mapping)}\n${error.message}`;
            throw error;
          }
        }
      } finally {
        engine.close();
        await call('DELETE', `/${index}`);
      }
    },
  );
  // Shrinking would cost a new index for each step; the failing request is in the message instead.
  const { failed, errorInstance } = await fc.check(property, { ...propertyRuns(20), endOnFailure: true });
  if (failed) throw errorInstance;
});

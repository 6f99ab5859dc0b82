import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
import * as any from '../engine/arbitraries';
import { AGGREGATIONS, DOCUMENTS, TYPES } from '../engine/options-corpus';
import { engineWith } from '../engine/support';
import { propertyRuns } from '../support/compare';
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
      ...Object.fromEntries(
        Object.entries({ ...types, serial: 'integer', listless: 'boolean' }).map(([name, type]) => [name, { type }]),
      ),
    },
  }));

const broadQuery = fc.oneof(fc.constant({ match_all: {} }), any.query);
// In a composite, OpenSearch counts a document again for each of its values that fall in one bucket. We count it once.
const withoutLists = broadQuery.map((query) => ({ bool: { filter: [query, { term: { listless: true } }] } }));

const request = fc.oneof(
  fc.record({ query: any.query, size: fc.constant(200), sort: fc.constant([BY_SERIAL]) }),
  fc.record({
    query: broadQuery,
    from: fc.nat(3),
    size: fc.nat(20),
    sort: any.sort.map((keys) => [...keys, BY_SERIAL]),
  }),
  fc.record({ query: broadQuery, size: fc.constant(0), aggs: any.aggs }),
  fc.record({ query: withoutLists, size: fc.constant(0), aggs: fc.record({ paged: any.composite }) }),
);

/** OpenSearch 2 has no `_type`, gives a missing sort value as the type's extreme, and sometimes adds an empty `meta`. */
const IGNORED = ['_type', 'sort', 'meta'];

/** OpenSearch's geo_distance aggregation needs its ranges in order. Ours sorts them, as both do for `range`. */
const withSortedRanges = (json) =>
  JSON.parse(JSON.stringify(json), (key, value) =>
    key === 'ranges'
      ? value.sort((a, b) => (a.from ?? -1e9) - (b.from ?? -1e9) || (a.to ?? 1e9) - (b.to ?? 1e9))
      : value,
  );

function* differences(ours, theirs, path = '') {
  if (typeof ours === 'number' && Math.abs(ours - theirs) <= TOLERANCE * Math.max(1, Math.abs(ours))) return;
  if (ours === null || theirs === null || typeof ours !== 'object' || typeof theirs !== 'object') {
    if (ours !== theirs) yield `${path}: ours ${JSON.stringify(ours)}, theirs ${JSON.stringify(theirs)}`;
    return;
  }
  for (const key of new Set([...Object.keys(ours), ...Object.keys(theirs)])) {
    if (!IGNORED.includes(key)) yield* differences(ours[key], theirs[key], `${path}.${key}`);
  }
}

async function writeToBoth(engine, index, steps) {
  let serial = 0;
  for (const { bulk } of steps.filter((step) => step.bulk)) {
    const operations = bulk.map(({ action, index: side, id, document = {} }) => ({
      action,
      index,
      id: side === 'left' ? id : `other ${id}`,
      document: { ...document, serial: serial++, listless: !JSON.stringify(document).includes('[') },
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
}

it('random mappings, documents, queries and aggregations get the same answers from the engine and from OpenSearch', async () => {
  const found = [];
  for (const [mapping, steps, requests] of fc.sample(
    fc.tuple(mappings, any.steps, fc.array(request, { minLength: 30, maxLength: 30 })),
    propertyRuns(20),
  )) {
    const [engine, index] = [new Engine(':memory:'), uniqueName()];
    const body = { mappings: mapping, settings: { number_of_shards: 1, number_of_replicas: 0 } };
    engine.indices.create(index, body);
    await call('PUT', `/${index}`, body);
    await writeToBoth(engine, index, steps);
    for (const each of requests.map(withSortedRanges)) {
      const partsOf = ({ hits, aggregations }) => ({ total: hits.total, hits: hits.hits, aggregations });
      const theirs = await call('POST', `/${index}/_search`, each).then(partsOf, String);
      const [first] = differences(partsOf(engine.search(index, each)), theirs);
      if (first) found.push(`${first}\n  for ${JSON.stringify(each)}`);
    }
    engine.close();
    await call('DELETE', `/${index}`);
  }
  expect(found).toEqual([]);
});

it('the rarer options of aggregations get the same answers too', async () => {
  const [engine, index] = [engineWith(TYPES, DOCUMENTS), uniqueName()];
  await call('PUT', `/${index}`, { mappings: engine.indices.get('docs')[0].mappings });
  await call(
    'POST',
    `/${index}/_bulk?refresh=true`,
    DOCUMENTS.flatMap((document) => [{ index: {} }, document]),
  );
  // Tiles are a module that our test server does without.
  const known = AGGREGATIONS.filter(([aggregation]) => !aggregation.composite);
  const aggs = Object.fromEntries(known.map(([aggregation], i) => [`option ${i}`, aggregation]));
  const { aggregations } = await call('POST', `/${index}/_search`, { aggs });
  expect([...differences(engine.search('docs', { aggs }).aggregations, aggregations)]).toEqual([]);
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
import { expectClose, propertyRuns } from '../support/compare';
import * as any from './arbitraries';
import { aggregate } from './naive/aggregations';
import { predicate, sortedHits } from './naive/query';

const BY_SERIAL = { serial: { order: 'asc' } };

/** Plays a history on an engine and on plain maps, calling `check` with what a search should see along the way. */
function replay(indexSort, steps, check) {
  const engine = new Engine(':memory:');
  const mappings = { properties: { ...any.MAPPINGS.properties, serial: { type: 'integer' } } };
  for (const name of any.INDICES)
    engine.indices.create(name, { mappings, settings: { ...indexSort, refresh_interval: -1 } });
  const written = Object.fromEntries(any.INDICES.map((name) => [name, new Map()]));
  const visible = Object.fromEntries(any.INDICES.map((name) => [name, []]));
  let serial = 0;

  function expectedItem({ action, index, id, document }) {
    const old = written[index].get(id);
    if (action === 'create' && old) return { status: 409 };
    if (action === 'delete') return { status: written[index].delete(id) ? 200 : 404 };
    const version = (old?.version ?? 0) + 1;
    written[index].set(id, { index, id, version, source: document });
    return { status: old ? 200 : 201, _version: version };
  }

  steps.forEach(({ bulk, refresh, forceMerge }, position) => {
    if (bulk) {
      const operations = bulk.map((each) => ({ ...each, document: { ...each.document, serial: serial++ } }));
      expect(engine.bulk(operations, { refresh })).toMatchObject(operations.map(expectedItem));
    } else {
      engine.indices.forceMerge(forceMerge);
    }
    const refreshed = bulk ? (refresh ? bulk.map(({ index }) => index) : []) : [forceMerge];
    for (const name of refreshed) visible[name] = [...written[name].values()];
    // Asking on the way fills the caches, whose entries must not outlive the writes that follow.
    if (position % 6 === 3 || position >= steps.length - 2) check(engine, Object.values(visible).flat());
  });
  engine.close();
}

const holds = (requests, runs, check) =>
  fc.assert(
    fc.property(
      any.indexSort,
      any.steps,
      fc.array(requests, { minLength: 1, maxLength: 4 }),
      (indexSort, steps, all) => {
        replay(indexSort, steps, (engine, docs) => {
          for (const request of all) check(engine, request, docs.filter(predicate(request.query)));
        });
      },
    ),
    propertyRuns(runs),
  );

const broadQuery = fc.oneof(fc.constant({ match_all: {} }), any.query);

describe('after any history of writes, the engine agrees with a naive evaluator', () => {
  it('on which documents match, and gives each source back exactly', () => {
    holds(fc.record({ query: any.query }), 60, (engine, { query }, docs) => {
      const { hits } = engine.search('*', { query, size: 1000, sort: [BY_SERIAL] });
      expect(hits.total.value).toBe(docs.length);
      expect(JSON.stringify(hits.hits)).toBe(JSON.stringify(sortedHits(docs, [BY_SERIAL])));
    });
  });

  it('on the order of hits, by from and size, by search_after and by scroll', () => {
    const requests = fc.record({
      query: broadQuery,
      sort: any.sort.map((keys) => [...keys, BY_SERIAL]),
      size: fc.integer({ min: 1, max: 15 }),
    });
    holds(requests, 30, (engine, request, docs) => {
      const expected = sortedHits(docs, request.sort);
      expect(engine.search('*', { ...request, from: 3 }).hits.hits).toEqual(expected.slice(3, 3 + request.size));

      const drain = (first, next) =>
        first.hits.hits.length === 0 ? [] : [...first.hits.hits, ...drain(next(first), next)];
      const pageAfter = ({ hits }) => engine.search('*', { ...request, search_after: hits.hits.at(-1).sort });
      expect(drain(engine.search('*', request), pageAfter)).toEqual(expected);
      expect(drain(engine.search('*', request, { scroll: '1m' }), (page) => engine.scroll(page._scroll_id))).toEqual(
        expected,
      );
    });
  });

  it('on nested aggregations', () => {
    holds(fc.record({ query: broadQuery, aggs: any.aggs }), 80, (engine, request, docs) => {
      expectClose(engine.search('*', { ...request, size: 0 }).aggregations, aggregate(request.aggs, docs));
    });
  });

  it('on the pages of a composite aggregation', () => {
    holds(fc.record({ query: broadQuery, paged: any.composite }), 40, (engine, { query, paged }, docs) => {
      const pagesAfter = (after) => {
        const aggs = { paged: { ...paged, composite: { ...paged.composite, after } } };
        const { buckets, after_key } = engine.search('*', { query, size: 0, aggs }).aggregations.paged;
        return buckets.length === 0 ? [] : [...buckets, ...pagesAfter(after_key)];
      };
      expectClose(pagesAfter(undefined), aggregate({ paged }, docs).paged.buckets);
    });
  });
});

import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
import { handleRest } from '@/engine/rest/rest';
import { ANALYSES, DOCUMENTS, INDEX, QUERIES, SEARCHES } from '../engine/text-corpus';
import { itFindsStations } from '../support/station-names';
import { call, openClusterStore, uniqueName } from './support';

describe('text, beside a real OpenSearch', () => {
  const index = uniqueName();
  const engine = new Engine(':memory:');

  async function both(method, path, body) {
    const text = Array.isArray(body) ? body.map((line) => `${JSON.stringify(line)}\n`).join('') : JSON.stringify(body);
    const ours = handleRest(engine, { method, url: `/${index}${path}`, body: text });
    const theirs = await call(method, `/${index}${path}`, body);
    if (ours.status !== 200) throw new Error(ours.body);
    return [JSON.parse(ours.body), theirs];
  }

  /** Any number in it may be off by the tolerance. */
  const approximately = (json) =>
    JSON.parse(JSON.stringify(json), (_, value) => (typeof value === 'number' ? expect.closeTo(value, 3.7) : value));

  beforeAll(async () => {
    await both('PUT', '', INDEX);
    // In several segments, so that the statistics of terms must be summed over them.
    for (let first = 0; first < DOCUMENTS.length; first += 50) {
      const lines = DOCUMENTS.slice(first, first + 50).flatMap((document) => [
        { index: { _id: document.number } },
        document,
      ]);
      const replies = await both('POST', '/_bulk?refresh=true', lines);
      if (replies.some(({ errors }) => errors)) throw new Error(JSON.stringify(replies).slice(0, 2000));
    }
  });
  afterAll(async () => {
    engine.close();
    await call('DELETE', `/${index}`);
  });

  it.each(QUERIES.map((query) => [JSON.stringify(query), query]))(
    '%s has the same hits, order and scores',
    async (_, query) => {
      const replies = await both('POST', '/_search', {
        query,
        size: DOCUMENTS.length,
        _source: false,
        sort: ['_score', 'number'],
      });
      const [ours, theirs] = replies.map(({ hits }) => hits.hits.map(({ _id, _score }) => ({ _id, _score })));
      expect(theirs.length).toBeGreaterThan(0);
      const scoresOf = (hits) => Object.fromEntries(hits.map(({ _id, _score }) => [_id, _score]));
      const scores = scoresOf(theirs);
      expect(scoresOf(ours)).toEqual(approximately(scores));
      // Two hits may change places only if their scores are as near as Lucene's rounding of floats and points makes them.
      const isTie = (a, b) => Math.abs(a - b) <= 1e-5 * Math.max(a, b);
      expect(ours.filter(({ _id }, i) => !isTie(scores[_id], theirs[i]._score))).toEqual([]);
    },
  );

  it.each(ANALYSES.map((body) => [JSON.stringify(body), body]))('%s gives the same tokens', async (_, body) => {
    const [ours, theirs] = await both('POST', '/_analyze', body);
    expect(ours).toEqual(theirs);
  });

  it.each(SEARCHES.map((body) => [JSON.stringify(body), body]))('%s gives the same reply', async (_, body) => {
    // Over several segments, Lucene only guesses at the number of distinct terms, which a phrase's score depends on.
    if (body.suggest) await both('POST', '/_forcemerge?max_num_segments=1').then(() => both('POST', '/_refresh'));
    const replies = await both('POST', '/_search', { _source: false, ...body });
    const [ours, theirs] = replies.map(({ hits, suggest, aggregations }) => {
      const shown = hits.hits.map(({ _id, highlight, fields, sort }) => ({ _id, highlight, fields, sort }));
      // OpenSearch 2 has dropped `_type`.
      return JSON.parse(
        JSON.stringify({ shown, suggest, aggregations }, (key, value) => (key === '_type' ? undefined : value)),
      );
    });
    expect(ours).toEqual(approximately(theirs));
  });
});

describe('the station search on a cluster', () => itFindsStations(openClusterStore));

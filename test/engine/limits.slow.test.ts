import { expect, it } from 'vitest';
import { handleRest } from '@/engine/rest/rest';
import { engineWith, restOf } from './support';

const grid = () =>
  engineWith(
    { a: 'long', b: 'long' },
    Array.from({ length: 3000 }, (_, n) => ({ a: n % 50, b: Math.floor(n / 50) })),
  );
const percents = Array.from({ length: 1000 }, (_, i) => i / 10);
const aggs = {
  a: {
    terms: { field: 'a', size: 200 },
    aggs: { b: { terms: { field: 'b', size: 300 }, aggs: { p: { percentiles: { field: 'a', percents } } } } },
  },
};

it('a reply of too many figures is refused', () => {
  expect(restOf(grid())('POST /docs/_search', { aggs }).json.error.type).toBe('reply_too_large_exception');
});

it('a search is still asked to stop while its reply is put together, and while it is written', () => {
  const engine = grid();
  const body = JSON.stringify({ size: 0, query: { range: { a: { lt: 2 } } }, aggs });
  const ask = (isCancelled) => handleRest(engine, { method: 'POST', url: '/docs/_search', body }, isCancelled);
  const count = (run) => {
    let asked = 0;
    run(() => ++asked < 0);
    return asked;
  };
  ask();
  // The segment's share is cached by now, so nearly all that is left is the reply.
  const inSearch = count((isCancelled) => engine.search('docs', JSON.parse(body), { isCancelled }));
  expect([inSearch > 50, count(ask) > inSearch]).toEqual([true, true]);
  for (const last of [inSearch - 1, inSearch]) {
    let asked = 0;
    expect(ask(() => ++asked > last).body).toContain('task_cancelled_exception');
  }
});

it('so many searches that their replies pass the limit together are refused, unless little of them is kept', () => {
  const rest = restOf(engineWith({ text: 'binary' }, [{ text: 'a'.repeat(4 * 2 ** 20) }]));
  const searches = (count) => Array(2 * count).fill({});
  expect(rest('POST /docs/_msearch', searches(2)).json.responses).toHaveLength(2);
  expect(rest('POST /docs/_msearch', searches(26)).json.error.reason).toContain('longer than 100 MiB');
  expect(rest('POST /docs/_msearch?filter_path=responses.status', searches(26)).json).toEqual({
    responses: Array(26).fill({ status: 200 }),
  });
});

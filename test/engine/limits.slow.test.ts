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

it('script fields count against the limit on a reply as they are made', () => {
  const script = 'def row = []; def all = []; for (int i = 0; i < 300; i++) { row.add(i); all.add(row) } all';
  const rest = restOf(grid());
  expect(rest('POST /docs/_search', { size: 30, script_fields: { it: { script } } }).json.error.reason).toContain(
    'more than [2000000] values',
  );
});

it('a query of many clauses is asked to stop between them, while it matches and while it scores', () => {
  const engine = grid();
  const asks = (query) => {
    let asked = 0;
    engine.search('docs', { size: 1, query }, { isCancelled: () => ++asked < 0 });
    return asked;
  };
  const should = Array.from({ length: 500 }, (_, i) => ({ terms: { a: [1, 2 + i] } }));
  // Each is compiled and planned. Then it is matched, which is cached; or else planned again, to be scored.
  const [matching, cached] = [0, 1].map(() => asks({ bool: { filter: { bool: { should } } } }));
  expect([matching - cached > 400, asks({ bool: { should } }) - cached > 400]).toEqual([true, true]);
});

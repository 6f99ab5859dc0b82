import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Engine } from '@/engine/engine';
import { expectClose, propertyRuns } from '../support/compare';

// The sum of a script of two fields goes by a table of pairs, and plain arithmetic does without the interpreter.
// Here both meet Java's rules, a row at a time: whole numbers are BigInts, and an error is thrown.

const MAPPINGS = {
  properties: { a: { type: 'long' }, b: { type: 'long' }, c: { type: 'double' }, key: { type: 'byte' } },
};

const field = (name) => ({
  source: `doc['${name}'].value`,
  run(row) {
    if (row[name] === undefined) throw new RangeError('no value');
    const least = Math.min(...[row[name]].flat());
    return name === 'c' ? least : BigInt(least);
  },
});
const constant = (source, value) => ({ source, run: () => value });
const OPERATORS = { '+': (x, y) => x + y, '-': (x, y) => x - y, '*': (x, y) => x * y, '/': (x, y) => x / y };
const binary = (left, operator, right) => ({
  source: `(${left.source} ${operator} ${right.source})`,
  run(row) {
    const [x, y] = [left.run(row), right.run(row)];
    return typeof x === 'bigint' && typeof y === 'bigint'
      ? BigInt.asIntN(64, OPERATORS[operator](x, y))
      : OPERATORS[operator](Number(x), Number(y));
  },
});
const cast = ({ source, run }) => ({ source: `((double) ${source})`, run: (row) => Number(run(row)) });

const operator = fc.constantFrom(...Object.keys(OPERATORS));
const around = (name) =>
  fc.oneof(
    fc.constantFrom(field(name), cast(field(name))),
    fc
      .tuple(fc.constant(field(name)), operator, fc.constantFrom(field('a'), constant('3', 3n), constant('0.5', 0.5)))
      .map((parts) => binary(...parts)),
  );
const script = fc
  .tuple(around('a'), operator, fc.constantFrom('b', 'b', 'c').chain(around), fc.boolean())
  .map(([left, sign, right, isTurned]) => (isTurned ? binary(right, sign, left) : binary(left, sign, right)));

/** In runs, as only level runs go by pairs. Few histories are odd, as one failing row fails the search. */
const rows = fc.constantFrom([], [], [0, -7], [2 ** 31 + 1, 2 ** 40 + 1], [undefined], [[5, 2]]).chain((odd) => {
  const value = fc.constantFrom(1, 2, 3, 7, 20, ...odd);
  const run = fc.record({
    row: fc.record({ a: value, b: value, c: fc.constantFrom(0.25, -1.5, 8), key: fc.nat(3) }),
    length: fc.integer({ min: 2, max: 5 }),
  });
  return fc
    .array(run, { minLength: 1, maxLength: 12 })
    .map((runs) => runs.flatMap(({ row, length }) => Array(length).fill(row)));
});

function engineWith(segments) {
  const engine = new Engine(':memory:');
  engine.indices.create('pairs', { mappings: MAPPINGS });
  for (const segment of segments)
    engine.bulk(
      segment.map((row) => ({ action: 'index', index: 'pairs', document: JSON.parse(JSON.stringify(row)) })),
      { refresh: true },
    );
  return engine;
}

function expectSums(engine, all, { source, run }) {
  const figures = { sum: { sum: { script: { source } } }, mean: { avg: { script: { source } } } };
  const aggs = { ...figures, keys: { histogram: { field: 'key', interval: 1, min_doc_count: 1 }, aggs: figures } };
  const ask = () => engine.search('pairs', { size: 0, query: { range: { key: { gte: 1 } } }, aggs }).aggregations;
  const figuresOf = (some) => {
    const sum = some.reduce((total, row) => total + Number(run(row)), 0);
    return { sum: { value: sum }, mean: { value: some.length > 0 ? sum / some.length : null } };
  };
  const matching = all.filter(({ key }) => key >= 1);
  try {
    matching.forEach(run);
  } catch {
    return expect(ask).toThrow(/by zero|doesn't have a value/);
  }
  const buckets = [1, 2, 3].flatMap((key) => {
    const own = matching.filter((row) => row.key === key);
    return own.length > 0 ? { key, doc_count: own.length, ...figuresOf(own) } : [];
  });
  expectClose(ask(), { ...figuresOf(matching), keys: { buckets } });
}

it('the sum of a script of two fields is that of its rows, and fails only on a row that counts', () => {
  const property = fc.property(
    fc.array(rows, { minLength: 1, maxLength: 3 }),
    fc.array(script, { minLength: 8, maxLength: 8 }),
    (segments, scripts) => {
      const engine = engineWith(segments);
      for (const each of scripts) expectSums(engine, segments.flat(), each);
      engine.close();
    },
  );
  fc.assert(property, propertyRuns(40));
});

it('so it is when later segments bring more values than the table of pairs holds', () => {
  const segments = [20, 150, 400].map((count) =>
    Array.from({ length: 2 * count }, (_, n) => ({ a: n >> 1, b: 1 + ((n >> 1) % 7), key: 1 + (n % 3) })),
  );
  const engine = engineWith(segments);
  expectSums(engine, segments.flat(), binary(field('a'), '/', cast(binary(field('a'), '+', field('b')))));
  engine.close();
});

it('the newest row of each group is found in rising runs', () => {
  const runs = fc.array(fc.record({ key: fc.nat(2), from: fc.nat(30), length: fc.integer({ min: 4, max: 9 }) }), {
    minLength: 1,
    maxLength: 6,
  });
  const property = fc.property(runs, (all) => {
    const segment = all
      .flatMap(({ key, from, length }) => Array.from({ length }, (_, n) => ({ key, a: from + n })))
      .map((row, b) => ({ ...row, b }));
    const engine = engineWith([segment]);
    const top = { top_hits: { size: 1, sort: [{ a: 'desc' }] } };
    const body = {
      size: 0,
      query: { range: { a: { lt: 25 } } },
      aggs: { keys: { terms: { field: 'key' }, aggs: { top } } },
    };
    for (const bucket of engine.search('pairs', body).aggregations.keys.buckets) {
      const [newest] = segment.filter(({ key, a }) => key === bucket.key && a < 25).sort((x, y) => y.a - x.a);
      expect(bucket.top.hits.hits[0]._source).toEqual(newest);
    }
    engine.close();
  });
  fc.assert(property, propertyRuns(30));
});

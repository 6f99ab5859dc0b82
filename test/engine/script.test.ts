import { describe, expect, it } from 'vitest';
import { Script } from '@/engine/script/script';
import { toText } from '@/engine/script/values';
import { aggregateOne, engineWith } from './support';

const run = (source, params = {}) => toText(new Script({ source, params }).runAlone([]));

describe('a script', () => {
  it.each([
    ['7 / 2', '3'],
    ["StringBuilder b = new StringBuilder(); b.append('a').append(1); b.toString()", 'a1'],
    ['-7 / 2', '-3'],
    ['7 / 2.0', '3.5'],
    ['(double) 1 / 4', '0.25'],
    ['-7 % 3', '-1'],
    ['0.0 / 0', 'NaN'],
    ['1 + 2 * 3 - 4', '3'],
    ['(int) -2.9', '-2'],
    ['(byte) 200', '-56'],
    ['9223372036854775807L + 1', '-9223372036854775808'],
    ['1 == 1.0 && !(2 < 1) ? "yes" : "no"', 'yes'],
    ["'n' + 1 + 2.0", 'n12.0'],
    ['1e7 * 1', '1.0E7'],
    ['Math.round(2.5) + Math.max(1, 2)', '5.0'],
    ['double x = 1; x / 2', '0.5'],
    ['int i = 1; i += 0.9; i++ + i', '3'],
    ['int sum = 0; for (int i = 0; i < 9; i++) { if (i == 2) continue; if (i == 4) break; sum += i } sum', '4'],
    ["def m = ['a': [1, 2]]; m.a.add(3); m['a'].size()", '3'],
    ["if (params.n > 1) { return 'many' } else { 'one' }", 'many'],
    ["params.absent?.length() ?: 'Grønland'.toUpperCase().substring(0, 3)", 'GRØ'],
  ])('%s gives %s', (source, result) => {
    expect(run(source, { n: 2 })).toBe(result);
  });

  it.each([
    ['1 / 0', '/ by zero'],
    ['1 +', 'unexpected [end of script]'],
    ['process.exit(1)', 'cannot resolve symbol [process]'],
    ["params.constructor.constructor('x')", 'the method [constructor/1] is not supported'],
    ['int i = 1.5', 'cannot cast double to int'],
    ['while (true) {}', 'more than 1000000 steps'],
    ["def s = 'x'; while (true) s += s", 'characters at most'],
    ["def a = []; a.add(a); '' + a", 'self-referencing'],
    ['System.currentTimeMillis()', 'is not supported'],
    [`${'('.repeat(5000)}1`, 'nested too deeply'],
    [`1${'+1'.repeat(5000)}`, 'nested too deeply'],
  ])('%.40s is refused: %s', (source, reason) => {
    expect(() => run(source)).toThrow(reason);
  });
});

describe('in an aggregation', () => {
  const racks = () =>
    engineWith({ day: 'byte', bikes: 'byte', locks: 'byte' }, [
      { day: 1, bikes: 1, locks: 3 },
      { day: 1, bikes: 3, locks: 1 },
      { day: 2, bikes: 5 },
    ]);
  const fill = { avg: { script: "doc['bikes'].value.doubleValue() / (doc['bikes'].value + doc['locks'].value)" } };

  it('a script fails on a missing value only if that row is asked for', () => {
    expect(() => aggregateOne(racks(), fill)).toThrow("doesn't have a value for a field");
    expect(aggregateOne(racks(), { filter: { exists: { field: 'locks' } }, aggs: { fill } }).fill.value).toBe(0.5);
  });

  it('a script’s terms are text unless value_type says otherwise', () => {
    const keys = (options) =>
      aggregateOne(racks(), { terms: { script: 'doc.day.value * 100', ...options } }).buckets.map(({ key }) => key);
    expect([keys({}), keys({ value_type: 'long' })]).toEqual([
      ['100', '200'],
      [100, 200],
    ]);
  });

  it('a script beside a field sees each value as _value', () => {
    expect(aggregateOne(racks(), { sum: { field: 'locks', script: '_value / 2' } }).value).toBe(2);
  });
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeColumn, encodeColumn } from '@/engine/segment/codec';
import { Column } from '@/engine/segment/column';
import { combineColumns } from '@/engine/segment/combine';
import { deriver, selector } from '@/engine/segment/derive';
import { Dictionary } from '@/engine/segment/dictionary';
import { Groups } from '@/engine/segment/groups';
import { PairCombiner } from '@/engine/segment/pair-combiner';
import { RowSet } from '@/engine/segment/row-set';
import { Summary } from '@/engine/segment/summary';
import { propertyRuns } from '../support/compare';

// The comparison with a naive evaluator uses small segments. These paths begin only in large ones.

const ROWS = 30_000;

/** A seeded walk over the cells, which stays, rises by one or jumps, in the given proportions. */
const column = fc
  .record({
    seed: fc.integer({ min: 1, max: 1e9 }),
    size: fc.constantFrom(3, 40, 200, 400),
    offset: fc.nat(60),
    stay: fc.constantFrom(0, 0.6, 0.99),
    rise: fc.constantFrom(0, 0.95),
  })
  .map(({ seed, size, offset, stay, rise }) => {
    let [state, cell] = [seed, 0];
    const random = () => {
      state = (state * 48_271) % 2_147_483_647;
      return state / 2_147_483_647;
    };
    const cells = Int32Array.from({ length: ROWS }, () => {
      if (random() >= stay) cell = random() < rise ? (cell + 1) % (size + 1) : Math.floor(random() * (size + 1));
      return cell;
    });
    const terms = Array.from({ length: size }, (_, i) => i + offset - 5);
    return {
      cells,
      size,
      packed: Column.pack(new Dictionary(terms, []), cells),
      plain: [...cells].map((each) => terms[each - 1]),
    };
  });

const rows = fc
  .tuple(fc.integer({ min: 2, max: 900 }), fc.double({ min: 0.01, max: 1, noNaN: true }))
  .map(([period, share]) =>
    Array.from({ length: ROWS }, (_, row) => row).filter((row) => row % period < period * share),
  );

function valuesOf(packed) {
  const values = [];
  packed.scan(RowSet.all(ROWS), (start, end, cell) =>
    values.push(...Array(end - start).fill(packed.dictionary.valuesOf(cell)[0])),
  );
  return values.join();
}

function summaryOf(cells) {
  const values = cells.filter((value) => value !== undefined);
  const sum = values.reduce((total, each) => total + each, 0);
  return { count: values.length, sum, min: Math.min(...values), max: Math.max(...values), hasNaN: false };
}

it('summing all groups in one pass agrees with summing the rows of each', () => {
  const levelKeys = column.filter(({ packed }) => packed.step === 0);
  const property = fc.property(levelKeys, column, rows, rows, (keys, values, chosen, filter) => {
    const { stretches, sizes } = Groups.of(keys.packed, RowSet.of(chosen)).within(RowSet.of(filter));
    const members = Array.from({ length: keys.size + 1 }, () => []);
    const kept = new Set(filter);
    for (const row of chosen) {
      if (kept.has(row) && keys.plain[row] !== undefined) members[keys.cells[row]].push(values.plain[row]);
    }
    expect(sizes).toEqual(members.map(({ length }) => length));
    expect(Summary.ofGroups(values.packed, stretches, sizes.length, true).map((each) => ({ ...each }))).toEqual(
      members.map(summaryOf),
    );
  });
  fc.assert(property, propertyRuns(25));
});

it('what is remembered from one dictionary is used only for an equal one', () => {
  const property = fc.property(column, column, fc.integer({ min: 1, max: 50 }), (first, second, divisor) => {
    const [select, derive] = [
      selector((term) => term % divisor === 0),
      deriver((terms) => terms.map((term) => 1000 - term)),
    ];
    for (const { packed, plain } of [first, first, second]) {
      expect(select(packed).toArray().join()).toBe(
        plain.flatMap((value, row) => (value % divisor === 0 ? row : [])).join(),
      );
      expect(valuesOf(derive(packed))).toBe(plain.map((value) => (value === undefined ? value : 1000 - value)).join());
    }
  });
  fc.assert(property, propertyRuns(15));
});

it('columns with the same names or places share one decoded copy, and others do not', () => {
  const reread = (terms) =>
    decodeColumn(encodeColumn(Column.pack(new Dictionary(terms, []), Int32Array.of(1, 2))), 'test').dictionary.terms;
  const place = (lat) => ({ lat, lon: 10.7 });
  for (const [terms, other] of [
    [
      ['Alder', 'Birch'],
      ['Alder', 'Birck'],
    ],
    [
      [place(59.9), place(60)],
      [place(59.9), place(60.1)],
    ],
  ]) {
    expect(reread(terms)).toBe(reread(terms));
    expect([reread(terms), reread(other)]).toEqual([terms, other]);
  }
});

it('totals, derived columns and the codec agree with a row at a time', () => {
  const property = fc.property(column, rows, fc.constantFrom(1, 7), ({ packed, plain }, chosen, width) => {
    expect({ ...Summary.of(packed, RowSet.of(chosen)) }).toEqual(summaryOf(chosen.map((row) => plain[row])));
    const floor = (value) => value - (((value % width) + width) % width);
    expect(valuesOf(deriver((terms) => terms.map(floor))(packed))).toBe(
      plain.map((value) => value && floor(value)).join(),
    );
    expect(valuesOf(decodeColumn(encodeColumn(packed), 'it'))).toBe(plain.join());
  });
  fc.assert(property, propertyRuns(40));
});

it('combining pairs from segment to segment, and combining each afresh, agree with a row at a time', () => {
  const compute = ([[a], [b]]) => (a === undefined ? [] : [a * 1000 + (b ?? 0.5)]);
  const property = fc.property(fc.array(fc.tuple(column, column), { minLength: 3, maxLength: 3 }), (segments) => {
    const combiner = new PairCombiner(compute);
    for (const pair of segments) {
      const inputs = pair.map(({ packed }) => packed);
      const [first, second] = pair.map(({ plain }) => plain);
      const expected = first.map((a, row) => compute([[a], [second[row]]])[0]).join();
      expect(valuesOf(combiner.combine(inputs, ROWS))).toBe(expected);
      expect(valuesOf(combineColumns(inputs, ROWS, compute))).toBe(expected);
    }
  });
  fc.assert(property, propertyRuns(12));
});

/** A run begins or ends wherever a row is in the set and the one before it is not, or the other way round. */
function runsOf(members) {
  const set = new Set(members);
  const bounds = Array.from({ length: 200 }, (_, row) => row).filter((row) => set.has(row) !== set.has(row - 1));
  return { bounds, size: set.size };
}

it('sets of rows combine as plain sets do', () => {
  const set = fc.oneof(
    fc.uniqueArray(fc.nat(120), { maxLength: 90, size: 'max' }),
    fc.tuple(fc.nat(100), fc.nat(60)).map(([from, length]) => Array.from({ length }, (_, i) => from + i)),
  );
  const property = fc.property(set, set, (a, b) => {
    const [left, right] = [RowSet.of(a), RowSet.of(b)];
    const expected = [a.filter((row) => b.includes(row)), a.filter((row) => !b.includes(row)), [...a, ...b]];
    const shown = [left.and(right), left.andNot(right), left.or(right)].map(({ bounds, size }) => ({ bounds, size }));
    expect([...shown, left.has(50)]).toEqual([...expected.map(runsOf), a.includes(50)]);
  });
  fc.assert(property, propertyRuns(1000));
});

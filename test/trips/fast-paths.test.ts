import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByPair } from '@/analytics/trips/pairs';
import { parseTime } from '@/ingest/common/times';
import { readCsv } from '@/ingest/files/csv/csv';
import { hashOfId, hashRawIds, millisecondsOf, readRawTimes } from '@/ingest/trips/raw';
import { codeInOrder } from '@/lib/code-in-order';
import { PairIndex } from '@/lib/pair-index';

const SEEDED = { seed: 18, numRuns: 60 };

/** A batch whose second column holds these cells, left as bytes. Empty lines and a short row lie between them. */
async function rawBatch(cells, isQuoted) {
  const quote = (cell) => (isQuoted || /[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const text = `station,time,more\r\n${cells.map((cell, i) => `${i},${quote(cell)},x\r\n${i % 3 ? '' : ',,\n'}`).join('')}`;
  const table = await readCsv({ name: 'a.csv' }, ReadableStream.from([Buffer.from(text)]), new Map());
  for await (const batch of table.batches([0, 1], [1])) return batch;
}

const joined = (...parts) => fc.tuple(...parts.map((part) => fc.constantFrom(...part))).map((each) => each.join(''));
const time = joined(
  ['2024-09-14', '2024/9/4', '3/4/2024', '14.09.2024', '13/04/24', '2024-02-30', '20240914', '2024-09-141', ''],
  [' ', 'T'],
  ['8', '08', '23', '24', ''],
  [':05', ':59', ':60', ':5', '.05'],
  ['', ':07', ':07.25', ':07.999999', ':61', ':'],
  ['', '', 'Z', '+02:00', '-03:30', '+0200', ' pm', '+25:00', 'x'],
);

test('times read from bytes are those that are read from text', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(time, { minLength: 60, maxLength: 60 }),
      fc.boolean(),
      fc.constantFrom('dmy', 'mdy', 'ymd'),
      async (cells, isQuoted, order) => {
        const { raw, rowCount } = await rawBatch(cells, isQuoted);
        const { times, isInstant } = readRawTimes(raw, 1, rowCount, order);
        const expected = cells.map((cell) => parseTime(cell.trim(), order));
        expect(cells.map((cell, i) => [cell, times[i], isInstant[i]])).toEqual(
          expected.map((each, i) => [cells[i], millisecondsOf(each), Number(each?.instant !== undefined)]),
        );
      },
    ),
    SEEDED,
  ));

test.each([true, false])('ids hashed from bytes are those that are hashed from text (quoted: %s)', async (isQuoted) => {
  const cells = ['7', '007', '7.0', 'A1B2C3', '0AF', 'SPB-1', 'søt', 'a "b"', ''];
  const { raw, rowCount } = await rawBatch(cells, isQuoted);
  expect([...hashRawIds(raw, 1, rowCount)]).toEqual(cells.map(hashOfId));
});

test('numbers are coded in order, whether they are small or large', () =>
  fc.assert(
    fc.property(fc.oneof(fc.array(fc.nat(8)), fc.array(fc.nat(2 ** 31 - 1), { size: 'medium' })), (numbers) => {
      const { distinct, codes } = codeInOrder(Int32Array.from([...numbers, ...numbers]));
      expect(distinct).toEqual([...new Set(numbers)].sort((a, b) => a - b));
      expect([...codes].map((code) => distinct[code - 1])).toEqual([...numbers, ...numbers]);
    }),
    SEEDED,
  ));

test('pairs keep their numbers as their index grows', () => {
  const index = new PairIndex();
  const pairs = Array.from({ length: 3000 }, (_, i) => [i % 50, Math.floor(i / 50) - 30]);
  expect([...pairs, ...pairs].map((pair) => index.add(...pair))).toEqual([...pairs.keys(), ...pairs.keys()]);
  expect([index.find(7, -29), index.find(7, 30), index.firstOf(57), index.secondOf(57)]).toEqual([57, -1, 7, -29]);
});

test('the busiest pairs are those of a plain count, within the square table and beyond it', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(5), fc.nat(5), fc.nat(900)), { maxLength: 80, size: 'max' }),
      fc.integer({ min: 1, max: 7 }),
      fc.integer({ min: 1, max: 12 }),
      async (trips, side, top) => {
        const [from, to, seconds] = [0, 1, 2].map((i) => Int32Array.from(trips, (trip) => trip[i]));
        const day = { count: trips.length, from, to, seconds };
        const all = Array.from({ length: 6 }, (_, i) => ({ station: `${i}`, isIncluded: true }));
        const pairs = new ByPair(side);
        pairs.add(day, { all });
        const found = await pairs.busiest(top, [...all.keys()], [day]);
        const plain = [...all.keys()]
          .flatMap((a) => all.map((_, b) => [a, b, trips.filter((trip) => trip[0] === a && trip[1] === b)]))
          .filter(([, , own]) => own.length > 0)
          .map(([a, b, own]) => {
            const times = own.map((trip) => trip[2]).sort((x, y) => x - y);
            return [a, b, own.length, (times[(own.length - 1) >> 1] + times[own.length >> 1]) / 120];
          })
          .sort((a, b) => b[2] - a[2]);
        expect(pairs.size).toBe(plain.length);
        expect(found.map((row) => [row.from, row.to, row.trips, row.durations.medianMinutes()])).toEqual(
          plain.slice(0, top),
        );
      },
    ),
    SEEDED,
  ));

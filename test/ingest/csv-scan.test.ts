import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Dialect } from '@/ingest/files/csv/cells';
import { scan } from '@/ingest/files/csv/scan';
import { LineWindow } from '@/ingest/files/csv/window';
import { Pool, valueAt } from '@/lib/table';
import { propertyRuns } from '../support/compare';

const separators = fc.constantFrom(',', ';', '\t', '|');
const pieces = [
  ',',
  ',',
  ';',
  '\t',
  '|',
  '"',
  '"',
  '""',
  ' ',
  '\n',
  '\n',
  '\r',
  '\r\n',
  '1',
  '12',
  'ø',
  'Quai',
  'Quais',
  '#',
];
const soup = fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: 'max' }).map((all) => `${all.join('')}x\n`);

/** Mostly tidy rows whose long values repeat, so that the guess of the next cell is both right and wrong. */
const tidy = (separator) => {
  const cell = fc.constantFrom(
    '',
    '7',
    '17',
    '2024-01-01',
    '2024-01-012',
    '2024-01-02',
    '"a,b\nc"',
    ' "a ""b"""',
    '"ab"cd',
  );
  const row = fc.array(cell, { minLength: 2, maxLength: 4 }).map((cells) => cells.join(separator));
  return fc
    .tuple(fc.array(row, { minLength: 1, maxLength: 60, size: 'max' }), fc.constantFrom('\n', '\r\n', '\r'))
    .map(([rows, end]) => `${rows.join(end)}\n`);
};

/** Snapshots of a few stations with the time in the second column, and now and then a row that is changed, cut or lost. */
const snapshots = (separator) => {
  const cell = fc.constantFrom('', '7', '17', 'Quai', '"a,b\nc"');
  const time = fc.constantFrom('', '1', '08:00', '08:001', '"08:00"');
  const stations = fc.array(fc.tuple(cell, cell), { minLength: 2, maxLength: 5 });
  const slip = fc.oneof({ arbitrary: fc.constant(undefined), weight: 8 }, fc.tuple(fc.nat(4), fc.oneof(cell, time)));
  const slips = fc.array(slip, { minLength: 30, maxLength: 30 });
  const ends = fc.array(fc.constantFrom('\n', '\r\n', '\r'), { minLength: 1, maxLength: 3 });
  return fc
    .tuple(stations, fc.array(time, { minLength: 3, maxLength: 6 }), slips, ends)
    .map(([all, times, odd, end]) => {
      const rows = times.flatMap((each) => all.map(([before, after]) => [before, each, after]));
      const lines = rows.map((cells, row) => {
        const [position, text] = odd[row] ?? [];
        if (position === 4) cells.pop();
        else if (position !== undefined) cells[position] = text;
        return cells.join(separator) + end[row % end.length];
      });
      return `${lines.join('')}x\n`;
    });
};

function byLibrary(text, delimiter) {
  const options = { relax_column_count: true, relax_quotes: true, ltrim: delimiter !== '\t' };
  try {
    return parse(text, { ...options, delimiter, record_delimiter: ['\r\n', '\n', '\r'] });
  } catch (error) {
    return error.code;
  }
}

function byScanner(text, separator, wanted, maxRows, clock) {
  const [bytes, dialect] = [Buffer.from(text), new Dialect(separator)];
  const [records, pool] = [[], new Pool()];
  const [seen, expected] = [[], []];
  for (let offset = 0; offset < bytes.length; ) {
    const { rowCount, starts, columns, uneven, isOpen } = scan(bytes, offset, dialect, wanted, {
      maxRows,
      clock,
      pool,
    });
    if (isOpen) return 'CSV_QUOTE_NOT_CLOSED';
    for (let row = 0; row < rowCount; row++) {
      const { cells, next } = dialect.record(bytes, starts[row]);
      seen.push([columns.map((column) => column && valueAt(column, row)), uneven.includes(row), next]);
      expected.push([
        wanted.map((isWanted, position) => (isWanted ? cells[position] : undefined)),
        cells.length !== wanted.length,
        starts[row + 1],
      ]);
      records.push(cells);
    }
    offset = starts[rowCount];
    pool.release();
  }
  expect(JSON.stringify(seen)).toBe(JSON.stringify(expected));
  return records;
}

it.each([
  ['any mix of quotes, delimiters and line breaks', () => soup],
  ['rows whose values repeat', tidy],
])('the scanner reads %s as csv-parse does', (_, texts) => {
  const files = separators.chain((separator) => fc.tuple(texts(separator), fc.constant(separator)));
  const wanted = fc.array(fc.boolean(), { minLength: 1, maxLength: 4 });
  const property = fc.property(
    files,
    wanted,
    fc.constantFrom(1, 7, 1000),
    fc.nat(3),
    ([text, separator], columns, maxRows, clock) => {
      expect(byScanner(text, separator, columns, maxRows, clock)).toEqual(byLibrary(text, separator));
    },
  );
  fc.assert(property, propertyRuns(700));
});

it("the scanner reads snapshots that repeat the last one's rows as csv-parse does", () => {
  const files = separators.chain((separator) => fc.tuple(snapshots(separator), fc.constant(separator)));
  const property = fc.property(
    files,
    fc.boolean(),
    fc.constantFrom(9, 1000),
    ([text, separator], wantsFirst, maxRows) => {
      expect(byScanner(text, separator, [wantsFirst, true, true], maxRows, 1)).toEqual(byLibrary(text, separator));
    },
  );
  fc.assert(property, propertyRuns(700));
});

it('the scanner gets through any bytes, and agrees with its own slow path', () => {
  const bytes = fc
    .uint8Array({ maxLength: 200, size: 'max' })
    .map((random) => [...random.map((byte) => byte % 60), 10]);
  const property = fc.property(bytes, separators, (all, separator) => {
    const records = byScanner(all, separator, [true, false, true], 1000, 0);
    expect(records.length).toBeGreaterThan(0);
  });
  fc.assert(property, propertyRuns(500));
});

it('a file of values that never repeat is scanned in several parts, with none lost', () => {
  const bytes = Buffer.from(Array.from({ length: 150_000 }, (_, n) => `${n},x${n}\n`).join(''));
  const seen = [];
  let parts = 0;
  for (let offset = 0; offset < bytes.length; parts++) {
    const { rowCount, starts, columns } = scan(bytes, offset, new Dialect(','), [true, true], { maxRows: 1e6 });
    for (let row = 0; row < rowCount; row++) seen.push(valueAt(columns[1], row));
    offset = starts[rowCount];
  }
  expect([parts, seen.length, seen.findIndex((value, n) => value !== `x${n}`)]).toEqual([3, 150_000, -1]);
});

it('a window never ends between the halves of a line break, and keeps the lines before a failure', async () => {
  async function* chunks() {
    for (const text of ['a\r\nb\r', '\nc\r\nhal']) yield Buffer.from(text);
    throw new Error('cut');
  }
  const window = new LineWindow(chunks());
  const seen = [];
  while (!window.isLast) {
    await window.advance(window.lines.length, 1);
    seen.push(window.lines.toString());
  }
  expect([seen, window.failure.error.message]).toEqual([['a\r\n', 'b\r\nc\r\n', ''], 'cut']);
});

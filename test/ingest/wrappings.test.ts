import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { listInputs } from '@/ingest/files/inputs';
import { unpack } from '@/ingest/files/unpack';
import { bunzip2 } from '@/ingest/files/wrappings/bzip2';
import { unxz } from '@/ingest/files/wrappings/xz';
import { unzstd } from '@/ingest/files/wrappings/zstd';
import { Connection } from '@/lib/sqlite';
import { BZIP2, SEVEN_ZIP, STATUS, tarOf, workbookOf, XZ, ZSTD, zipOf } from '../support/packed';
import { scratchFile, scratchFolder } from '../support/scratch';
import { openStore, rowsOf } from '../support/store';

/** The text of each entry, by name. */
async function unpacked(content, options = {}) {
  const [input] = await listInputs([scratchFile('file', content)], () => 'file', options);
  const fail = (_, error) => {
    throw error;
  };
  const entries = {};
  for await (const { name, bytes } of unpack(input, () => {}, fail)) entries[name] = await text(bytes);
  return entries;
}

async function imported(path, options = {}) {
  const store = openStore();
  await importFiles(store, { system: 'city', timezone: 'Europe/Oslo', paths: [path], ...options });
  return rowsOf(store, 'city', 'observations');
}

describe.each([
  ['xz', XZ, unxz],
  ['bzip2', BZIP2, bunzip2],
  ['zstd', ZSTD, unzstd],
])('%s', (format, { first, second }, decode) => {
  const joined = Buffer.concat([first, second]);

  it('is read through all its streams, however its bytes arrive', async () => {
    expect(await unpacked(joined)).toEqual({ file: STATUS });
    expect(await text(decode(Readable.from([...joined].map((byte) => Buffer.of(byte)))))).toBe(STATUS);
  });

  it('is refused wherever it is cut', async () => {
    for (let length = first.length + 1; length < joined.length; length += 3) {
      await expect(unpacked(joined.subarray(0, length))).rejects.toThrow(`its ${format} data is damaged or cut short`);
    }
  });

  it('never passes off a changed byte as data', async () => {
    const whole = await text(decode(Readable.from([first])));
    for (let position = 0; position < first.length; position += 2) {
      const changed = Buffer.from(first);
      changed[position] ^= 0x04;
      const outcome = await buffer(decode(Readable.from([changed]))).then(String, (error) => error.message);
      expect([whole, `its ${format} data is damaged or cut short`]).toContain(outcome);
    }
  });
});

it('xz may be padded, or inside xz', async () => {
  for (const file of [Buffer.concat([XZ.first, Buffer.alloc(8), XZ.second, Buffer.alloc(4)]), XZ.twice]) {
    expect(await unpacked(file)).toEqual({ file: STATUS });
  }
  await expect(unpacked(XZ.sha256)).rejects.toThrow('a SHA-256 check, which cannot be read here');
});

it('wrappings may lie in one another, but only five deep', async () => {
  const mixed = gzipSync(await tarOf({ 'a.zip': zipOf({ 'b.7z': SEVEN_ZIP.whole, 'c.xz': XZ.twice }) }));
  expect(await unpacked(mixed)).toMatchObject({ 'file/a.zip/b.7z/status.csv': STATUS, 'file/a.zip/c.xz': STATUS });
  const wrapped = (content, times) => (times === 0 ? content : wrapped(gzipSync(content), times - 1));
  for (const content of [XZ.first, BZIP2.first, ZSTD.first, SEVEN_ZIP.whole, MONTHS, readFileSync(database(COUNTS))]) {
    expect(Object.keys(await unpacked(wrapped(content, 4)))).not.toEqual([]);
    await expect(unpacked(wrapped(content, 5))).rejects.toThrow('more than 5 deep');
  }
});

describe('7z', () => {
  it('gives its counts the station list that lies beside them', async () => {
    expect(await imported(scratchFile('a.7z', SEVEN_ZIP.whole))).toMatchObject([
      { name: 'Alder Square', bicycles: 0, lat: 59.91 },
      { name: 'Alder Square', bicycles: 4 },
    ]);
  });

  it('says when it is locked, cut or damaged', async () => {
    await expect(unpacked(SEVEN_ZIP.locked)).rejects.toThrow('locked with a password');
    await expect(unpacked(SEVEN_ZIP.whole.subarray(0, 100))).rejects.toThrow('damaged or cut short');
    await expect(unpacked(Buffer.from(SEVEN_ZIP.whole).fill(7, 60, 62))).rejects.toThrow('damaged or cut short');
  });
});

const words = (...cells) => cells.map((cell) => `<c t="inlineStr"><is><t>${cell}</t></is></c>`).join('');
const month = (serial) =>
  `<row>${words('time', 'station', 'bikes')}</row><row><c s="1"><v>${serial}</v></c>${words('a')}<c><v>3</v></c></row>`;
const MONTHS = workbookOf(
  { May: month(45425.5), June: month(45456), Old: month(45000), Blank: '' },
  { hidden: ['Old'] },
);

describe('xlsx', () => {
  it('gives each cell as it is shown, on the line of its row', async () => {
    const strings = ['<r><t>Alder, </t></r><r><t>"old"</t></r><rPh><t>x</t></rPh>', '<t>A &amp; B_x0021_</t>'];
    const rows = `
      <row r="2"><c r="A2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c><c r="D2" t="b"><v>1</v></c><c r="Z2" s="1"/></row>
      <row r="3"><c s="1"><v>45425.333333333336</v></c><c s="2"><v>45425</v></c><c s="3"><v>0.34027777777777779</v></c></row>
      <row r="5"><c s="4"><v>7</v></c><c><f>A1/2</f><v>41.390000000000001</v></c><c s="1"><v>45426</v></c><c t="e"><v>#N/A</v></c></row>`;
    expect((await unpacked(workbookOf({ One: rows }, { strings }))).file.split('\n')).toEqual([
      '',
      '"Alder, ""old""",,A & B!,true',
      '2024-05-13 08:00:00,2024-05-13,08:10:00,',
      '',
      '007,41.39,2024-05-14 00:00:00,#N/A',
      '',
    ]);
  });

  it('counts days from 1904 where the workbook does', async () => {
    const { file } = await unpacked(workbookOf({ One: month(43963.5) }, { properties: 'date1904="1"' }));
    expect(file).toContain('2024-05-13 12:00:00');
  });

  it('reads every visible sheet, or the one that is named', async () => {
    expect((await imported(scratchFile('a.xlsx', MONTHS))).map(({ timestamp }) => timestamp)).toEqual([
      '2024-05-13T12:00:00+02:00',
      '2024-06-13T00:00:00+02:00',
    ]);
    expect(Object.keys(await unpacked(MONTHS, { table: 'old' }))).toEqual(['file/Old']);
    await expect(unpacked(MONTHS, { table: 'July' })).rejects.toThrow('--table takes one of "May", "June", "Old"');
  });

  it('refuses a broken sheet, and a document of another kind', async () => {
    await expect(unpacked(workbookOf({ One: '<row><c></row>' }))).rejects.toThrow('its xlsx data is damaged');
    await expect(unpacked(zipOf({ mimetype: 'a spreadsheet' }))).rejects.toThrow('save the sheet as CSV or xlsx');
  });
});

const COUNTS = `
  CREATE TABLE status (time TEXT, station_id INTEGER, bikes INTEGER, docks INTEGER);
  INSERT INTO status VALUES ('2024-05-13 08:00', 1674190591734328321, 0, 10), ('2024-05-13 08:10', 1674190591734328321, 4, NULL);
  CREATE TABLE unused (id);`;
const LIST = `
  CREATE TABLE "the racks" (station_id INTEGER, name TEXT, lat REAL, lon REAL);
  INSERT INTO "the racks" VALUES (1674190591734328321, 'Ålder, "Sq"', 59.91, 10.74);
  CREATE TABLE migrations (version TEXT); INSERT INTO migrations VALUES ('first');`;
const COPY = 'CREATE TABLE copy AS SELECT time, station_id, 9 AS bikes FROM status LIMIT 1;';

function database(sql) {
  const path = join(scratchFolder(), 'bikes.db');
  const connection = new Connection(path);
  connection.exec(sql);
  connection.close();
  return path;
}

describe('SQLite', () => {
  it('gives its one table, with long ids whole, and is left as it was', async () => {
    const path = database(`PRAGMA journal_mode = WAL; ${COUNTS}`);
    expect(await imported(path)).toMatchObject([
      { station: '1674190591734328321', bicycles: 0, locks: 10 },
      { bicycles: 4, locks: null },
    ]);
    expect(readdirSync(dirname(path))).toEqual(['bikes.db']);
  });

  it('finds the counts and the station list among other tables', async () => {
    expect(await imported(database(COUNTS + LIST))).toMatchObject([
      { name: 'Ålder, "Sq"', lat: 59.91 },
      { bicycles: 4 },
    ]);
  });

  it("takes each row's time from the table of polls that it points to", async () => {
    const path = database(`CREATE TABLE snapshots (id INTEGER PRIMARY KEY, taken TEXT, ok INTEGER);
      INSERT INTO snapshots VALUES (7, '2024-09-13T08:00:00Z', 1), (9, '2024-09-13T08:10:00Z', 1);
      CREATE TABLE status (id INTEGER PRIMARY KEY, snapshot_id INTEGER, station_id TEXT, bikes INTEGER);
      INSERT INTO status VALUES (1, 9, 'a', 4), (2, 7, 'a', 3)`);
    expect((await imported(path)).map(({ timestamp, bicycles }) => [Date.parse(timestamp), bicycles])).toEqual([
      [Date.UTC(2024, 8, 13, 8), 3],
      [Date.UTC(2024, 8, 13, 8, 10), 4],
    ]);
  });

  it('asks for --table where two tables hold counts', async () => {
    const path = database(`${COUNTS + LIST + COPY} CREATE VIEW later AS SELECT * FROM status WHERE bikes > 0`);
    await expect(imported(path)).rejects.toThrow('say which to read with --table: "copy", "status"');
    expect(await imported(path, { table: 'copy' })).toMatchObject([{ bicycles: 9, lat: 59.91 }]);
    expect(await imported(path, { table: 'later' })).toMatchObject([{ bicycles: 4 }]);
  });
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { crc32, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import tar from 'tar-stream';
import { describe, expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { rack, STATION_LIST, status } from '../support/feed-server';
import { scratchFile, scratchFolder } from '../support/scratch';
import { cityWith, openStore, reportText, rowsOf, seen } from '../support/store';

async function imported(content, { name = 'data.csv', store = openStore(), ...options } = {}) {
  const summary = await importFiles(store, {
    system: 'city',
    timezone: 'Europe/Oslo',
    paths: [scratchFile(name, content)],
    ...options,
  });
  return { store, summary, rows: options.dryRun ? [] : await rowsOf(store, 'city', 'observations') };
}

function tarOf(files) {
  const pack = tar.pack();
  for (const [name, content] of Object.entries(files)) pack.entry({ name }, content);
  pack.finalize();
  return buffer(pack);
}

/** One stored, uncompressed member. */
function zipOf(name, content) {
  const words = (...pairs) =>
    Buffer.concat(pairs.map(([size, value]) => Buffer.from(Uint32Array.of(value).buffer, 0, size)));
  const [fileName, data] = [Buffer.from(name), Buffer.from(content)];
  const shared = words(
    [2, 20],
    [2, 0],
    [2, 0],
    [4, 0x21_0000],
    [4, crc32(data)],
    [4, data.length],
    [4, data.length],
    [2, fileName.length],
    [2, 0],
  );
  const local = Buffer.concat([words([4, 0x04034b50]), shared, fileName, data]);
  const central = Buffer.concat([words([4, 0x02014b50], [2, 20]), shared, Buffer.alloc(14), fileName]);
  return Buffer.concat([
    local,
    central,
    words([4, 0x06054b50], [4, 0], [2, 1], [2, 1], [4, central.length], [4, local.length], [2, 0]),
  ]);
}

const CLEAN =
  'timestamp,station,name,bicycles,locks,lat,lon\n2024-09-13 08:30:00,7,Grønland,3,9,59.91,10.76\n2024-09-13 20:30:00,7,Grønland,0,12,59.91,10.76\n';
const MEANING = [
  {
    timestamp: '2024-09-13T08:30:00+02:00',
    station: '7',
    name: 'Grønland',
    bicycles: 3,
    locks: 9,
    lat: 59.91,
    lon: 10.76,
  },
  {
    timestamp: '2024-09-13T20:30:00+02:00',
    station: '7',
    name: 'Grønland',
    bicycles: 0,
    locks: 12,
    lat: 59.91,
    lon: 10.76,
  },
];
const withHeader = (header) => CLEAN.replace(/.*/, header);
const withTimes = (first, second) => CLEAN.replace('2024-09-13 08:30:00', first).replace('2024-09-13 20:30:00', second);
const lines = (values) => values.map((value) => JSON.stringify(value)).join('\n');

describe('the same observations come from a file', () => {
  it.each(
    Object.entries({
      'that is clean': CLEAN,
      'with a byte-order mark': `\ufeff${CLEAN}`,
      'in UTF-16': iconv.encode(CLEAN, 'utf-16le', { addBOM: true }),
      'in UTF-16 with no mark': iconv.encode(CLEAN, 'utf-16be'),
      'in Windows-1252': iconv.encode(CLEAN, 'windows-1252'),
      'with semicolons and decimal commas': CLEAN.replaceAll(',', ';').replaceAll('.', ','),
      'with tabs and CR': CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r'),
      'with titles and empty rows': `sep=,\nBike counts, September\n\n${CLEAN.replaceAll('\n', '\r\n,,,,,,\r\n\r\n')}`,
      'joined from two': CLEAN.replace('\n2024-09-13 20', `\n${CLEAN.split('\n')[0]}\n2024-09-13 20`),
      'with counts as 3.0': CLEAN.replace(',3,9', ',3.0,9.0').replaceAll(',7,', ',7.0,'),
      'with full-width digits': CLEAN.replaceAll('59.91', '５９.９１'),
      'of JSON Lines with CR': lines(MEANING).replace('\n', '\r'),
      'in capitals': withHeader(' TIMESTAMP ,Station ID,Name,Bikes Available,FREE_DOCKS,Latitude,Longitude'),
      'in French': withHeader(
        'Horodatage,Identifiant station,Nom station,Vélos disponibles,Places libres,Latitude,Longitude',
      ),
      'in Spanish': withHeader(
        'Fecha y hora,Id estación,Nombre,Bicicletas disponibles,Anclajes libres,Latitud,Longitud',
      ),
      'in German': withHeader(
        'Zeitstempel,Stationsnummer,Stationsname,Verfügbare Fahrräder,Freie Stellplätze,Breitengrad,Längengrad',
      ),
      'in Norwegian': withHeader('Tidspunkt,Stasjons-id,Navn,Ledige sykler,Ledige låser,Breddegrad,Lengdegrad'),
      'with the date and the time apart': withHeader('date,time,station,name,bikes,docks,lat,lon').replaceAll(
        '13 ',
        '13,',
      ),
      'whose header says UTC': withTimes('2024-09-13 06:30', '2024-09-13 18:30').replace('timestamp', 'time (UTC)'),
      'with the day first': withTimes('13/09/2024 08:30', '13/09/2024 20:30'),
      'with the month first': withTimes('9/13/24 8:30 AM', '9/13/24 8:30 PM'),
      'with dots': withTimes('13.09.2024 08.30', '13.9.2024 20:30:00'),
      'with month names': withTimes('13-Sep-2024 08:30', '"September 13, 2024 8:30 pm"'),
      'with epoch times': withTimes('1726209000', '1726252200000'),
      'with spreadsheet serials': withTimes('45548.3541666667', '45548.8541666667'),
      'with compact times': withTimes('20240913083000', '20240913T183000Z'),
      'of JSON': JSON.stringify(MEANING, null, 2),
      'of JSON Lines': lines(MEANING),
      'of bulk actions': lines(
        MEANING.flatMap(({ lat, lon, ...rest }) => [{ index: { _index: 'oslo' } }, { ...rest, location: [lon, lat] }]),
      ),
      'from elasticdump': lines(
        MEANING.map(({ lat, lon, ...rest }) => ({
          _id: 'x',
          _source: { ...rest, weekday: '5', location: { lat, lon } },
        })),
      ),
      'in gzip': gzipSync(CLEAN),
      'in zip': zipOf('data.csv.gz', gzipSync(CLEAN)),
    }),
  )('%s', async (_, content) => {
    const { rows, summary } = await imported(content);
    expect([rows, summary.rejected]).toMatchObject([MEANING, 0]);
  });

  it('with no header, given positions', async () => {
    const columns = ['timestamp', 'station', 'name', 'bicycles', 'locks', 'lat', 'lon'].map(
      (field, i) => `${field}=${i + 1}`,
    );
    expect((await imported(CLEAN.replace(/.*\n/, ''), { columns })).rows).toMatchObject(MEANING);
  });
});

describe('a file that cannot be used is refused with the cause, and leaves nothing behind', () => {
  it.each([
    ['', 'it is empty'],
    ['<html>', 'a web page'],
    ['{"data": {"stations": [{"station_id"', 'not valid JSON'],
    [zipOf('[Content_Types].xml', 'x'), 'save the sheet as CSV'],
    [CLEAN.replace(/.*\n/, ''), '--column bicycles=4'],
    [withHeader('timestamp,station,name,how_many,others,lat,lon'), '--column bicycles='],
    [withTimes('03/04/2024 08:30', '05/04/2024 08:30'), '--date-order'],
    [withTimes('13/04/2024 08:30', '04/14/2024 08:30'), 'some dates have the day first and some the month'],
    [withTimes('1.72621E+09', '1.72625E+09'), 'a time that cannot be read'],
    [withTimes('0', '2099-01-01'), 'before 2000 or in the future'],
    [gzipSync(gzipSync(gzipSync(gzipSync(gzipSync(gzipSync(CLEAN)))))), 'more than 5 deep'],
  ])('%#: %.30s', async (content, reason) => {
    const store = openStore();
    await expect(imported(content, { store })).rejects.toThrow(reason);
    expect(store.systems.list()).toEqual([]);
  });
});

describe('times', () => {
  const table = (times) => `time,station,bikes\n${times.map((time, n) => `${time},a,${n}`).join('\n')}`;
  const autumn = (clocks) => table(clocks.map((clock) => `2024-10-27 ${clock}`));
  const read = async (content, options) =>
    (await imported(content, options)).rows.map(
      ({ timestamp, bicycles }) => `${timestamp.slice(5, 16)}${timestamp.slice(19, 22)} ${bicycles}`,
    );

  it('in the repeated hour lose no rows, whichever way the file runs', async () => {
    const inOrder = [
      '10-27T01:30+02',
      '10-27T02:10+02',
      '10-27T02:40+02',
      '10-27T02:05+01',
      '10-27T02:40+01',
      '10-27T03:00+01',
    ];
    const clocks = inOrder.map((each) => each.slice(6, 11));
    expect(await read(autumn(clocks))).toEqual(inOrder.map((each, n) => `${each} ${n}`));
    expect(await read(autumn(clocks.toReversed()))).toEqual(inOrder.map((each, n) => `${each} ${5 - n}`));
    expect(await read(autumn(['02:00', '02:00', '02:30', '02:30']))).toHaveLength(4);
  });

  it('that the clocks skip are rejected with a hint, unless they are UTC', async () => {
    const spring = table(['2024-03-31 01:30', '2024-03-31 02:30']);
    expect((await imported(spring)).summary.reasons[0].reason).toContain('--times-in UTC');
    expect(await read(spring, { timesIn: 'UTC' })).toEqual(['03-31T03:30+02 0', '03-31T04:30+02 1']);
  });

  it('such as 03/04 are settled by a date far down the file, or by the flag', async () => {
    const early = Array.from({ length: 5000 }, () => '03/04/2024 08:00');
    expect((await read(table([...early, '03/25/2024 08:00'])))[0]).toBe('03-04T08:00+01 4999');
    expect(await read(table(['03/04/2024 08:00']), { dateOrder: 'dmy' })).toEqual(['04-03T08:00+02 0']);
  });
});

it('the summary accounts for every row, with reasons and line numbers', async () => {
  const more = [
    '2024-09-13 08:30:00,7,"Two\nlines",4,9,,',
    '2024-09-13 09:00,8,B,-1,9,,',
    'soon,8,B,1,9,,',
    '2024-09-13 09:00,8,B, the bridge,1,9,59,10',
  ];
  const { summary } = await imported(CLEAN + more.join('\n'));
  expect(summary).toMatchObject({ read: 6, stored: 2, repeated: 1, rejected: 3 });
  expect(summary.reasons.map(({ examples }) => /line (\d+)/.exec(examples[0])[1])).toEqual(['6', '7', '8']);
});

it('what is guessed, left out or soon to be dropped is told', async () => {
  const store = openStore();
  store.systems.save({ id: 'city', name: 'City', timezone: 'Europe/Oslo', keep: 86_400_000 });
  const notes = [];
  const paths = [scratchFile('a.csv', iconv.encode(CLEAN.replace('59.91', 'north'), 'windows-1252'))];
  await importFiles(store, { system: 'city', paths }, { onEvent: ({ note }) => note && notes.push(note) });
  expect(notes.join()).toMatch(/read as Windows-1252.*Coordinates that cannot be read, as at .*line 2.*keeps only 1d/);
});

it('a dry run stores nothing, and importing twice changes nothing', async () => {
  const store = openStore();
  expect((await imported(CLEAN, { store, dryRun: true })).summary.stored).toBe(2);
  expect(store.systems.list()).toEqual([]);
  const [first, second] = [await imported(CLEAN, { store }), await imported(CLEAN, { store })];
  expect([second.rows, second.summary.stored, second.summary.repeated]).toEqual([first.rows, 0, 2]);
});

it('a column for each station is joined to a list by name, with the date from the file name', async () => {
  const stations = [scratchFile('list.csv', 'Number,Name,Latitude,Longitude\n42,CITY QUAY,53.3,-6.2\n')];
  const { rows } = await imported(',CITY_QUAY,HIGH_STREET\n08:00:05,3,\n08:02:05,4,1\n', {
    name: 'bikes_2017-02-01.csv',
    stations,
  });
  expect(
    rows.map(({ timestamp, station, bicycles, locks, lat }) => [timestamp, station, bicycles, locks, lat]),
  ).toEqual([
    ['2017-02-01T08:00:05+01:00', '42', 3, null, 53.3],
    ['2017-02-01T08:02:05+01:00', '42', 4, null, 53.3],
    ['2017-02-01T08:02:05+01:00', 'HIGH_STREET', 1, null, null],
  ]);
});

describe('snapshots', () => {
  const snapshot = (last_updated) => JSON.stringify(status([rack('a'), rack('c')], { last_updated }));
  const list = JSON.stringify({ data: { stations: STATION_LIST } });

  it('in an archive find a list that comes after them, and a broken member is named and skipped', async () => {
    const archive = gzipSync(
      await tarOf({
        '1.json': snapshot(1726209000),
        '2.json': '404 Not Found',
        '3.json.gz': gzipSync(snapshot(1726209060)),
        'z/list.json': list,
      }),
    );
    const { rows, summary } = await imported(archive, { name: 'all.tar.gz', timezone: undefined });
    expect(rows.map(({ lat }) => lat)).toEqual([59.911, null, 59.911, null]);
    expect(summary).toMatchObject({
      timezone: 'Europe/Oslo',
      isIncomplete: false,
      skipped: [{ name: expect.stringMatching(/all.tar.gz\/2.json$/) }],
    });
  });

  it('in an archive that is cut short are kept up to the cut, and the import says so', async () => {
    const files = Array.from({ length: 3000 }, (_, n) => [`${n}.json`, snapshot(1726209000 + n)]);
    const whole = gzipSync(await tarOf(Object.fromEntries(files)));
    const { summary } = await imported(whole.subarray(0, Math.floor(whole.length * 0.9)), { name: 'cut.tar.gz' });
    expect([summary.stored > 1000, summary.stored < 6000, summary.isIncomplete]).toEqual([true, true, true]);
  });

  it('take the first list that locates a station, and can be located by importing again', async () => {
    const { store } = await imported(snapshot(1726209000));
    const stations = [
      scratchFile('a.csv', 'station_id,name,lat,lon\na,Nowhere,0,0\nc,First,1,1'),
      scratchFile('b.json', list),
      scratchFile('c.csv', 'id,name,lat,lon\nc,Second,2,2'),
    ];
    await imported(snapshot(1726209000), { store, stations });
    expect((await imported(snapshot(1726209000), { store })).rows.map(({ name, lat }) => [name, lat])).toEqual([
      ['Alder Square', 59.911],
      ['First', 1],
    ]);
  });

  it('with no time of their own are dated by their names', async () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, '2024-09-13'));
    const place = { uid: 1, name: 'A', lat: 51.1, lng: 17, bikes: 2, free_racks: 3 };
    writeFileSync(
      join(folder, '2024-09-13', '0830.json'),
      JSON.stringify({ countries: [{ cities: [{ places: [place] }] }] }),
    );
    expect((await imported('', { paths: [folder] })).rows).toMatchObject([
      { timestamp: '2024-09-13T08:30:00+02:00', bicycles: 2, locks: 3 },
    ]);
  });
});

it('a list of records too large to parse at once is streamed', async () => {
  const rows = Array.from({ length: 14_000 }, (_, n) => ({
    timestamp: 1726209000 + n,
    station: 'a',
    bicycles: n % 9,
    note: '}"]\\'.repeat(200),
  }));
  expect((await imported(JSON.stringify({ about: 'x', rows }), { dryRun: true })).summary).toMatchObject({
    stored: 14_000,
    rejected: 0,
    skippedCount: 0,
  });
});

it.each(['csv', 'excel', 'json'])('an export as %s imports as the same observations', async (format) => {
  const names = ['=SUM(A1)', "'=already", 'Quote " and, comma; \n line', 'Văn Hiến 😀', undefined];
  const store = await cityWith([
    ...names.map((name, n) =>
      seen(n === 0 ? '-1' : `00${n}`, '2024-10-27T00:30:00Z', n, 5, {
        name,
        ebikes: n,
        capacity: 20,
        disabledLocks: 1,
        location: { lat: -33.4, lon: -70.123456789012 },
      }),
    ),
    seen('x', '2024-10-27T01:30:00Z', 0, undefined, { location: undefined, installed: false, renting: false }),
  ]);
  const text = await reportText(store, 'city', 'observations', {}, format);
  expect((await imported(text)).rows).toEqual(await rowsOf(store, 'city', 'observations'));
});

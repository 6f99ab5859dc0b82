import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseTime } from '@/ingest/common/times';
import { csvOf, inventedRows, readAsImport } from '../support/layouts';
import { scratchFolder } from '../support/scratch';

const ROWS = inventedRows();
const groups = (field, rows = ROWS) =>
  [...new Set(rows.map((r) => r[field]))].map((key) => rows.filter((r) => r[field] === key));
const [POLLS, SERIES] = [groups('time'), groups('id')];
const FEW = POLLS.slice(0, 3);
const meant = (rows = ROWS) =>
  rows.map((r) => ({ timestamp: r.instant, station: r.id, bicycles: r.bikes, locks: r.docks }));
const table = (header, cells, rows = ROWS) => csvOf(header, rows, cells);
const rack = (r) => ({ id: r.id, bikes: r.bikes, slots: r.docks });
const racks = (rows) => JSON.stringify(rows.map(rack));
const rowsOf = async (content, options) => (await readAsImport(content, options)).rows;

/** Reads a folder of `[name, content, modified]`. */
function readFolder(files, options) {
  const folder = scratchFolder();
  for (const [name, content, modified] of files) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    if (modified) utimesSync(path, new Date(modified), new Date(modified));
  }
  return rowsOf('', { paths: [folder], ...options });
}

describe('the right rows come from', () => {
  const nested = 'time,id,main.stands,main.bikes,total.bikes';
  it.each(
    Object.entries({
      'free docks under the header of the capacity': table('time,id,bikes,bike_stands', (r) => [
        r.time,
        r.id,
        r.bikes,
        r.docks,
      ]),
      'bikes of a part of the station and of the whole': table(nested, (r) => [
        r.time,
        r.id,
        r.docks,
        Math.min(r.bikes, 3),
        r.bikes,
      ]),
      'two kinds of e-bikes': table('time,id,bike,ebike,ebike_with_seat,free_docks', (r) => [
        r.time,
        r.id,
        r.plain,
        Math.ceil(r.ebikes / 2),
        Math.floor(r.ebikes / 2),
        r.docks,
      ]),
      'bikes that are "non-electric"': table('time,id,non_ebikes,ebikes,free_docks', (r) => [
        r.time,
        r.id,
        r.plain,
        r.ebikes,
        r.docks,
      ]),
      'docks of two kinds': table('time,id,bikes,nbFreeDock,nbFreeEDock', (r) => [
        r.time,
        r.id,
        r.bikes,
        r.id % 2 ? r.docks : 0,
        r.id % 2 ? 0 : r.docks,
      ]),
      'rows with the time at which they were loaded': table('ingested_at,last_updated,id,bikes,slots', (r, i) => [
        1_730_000_000 + i,
        r.instant,
        r.id,
        r.bikes,
        r.docks,
      ]),
      'rows with the end of their span': table('valid_to,valid_from,id,bikes,slots', (r) => [
        r.instant + 600_000,
        r.instant,
        r.id,
        r.bikes,
        r.docks,
      ]),
      ...Object.fromEntries(
        Object.entries({
          time: (hour, minute) => hour * 10_000 + minute * 100,
          minute: (hour, minute) => hour * 60 + minute,
          hour: (hour, minute) => (hour + minute / 60).toFixed(4),
        }).map(([header, write]) => [
          `a time of day such as ${write(8, 10)}`,
          table(`date,${header},id,bikes,slots`, (r) => [
            r.date,
            write(...r.clock.split(':').map(Number)),
            r.id,
            r.bikes,
            r.docks,
          ]),
        ]),
      ),
      'a row of totals after each poll': table(
        'time,station,bikes,slots',
        (r) => [r.time, r.id, r.bikes, r.docks],
        POLLS.flatMap((rows) => [...rows, { ...rows[0], id: 'Total', bikes: 50 }]),
      ),
      'replies kept in a cell': table(
        'fetched,body',
        (rows) => [rows[0].time, `"${racks(rows).replaceAll('"', '""')}"`],
        POLLS,
      ),
      'replies logged after their time': POLLS.map((rows) => `${rows[0].time} ${racks(rows)}`).join('\n'),
      "Python's print of a dictionary": ROWS.map(
        (r) =>
          `{'t': '${r.time}', 'id': '${r.id}', 'bikes': ${r.bikes}, 'slots': ${r.docks}, 'note': "it's", 'x': None}`,
      ).join('\n'),
      'records that each end in a comma': ROWS.map((r) => `${JSON.stringify({ t: r.time, ...rack(r) })},`).join('\n'),
      'a list for each district': POLLS.map((rows) =>
        JSON.stringify({ t: rows[0].time, v: 1, east: rows.slice(0, 4).map(rack), west: rows.slice(4).map(rack) }),
      ).join('\n'),
      'pairs of a time and a count': JSON.stringify(
        SERIES.map((rows) => ({
          id: rows[0].id,
          free_docks: rows.map((r) => [r.instant, r.docks]),
          bikes: rows.map((r) => [r.instant, r.bikes]),
        })),
      ),
      XML: `<?xml version="1.0"?><log>${POLLS.map((rows) => `<poll at="${rows[0].time}">${rows.map((r) => `<station id="${r.id}"><nbBikes>${r.bikes}</nbBikes><nbEmptyDocks>${r.docks}</nbEmptyDocks></station>`).join('')}</poll>`).join('')}</log>`,
    }),
  )('%s', async (_, content) => {
    expect(await rowsOf(content)).toMatchObject(meant());
  });

  it('counts whose zeros are blank, though other blanks stay unknown', async () => {
    const rows = inventedRows(300);
    const blank = (isBlank) =>
      table('time,id,bikes,slots', (r, i) => [r.instant, r.id, isBlank(r, i) ? '' : r.bikes, r.docks], rows);
    expect(await rowsOf(blank((r) => r.bikes === 0))).toMatchObject(meant(rows));
    expect(await rowsOf(blank((_, i) => i % 7 === 3))).toMatchObject(meant(rows.filter((_, i) => i % 7 !== 3)));
  });

  it('a file that was split, with its header in the first part', async () => {
    const part = (header, rows) => table(header, (r) => [r.time, r.id, r.docks, r.bikes], rows);
    const files = [
      ['a.csv', part('time,id,slots,bikes', ROWS.slice(0, 120))],
      ['b.csv', part('', ROWS.slice(120))],
    ];
    expect(await readFolder(files)).toMatchObject(meant());
  });
});

describe('a path', () => {
  it.each([
    ['racks_13-09-2024_HH-MM-00.json'],
    ['09-13-2024 HHMM.json'],
    ['2024/09/13/HH/MM.json'],
    ['date=2024-09-13/hour=HH/minute=MM/data.json'],
    ['2024-09-13/racks_HH-MM.json'],
    ['2024-09-13/EPOCH.json'],
  ])('such as %s dates its snapshot', async (pattern) => {
    const nameOf = ({ clock, instant }) =>
      pattern.replace('HH', clock.slice(0, 2)).replace('MM', clock.slice(3)).replace('EPOCH', instant);
    expect(await readFolder(FEW.map((rows) => [nameOf(rows[0]), racks(rows)]))).toMatchObject(meant(FEW.flat()));
  });

  it('whose date could have the day or the month first needs --date-order', async () => {
    const files = [['03-04-2024_0800.json', racks(POLLS[0])]];
    await expect(readFolder(files)).rejects.toThrow('--date-order');
    expect((await readFolder(files, { dateOrder: 'mdy' }))[0].timestamp).toBe(Date.parse('2024-03-04T07:00Z'));
  });

  it("goes before the stations' own reports, unless its time is only a folder's and far from them", async () => {
    const content = table(
      'id,bikes,slots,last_reported',
      (r, i) => [r.id, r.bikes, r.docks, r.instant - [0, 5, 1, 25, 2, 9][i] * 60_000],
      POLLS[0],
    );
    expect(await readFolder([['20240913T060000.csv', content]])).toMatchObject(meant(POLLS[0]));
    const [oldest] = await readFolder([['backup_20241101_0900/status.csv', content]]);
    expect(oldest.timestamp).toBe(ROWS[0].instant - 25 * 60_000);
  });

  it("with no time leaves it to the file's date, unless that is a copy's", async () => {
    const files = (dateOf) => FEW.map((rows, i) => [`poll${i}.json`, racks(rows), dateOf(rows[0])]);
    expect(await readFolder(files(({ instant }) => instant))).toMatchObject(meant(FEW.flat()));
    await expect(readFolder(files(() => ROWS[0].instant))).rejects.toThrow('those of a copy');
    await expect(readFolder([['2024-01-05.json', racks(POLLS[0]), ROWS[0].instant]])).rejects.toThrow('another day');
  });

  const own = (rows) => table('time,bikes,slots', (r) => [r.time, r.bikes, r.docks], rows);

  it.each(['ID/status.csv', 'station_id=ID/part-0.csv', 'ID_2024-09.csv'])(
    'such as %s names its station',
    async (name) => {
      expect(await readFolder(SERIES.map((rows) => [name.replace('ID', rows[0].id), own(rows)]))).toMatchObject(
        meant(),
      );
    },
  );

  it('that is the same for two stations is refused', async () => {
    const files = SERIES.map((rows) => [`${rows[0].name}/counts.csv`, own(rows)]);
    await expect(readFolder(files)).rejects.toThrow('name each file after its station');
  });
});

describe('an import stops at', () => {
  const usual = (r) => [r.time, r.id, r.bikes, r.docks];
  it.each([
    [
      'counts that stop at a bound',
      table('time,id,bikes', (r) => [r.time, r.id, r.bikes > 4 ? '5+' : r.bikes]),
      'bounds such as "5+"',
    ],
    ['merged cells', table('time,id,bikes', (r, i) => [i % 6 ? '' : r.time, r.id, r.bikes]), 'blank in most rows'],
    [
      'columns that change places',
      `${table('time,id,bikes,slots', usual)}\n${table('time,id,slots,bikes', usual)}`,
      'another order from line 242',
    ],
    [
      'two rows of headers',
      table(',a,a,b,b\n,bikes,slots,bikes,slots', ([a, b]) => [a.time, a.bikes, a.docks, b.bikes, b.docks], POLLS),
      'several columns are headed bikes',
    ],
    [
      "a city's daily riders and weather",
      table(
        'time,season,holiday,humidity,casual,count',
        (r, i) => [r.time, 1, 0, 60 + (i % 9), i % 5, i % 11],
        SERIES[0],
      ),
      '--column bicycles=',
    ],
    [
      'a row for each kind of count',
      table('time,id,field,value', (r) => [r.time, r.id, 'bikes', `${r.bikes}\n${r.time}`, r.id, 'docks', r.docks]),
      'each kind of count in field',
    ],
  ])('%s', async (_, content, message) => {
    await expect(rowsOf(content)).rejects.toThrow(message);
  });

  it('wide tables of bikes and of something else', async () => {
    const wide = (field) =>
      table(`time,${POLLS[0].map(({ id }) => id)}`, (rows) => [rows[0].time, ...rows.map((r) => r[field])], POLLS);
    await expect(
      readFolder([
        ['a.csv', wide('bikes')],
        ['b.csv', wide('docks')],
      ]),
    ).rejects.toThrow('import only the one that counts bikes');
  });
});

describe('a status', () => {
  const read = (header, open, other) =>
    readAsImport(table(`time,id,bikes,${header}`, (r) => [r.time, r.id, r.bikes, r.id === '108' ? other : open]));

  it.each([
    ['etat', 'En fonctionnement', 'En panne'],
    ['state', 'Station on', 'Station off'],
    ['Status', 'aktiv', 'außer Betrieb'],
    ['ServiceStatus', 1, 0],
    ['Activo', 'T', 'F'],
  ])('%s closes a station', async (header, open, closed) => {
    const { rows } = await read(header, open, closed);
    expect(rows.map(({ renting }) => renting)).toEqual(ROWS.map(({ id }) => id !== '108'));
  });

  it('that is not known is named', async () => {
    expect((await read('status', 'bezig', 'stil')).notes).toContain('count as open where status is "stil"');
  });
});

it.each([
  '13. 9. 2024 8:30',
  '13.09.2024 08:30 Uhr',
  '13/09/2024 à 08h30',
  '13 wrz 2024 08:30',
  '13 сентября 2024 г., 08:30',
  '13. syyskuuta 2024 8.30',
  '2024年9月13日(金) 08:30',
  '13/09/2024 8:30 π.μ.',
  'Sep 13, 2024 @ 08:30:00.000',
  '13sep2024 08:30:00',
  '08:30:00 2024-09-13',
  'X2024.09.13.08.30.00',
])('%s is a time', (text) => {
  expect(parseTime(text)).toEqual({ wall: Date.UTC(2024, 8, 13, 8, 30) });
});

it('Finnish November is not taken for March', () => {
  expect(parseTime('5. marraskuuta 2024')).toEqual({ wall: Date.UTC(2024, 10, 5) });
});

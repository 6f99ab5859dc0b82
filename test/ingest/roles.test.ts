import { describe, expect, it } from 'vitest';
import { csvOf, inventedRows, readAsImport } from '../support/layouts';
import { scratchFile } from '../support/scratch';
import { cityWith, seen } from '../support/store';

const ROWS = inventedRows();
const BY_STATION = ROWS.toSorted((a, b) => a.id - b.id);
const table = (header, cells, rows = ROWS) => csvOf(header, rows, cells);
const meant = (fields, rows = ROWS) =>
  rows.map((r) => ({ timestamp: r.instant, station: r.id, bicycles: r.bikes, ...fields(r) }));
const withDocks = (r) => ({ locks: r.docks });
const placed = (r) => ({ name: r.name, location: { lat: r.lat, lon: r.lon } });
const usual = (r) => [r.time, r.id, r.name, r.bikes, r.docks, r.lat, r.lon];
const rowsOf = async (content, options) => (await readAsImport(content, options)).rows;

describe('the roles of columns are found', () => {
  it.each([
    'czas,numer stacji,nazwa,dostępne rowery,wolne stojaki,szerokość,długość',
    'orario,codice_stazione,denominazione,bici_disponibili,stalli_liberi,latitudine,longitudine',
    'data_hora,id_estacao,nome,bicicletas_disponiveis,vagas_livres,lat,lng',
    'tijdstip,stationsnummer,naam,beschikbareFietsen,vrijePlekken,breedtegraad,lengtegraad',
    'aika,asema_id,nimi,pyöriä,vapaat paikat,y,x',
    'Время,Номер станции,Название,Доступно велосипедов,Свободных мест,Широта,Долгота',
    '更新時間,場站代號,場站名稱,可借車輛,可還空位,緯度,經度',
    '取得日時,ポート番号,ポート名,貸出可能台数,返却可能台数,緯度,経度',
    'mday,sno,sna,sbi,bemp,lat,lng',
    'updated,number,label,available,free,lat,lng',
    'when,where,what,used_slots,rest,a,b',
    'q,w,e,bikes,t,u,i',
    'q,w,e,r,free_docks,u,i',
  ])('under %s', async (header) => {
    expect(await rowsOf(table(header, usual))).toMatchObject(meant((r) => ({ ...withDocks(r), ...placed(r) })));
  });

  it.each(
    Object.entries({
      'beside a row number called id': table('id,t,stn,bikes,docks', (r, i) => [i + 1, r.time, r.id, r.bikes, r.docks]),
      'beside a row number, sorted by station': table(
        'id,t,stn,bikes,docks',
        (r, i) => [i + 1, r.time, r.id, r.bikes, r.docks],
        BY_STATION,
      ),
      'beside the index that pandas writes': table(',t,stn,bikes,docks', (r, i) => [i, r.time, r.id, r.bikes, r.docks]),
      "beside a snapshot's id": table('snapshot_id,t,stn,bikes,docks', (r, i) => [
        Math.floor(i / 6),
        r.time,
        r.id,
        r.bikes,
        r.docks,
      ]),
      'where "docks" is the size of the station': table('time,id,bikes,docks,left', (r) => [
        r.time,
        r.id,
        r.bikes,
        r.capacity,
        r.docks,
      ]),
      'where "total bikes" is the size of the station': table('time,id,total_bikes,parked_bikes,free_racks', (r) => [
        r.time,
        r.id,
        r.capacity,
        r.bikes,
        r.docks,
      ]),
      'where bikes are only given by kind': table('time,id,mechanical,electrical,docks', (r) => [
        r.time,
        r.id,
        r.plain,
        r.ebikes,
        r.docks,
      ]),
      'where "bikes" leaves out the e-bikes': table('time,id,nb_bikes,nb_ebikes,nb_free_docks', (r) => [
        r.time,
        r.id,
        r.plain,
        r.ebikes,
        r.docks,
      ]),
      'beside ratios and changes': table('time,id,bike_ratio,bikes_diff,n_bikes,n_docks', (r) => [
        r.time,
        r.id,
        r.bikes / r.capacity,
        0,
        r.bikes,
        r.docks,
      ]),

      "beside the station's own stale time": table('last_reported,zzz,id,bikes,docks', (r) => [
        r.instant / 1000 - r.id * 3,
        r.instant / 1000,
        r.id,
        r.bikes,
        r.docks,
      ]),
      'beside the day of installation': table('installed,time,id,bikes,docks', (r) => [
        '2019-05-01',
        r.time,
        r.id,
        r.bikes,
        r.docks,
      ]),
      'with the time in five columns': table('Year,Month,Day,Hour,Minute,id,bikes,docks', (r) => [
        ...r.date.split('-'),
        ...r.clock.split(':'),
        r.id,
        r.bikes,
        r.docks,
      ]),
      'with the time as 830': table('date,time,id,bikes,docks', (r) => [
        r.date.replaceAll('-', ''),
        Number(r.clock.replace(':', '')),
        r.id,
        r.bikes,
        r.docks,
      ]),
      'with date and time under unknown headers': table('pvm_x,klo,id,bikes,docks', (r) => [
        r.date.split('-').reverse().join('.'),
        r.clock,
        r.id,
        r.bikes,
        r.docks,
      ]),
      'with am and pm in a column': table('date,hour,minute,half,id,bikes,docks', (r) => {
        const [hour, minute] = r.clock.split(':');
        return [r.date, hour % 12 || 12, minute, hour < 12 ? 'AM' : 'PM', r.id, r.bikes, r.docks];
      }),
    }),
  )('%s', async (_, content) => {
    expect(await rowsOf(content)).toMatchObject(meant(withDocks));
  });

  it('with no header, where e-bikes mark the bikes and three flags are those of GBFS', async () => {
    const rows = inventedRows(300);
    const content = table(
      '',
      (r) => [r.instant, r.id, r.docks, r.bikes, r.ebikes, 't', r.bikes === 9 ? 'f' : 't', 't'],
      rows,
    );
    expect(await rowsOf(content)).toMatchObject(
      meant((r) => ({ locks: r.docks, ebikes: r.ebikes, renting: r.bikes !== 9, returning: true }), rows),
    );
  });

  it('where stations have times of their own, and their column an unknown header', async () => {
    const rows = ROWS.map((r, i) => ({ ...r, instant: r.instant + (i % 6) * 1000 }));
    expect(await rowsOf(table('a,b,bikes,d', (r) => [r.instant, r.id, r.bikes, r.docks], rows))).toMatchObject(
      meant(withDocks, rows),
    );
  });

  it.each([
    ['lon,lat under unknown headers', 'p,q', (r) => `${r.lon},${r.lat}`],
    ['headers the wrong way round', 'lat,lon', (r) => `${r.lon},${r.lat}`],
    ['one cell, longitude first', 'p', (r) => `"${r.lon}, ${r.lat}"`],
    ["Python's print of a dict", 'position', (r) => `"{'lat': ${r.lat}, 'lng': ${r.lon}}"`],
    ['well-known text', 'the_geom', (r) => `POINT (${r.lon} ${r.lat})`],
  ])('for coordinates as %s', async (_, header, cell) => {
    const rows = await rowsOf(table(`time,id,name,bikes,${header}`, (r) => [r.time, r.id, r.name, r.bikes, cell(r)]));
    expect(rows).toMatchObject(meant(placed));
  });

  it("in the file's name, for a file of one station or of one moment", async () => {
    const [one, first] = [ROWS.filter(({ id }) => id === '101'), ROWS.slice(0, 6)];
    expect(
      await rowsOf(
        table('time,bikes,slots', (r) => [r.time, r.bikes, r.docks], one),
        { name: '101.csv' },
      ),
    ).toMatchObject(meant(withDocks, one));
    expect(
      await rowsOf(
        table('id,bikes,slots', (r) => [r.id, r.bikes, r.docks], first),
        { name: 'racks_20240913_0800.csv' },
      ),
    ).toMatchObject(meant(withDocks, first));
  });

  it('in a station list whose headers are unknown', async () => {
    const list = table('lp,kod_x,opis,gx,gy', (r, i) => [i + 1, r.id, r.name, r.lon, r.lat], ROWS.slice(0, 6));
    const stations = [scratchFile('list.csv', list)];
    expect(
      await rowsOf(
        table('time,id,bikes', (r) => [r.time, r.id, r.bikes]),
        { stations },
      ),
    ).toMatchObject(meant(placed));
  });
});

describe('an import stops, and its message names the flag that gives the right rows', () => {
  it.each([
    [
      'bikes and docks that look alike',
      table('t,s,a,b', (r) => [r.time, r.id, r.docks, r.bikes]),
      '--column bicycles=b',
      ['bicycles=b'],
    ],
    [
      'the same with no header',
      table('', (r) => [r.time, r.id, r.bikes, r.docks]),
      '--column bicycles=3',
      ['bicycles=3'],
    ],
    [
      'one count that could be anything',
      table('time,station,value', (r) => [r.time, r.id, r.bikes]),
      '--column bicycles=',
      ['bicycles=value'],
    ],
    [
      'two kinds of bikes that it does not know',
      table('time,station,bikes_red,bikes_blue', (r) => [r.time, r.id, r.plain, r.ebikes]),
      '--column bicycles=bikes_red+bikes_blue',
      ['bicycles=bikes_red+bikes_blue'],
    ],
    [
      'averages',
      table('time,station,bikes,last', (r) => [r.time, r.id, r.bikes + 0.25, r.bikes]),
      'averages or ratios',
      ['bicycles=last'],
    ],
    [
      'minutes under an unknown header',
      table('date,hour,mm_,station,bikes', (r) => [r.date, ...r.clock.split(':'), r.id, r.bikes]),
      '--column minute=',
      ['minute=mm_'],
    ],
  ])('%s', async (_, content, message, columns) => {
    await expect(rowsOf(content)).rejects.toThrow(message);
    expect(await rowsOf(content, { columns })).toMatchObject(meant(() => ({})));
  });

  it('ids that start again in each town, where stations have times of their own', async () => {
    const content = table('last_update,contract,number,bikes,lat,lon', (r, i) => [
      r.instant + (i % 6) * 1000,
      i % 6 < 3 ? 'north' : 'south',
      i % 3,
      r.bikes,
      i % 6 < 3 ? 59.91 : 58.15,
      8.01,
    ]);
    await expect(rowsOf(content)).rejects.toThrow('--column station=number+contract');
  });

  it('ids that start again in each town', async () => {
    const content = table('time,town,station_id,bikes', (r, i) => [
      r.time,
      i % 6 < 3 ? 'north' : 'south',
      i % 3,
      r.bikes,
    ]);
    await expect(rowsOf(content)).rejects.toThrow('--column station=station_id+town');
    expect((await readAsImport(content, { columns: ['station=station_id+town'] })).summary.stations).toBe(6);
  });
});

it('a table with no rows is no fault beside one that has some', async () => {
  const paths = [scratchFile('a.csv', 'time,id,bikes\n'), scratchFile('b.csv', 'time,id,bikes\n2024-09-13 08:00,1,2')];
  expect((await readAsImport('', { paths })).summary).toMatchObject({ stored: 1, skippedCount: 0 });
});

describe('a wide table', () => {
  const polls = Array.from({ length: 40 }, (_, i) => ROWS.slice(i * 6, i * 6 + 6));
  const [stations] = polls;
  const total = (rows) => rows.reduce((sum, { bikes }) => sum + bikes, 0);

  it('with a column for each station leaves out the row number, the sum and the weather', async () => {
    const content = csvOf(`n,time,${stations.map(({ id }) => id)},yht,temp`, polls, (rows, i) => [
      i,
      rows[0].time,
      ...rows.map(({ bikes }) => bikes),
      total(rows),
      11.5,
    ]);
    const { rows, notes } = await readAsImport(content);
    expect([rows, notes]).toMatchObject([meant(() => ({})), expect.stringContaining('yht, temp')]);
  });

  it('may have bikes and docks for each station', async () => {
    const header = `time,${stations.flatMap(({ id }) => [`${id}_bikes`, `${id}_free_docks`])}`;
    expect(
      await rowsOf(csvOf(header, polls, (rows) => [rows[0].time, ...rows.flatMap((r) => [r.bikes, r.docks])])),
    ).toMatchObject(meant(withDocks));
  });

  it.each([
    ['time', 'whole times'],
    ['clock', 'times of day beside a date'],
  ])('with a column for each %s (%s) leaves out the row of sums', async (field) => {
    const header = `date,id,name,lat,lon,${polls.map(([r]) => r[field])}`;
    const content = csvOf(header, stations, (r, i) => [
      r.date,
      r.id,
      r.name,
      r.lat,
      r.lon,
      ...polls.map((rows) => rows[i].bikes),
    ]);
    expect(await rowsOf(`${content}\n2024-09-13,0,yht,,,${polls.map(total)}`)).toMatchObject(meant(placed));
  });

  it('is not taken for bikes if its name says docks', async () => {
    await expect(rowsOf('time,Alder,Birch\n2024-09-13 08:00,1,2\n', { name: 'free_docks.csv' })).rejects.toThrow(
      'counts docks',
    );
  });
});

describe('a station', () => {
  const harbour = { name: 'Harbour', location: { lat: 59.91, lon: 10.75 } };

  it('that is already known is found by its name, or by its id without the zeros', async () => {
    const store = await cityWith([seen('007', '2024-09-03T08:00:00Z', 5, 5, harbour)]);
    for (const content of ['time,name,bikes\n2024-09-13 08:00,HARBOUR,4', 'time,station,bikes\n2024-09-13 08:00,7,4'])
      expect(await rowsOf(content, { store })).toMatchObject([{ station: '007', location: harbour.location }]);
  });

  it('is not guessed from a name that two places have', async () => {
    const store = await cityWith([
      seen('1', '2024-09-03T08:00:00Z', 5, 5, harbour),
      seen('2', '2024-09-03T08:00:00Z', 5, 5, { ...harbour, location: { lat: 59.95, lon: 10.7 } }),
    ]);
    expect(await rowsOf('time,name,bikes\n2024-09-13 08:00,Harbour,4', { store })).toMatchObject([
      { station: 'Harbour' },
    ]);
  });

  it('is not a bike that nextbike lists in the street', async () => {
    const content = 'time,uid,bikes,spot,bike\n2024-09-13 08:00,1,4,True,False\n2024-09-13 08:00,2,1,False,True';
    expect((await readAsImport(content)).summary).toMatchObject({
      stations: 1,
      reasons: [{ reason: 'a bike in the street, not a station' }],
    });
  });

  it('that is virtual or has no docks has unknown free docks, unless it shows some', async () => {
    const stations = [
      scratchFile('list.csv', 'id,name,capacity,is_virtual_station\nv,V,,true\nz,Z,0,false\ny,Y,0,false\nf,F,3,false'),
    ];
    const content = csvOf('time,id,bikes,free_docks', ['v', 'z', 'y', 'f'], (id) => [
      '2024-09-13 08:00',
      id,
      3,
      id === 'y' ? 2 : 0,
    ]);
    expect((await rowsOf(content, { stations })).map(({ station, locks }) => `${station} ${locks}`)).toEqual([
      'f 0',
      'v undefined',
      'y 2',
      'z undefined',
    ]);
  });

  it('that is virtual and states its room keeps its free docks, unless it has none while there is room', async () => {
    const feed = (stations) => JSON.stringify({ last_updated: 1_726_209_000, data: { stations } });
    const counts = { a: [3, 7], b: [10, 0], c: [3, 0] };
    const list = Object.keys(counts).map((id) => ({
      station_id: id,
      name: id,
      lat: 59.9,
      lon: 10.7,
      capacity: 10,
      is_virtual_station: true,
    }));
    const status = Object.entries(counts).map(([id, [bikes, docks]]) => ({
      station_id: id,
      num_bikes_available: bikes,
      num_docks_available: docks,
    }));
    const rows = await rowsOf(feed(status), { stations: [scratchFile('list.json', feed(list))] });
    expect(rows.map(({ locks }) => locks)).toEqual([7, 0, undefined]);
  });

  it.each([
    ['status', 'OPN', 'CLS'],
    ['in_service', 1, 0],
    ['locked', false, true],
    ['estado', 1, 0],
  ])('is closed by its %s', async (header, open, closed) => {
    const rows = await rowsOf(
      table(`time,id,bikes,${header}`, (r) => [r.time, r.id, r.bikes, r.id === '108' ? closed : open]),
    );
    expect(rows).toMatchObject(meant((r) => ({ renting: r.id !== '108', returning: r.id !== '108' })));
  });
});

describe("an archive's layout", () => {
  const utc = (r) => new Date(r.instant).toISOString().slice(0, 19).replace('T', ' ');

  it("of CityBikes is in UTC, goes by the operator's id, and has more in `extra`", async () => {
    const extra = (r) =>
      `"${JSON.stringify({ uid: r.id, ebikes: r.ebikes, slots: r.capacity, renting: Number(r.bikes > 3) }).replaceAll('"', '""')}"`;
    const cells = (r) => [
      'town',
      `f${r.id}`,
      r.id === '136' ? '' : r.id,
      r.name,
      r.lat,
      r.lon,
      r.bikes,
      r.docks,
      extra(r),
      utc(r),
    ];
    const { rows, summary } = await readAsImport(
      table('tag,id,nuid,name,latitude,longitude,bikes,free,extra,timestamp', cells, BY_STATION),
    );
    expect(summary.history).toBe('changes');
    expect(rows).toMatchObject(
      meant((r) => ({
        ...withDocks(r),
        ...placed(r),
        station: r.id === '136' ? 'f136' : r.id,
        ebikes: r.ebikes,
        capacity: r.capacity,
        renting: r.bikes > 3,
      })),
    );
  });

  it('of bike-sharing-history is in UTC, and goes by names where there are no ids', async () => {
    const byName = meant((r) => ({ ...withDocks(r), ...placed(r), station: r.name }));
    const old = await readAsImport(
      table('station,longitude,latitude,commit_at,skipped_updates,bikes,stands', (r) => [
        r.name,
        r.lon,
        r.lat,
        utc(r),
        0,
        r.bikes,
        r.docks,
      ]),
    );
    expect([old.summary.history, old.rows]).toMatchObject(['changes', byName]);
    const header =
      'city,provider,station_id,name,short_name,external_id,status,git_commit,longitude,latitude,num_bikes_available,num_docks_available,is_renting,committed_at_utc';
    const newer = await readAsImport(
      table(header, (r) => [
        'town',
        'p',
        '',
        r.name,
        '',
        '',
        r.id === '108' ? 'CLOSED' : 'OPEN',
        'ab12',
        r.lon,
        r.lat,
        r.bikes,
        r.docks,
        '',
        utc(r),
      ]),
    );
    expect([newer.summary.history, newer.rows]).toMatchObject([
      'snapshots',
      byName.map((row) => ({ ...row, renting: row.name !== 'Birch Hall' })),
    ]);
  });
});

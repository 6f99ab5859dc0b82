import { describe, expect, it } from 'vitest';
import { inventedRows, readAsImport } from '../support/layouts';
import { scratchFile } from '../support/scratch';
import { BY_STATION, meant, placed, ROWS, rowsOf, table, usual, withDocks } from './invented-table';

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

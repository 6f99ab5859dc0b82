import { describe, expect, it } from 'vitest';
import { csvOf, readAsImport } from '../support/layouts';
import { scratchFile } from '../support/scratch';
import { cityWith, seen } from '../support/store';
import { meant, rowsOf, table } from './invented-table';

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

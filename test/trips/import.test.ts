import { describe, expect, test } from 'vitest';
import { openStore, report, rowsOf } from '../support/store';
import { fileWith, HEADER, importTrips, SMALL_CITY, storedTrips, trip } from './support';

const ONE_TRIP = { at: '2024-09-14T06:05:00Z', station: '7', endStation: '12', seconds: 600 };
const stationsOf = (store) =>
  Object.fromEntries(store.trips.stations.list('city').map(({ id, ...rest }) => [id, rest]));

describe('layouts', () => {
  // biome-ignore format: a table
  test.each([
    ['minutes', 'duration,start_time,end_time,start_station,end_station', '10,2024-09-14 08:05,2024-09-14 08:15,7,12'],
    ['milliseconds under a header that says seconds', 'Start date,End date,Start station number,End station number,Duration (sec)', '14/09/2024 08:05,14/09/2024 08:15,7,12,600000'],
    ['the end before the start', 'Duration,End Date,EndStation Id,Start Date,StartStation Id', '600,9/14/2024 8:15,12,9/14/2024 8:05,7'],
    ['no end time', 'unplug_hourTime,idunplug_base,idunplug_station,idplug_base,idplug_station,travel_time', '2024-09-14T08:05:00+0200,3,7,21,12,600'],
    ['a duration in words', 'Start,From station,To station,Duration', '2024-09-14 08:05,7,12,0h 10m 0s'],
    ['a duration as a clock', 'StartHub,StartDate,StartTime,EndHub,EndDate,EndTime,Duration', '7,9/14/2024,8:05,12,9/14/2024,8:15,0:10:00'],
    ['epoch milliseconds', 'STARTSTATIONID,ENDSTATIONID,STARTTIMEMS,ENDTIMEMS', '7,12,1726293900000,1726294500000'],
    ['Spanish, with dates apart', 'Genero_Usuario,Edad_Usuario,Bici,Ciclo_Estacion_Retiro,Fecha_Retiro,Hora_Retiro,Ciclo_EstacionArribo,Fecha Arribo,Hora_Arribo', 'M,31,8123,7,14/09/2024,8:05:00,12,14/09/2024,8:15:00'],
    ['Spanish, with no word for a station', 'Viaje_Id,Usuario_Id,Año_de_nacimiento,Inicio_del_viaje,Fin_del_viaje,Origen_Id,Destino_Id', '901,77,1990,2024-09-14 08:05:00,2024-09-14 08:15:00,7,12'],
    ['Korean, with docks', '자전거번호,대여일시,대여 대여소번호,대여거치대,반납일시,반납대여소번호,반납거치대,이용시간,이용거리', 'SPB-1,2024-09-14 08:05:00,7,2,2024-09-14 08:15:00,12,9,10,1500'],
    ['Polish', 'UID wynajmu;Numer roweru;Data wynajmu;Data zwrotu;Stacja wynajmu;Stacja zwrotu;Czas trwania', '5;57001;2024-09-14 08:05:00;2024-09-14 08:15:00;7;12;10'],
    ['German', 'Ausleihe;Rückgabe;Ausleihstation;Rückgabestation', '14.09.2024 08:05;14.09.2024 08:15;7;12'],
    ['French', "Date de départ;Borne de départ;Date d'arrivée;Borne d'arrivée;Durée", '14/09/2024 08:05;7;14/09/2024 08:15;12;600'],
  ])('%s', async (_, header, row) => {
    expect(await storedTrips((await importTrips([header, row])).store)).toEqual([ONE_TRIP]);
  });

  const sixty = Array.from({ length: 60 }, (_, i) => {
    const at = (minute) => new Date(Date.UTC(2024, 8, 14, 8, minute, 7)).toISOString().slice(0, 19);
    return {
      from: (i % 6) + 1,
      to: ((i * 5 + 2) % 6) + 1,
      start: at(i * 3),
      end: at(i * 3 + 5 + (i % 9)),
      bike: 900 + (i % 37),
    };
  });

  test('headers in an unknown language are read by their values, and the guess is told', async () => {
    const rows = sixty.map(({ from, to, start, end, bike }) =>
      [bike, start, from, `Gata ${from}`, end, to, `Gata ${to}`].join(),
    );
    const { store, notes } = await importTrips(['hjól,upphaf,hvaðan,heiti a,lok,hvert,heiti b', ...rows]);
    expect((await storedTrips(store))[0]).toEqual({
      at: '2024-09-14T06:00:07Z',
      station: '1',
      endStation: '3',
      seconds: 300,
    });
    expect(stationsOf(store)[3].name).toBe('Gata 3');
    expect(notes).toContain('"hvaðan" is taken for it');
  });

  test('--column overrules what is found', async () => {
    const lines = ['when,p,q,start_station_id', '2024-09-14 08:05,12,7,99'];
    const { store } = await importTrips(lines, { columns: ['startStation=q', 'endStation=2'] });
    expect(await storedTrips(store)).toEqual([{ ...ONE_TRIP, seconds: undefined }]);
  });

  test('counts with two times are not taken for trips', async () => {
    const rows = sixty.map(({ from, start, end }, i) => [from, start, end, (i * 7) % 11, 10 - ((i * 7) % 11)].join());
    const { store } = await importTrips(
      ['station,last_reported,timestamp,available_rent_bikes,available_return_bikes', ...rows],
      {
        columns: ['bicycles=4', 'locks=5'],
        snapshots: true,
      },
    );
    expect(await store.trips.extent('city')).toBeUndefined();
    expect(await rowsOf(store, 'city', 'observations')).toHaveLength(60);
  });

  test.each([
    ['date,start_station_id,end_station_id', '2024-09-14,7,12', /no time of day.*--column startTime/],
    ['start_time,start_station_id,end_station_id,count', '2024-09-14 08:00,7,12,5', /a row for each trip/],
    ['start_time,start_station_id,end_station_id', '03/04/2024 08:00,7,12', /--date-order/],
  ])('%s is refused with its cause', async (header, row, cause) => {
    const store = openStore();
    await expect(importTrips([header, row], { store })).rejects.toThrow(cause);
    expect(store.systems.list()).toEqual([]);
  });
});

describe('times', () => {
  const header = 'start_time,end_time,start_station_id,end_station_id';
  const startsOf = async (...given) => (await storedTrips((await importTrips(...given)).store)).map(({ at }) => at);

  test("neighbouring days, or the file's name, settle whether the day or the month is first", async () => {
    expect(await startsOf([header, '05/03/2023 23:59,06/03/2023 00:10,1,2'])).toEqual(['2023-03-05T22:59:00Z']);
    expect(await startsOf([header, '05/03/2023 23:59,05/04/2023 00:10,1,2'])).toEqual(['2023-05-03T21:59:00Z']);
    expect(await startsOf([header, '10/01/2016 09:00,10/01/2016 09:10,1,2'], { name: '10Jan16.csv' })).toEqual([
      '2016-01-10T08:00:00Z',
    ]);
  });

  test('a trip across a change of the clocks has its true length, and none is lost', async () => {
    const { store, notes } = await importTrips([
      header,
      '2024-03-31 01:55,2024-03-31 03:05,1,2',
      '2024-03-31 02:30,2024-03-31 03:40,1,2',
      '2024-10-27 02:55,2024-10-27 02:05,1,2',
    ]);
    expect((await storedTrips(store)).map(({ at, seconds }) => [at, seconds])).toEqual([
      ['2024-03-31T00:55:00Z', 600],
      ['2024-03-31T01:30:00Z', 600],
      ['2024-10-27T00:55:00Z', 600],
    ]);
    expect(notes).toContain('--times-in UTC');
  });

  test('an end with only a time of day may be past midnight', async () => {
    const { store } = await importTrips([
      'date,start_time,end_time,from_station,to_station',
      '2024-09-14,23:55,00:05,7,12',
    ]);
    expect((await storedTrips(store))[0].seconds).toBe(600);
  });

  test('only a bad start rejects a row; a bad end leaves its length unknown', async () => {
    const good = Array.from({ length: 10 }, (_, i) => `2024-09-14 08:0${i},2024-09-14 08:30,1,2`);
    const { store, summary } = await importTrips([
      header,
      ...good,
      'soon,2024-09-14 09:00,1,2',
      '2024-09-14 09:00,2024-09-14 08:00,1,',
      '2024-09-14 09:01,,1,2',
    ]);
    expect(summary).toMatchObject({ read: 13, stored: 12, rejected: 1 });
    expect(summary.reasons[0].examples[0]).toContain('line 12');
    expect((await storedTrips(store)).slice(10).map(({ seconds }) => seconds)).toEqual([undefined, undefined]);
  });

  test('--from and --to limit the import, and a dry run stores nothing', async () => {
    expect(await startsOf(SMALL_CITY, { from: '2024-09-03', to: '2024-09-03' })).toEqual(['2024-09-03T06:15:00Z']);
    const { store, summary } = await importTrips(SMALL_CITY, { dryRun: true });
    expect([summary.stored, store.systems.list()]).toEqual([9, []]);
  });
});

describe('identity', () => {
  test('trips that look alike are all stored, and a second import changes nothing', async () => {
    const lines = [HEADER, ...Array(300).fill(trip('2024-09-02T08:05', 10, 'x', 'a'))];
    const { store, summary } = await importTrips(lines);
    const before = await storedTrips(store);
    expect([summary.stored, before.length]).toEqual([300, 300]);
    expect((await importTrips(lines, { store })).summary).toMatchObject({ stored: 0, repeated: 300 });
    expect(await storedTrips(store)).toEqual(before);
  });

  test('files that overlap count a trip once, in whatever order they have it', async () => {
    const [, ...rows] = SMALL_CITY;
    const { store } = await importTrips([HEADER, ...rows.slice(0, 6)]);
    expect((await report(store, 'city', 'trips')).facts.trips).toBe(6);
    await importTrips([HEADER, ...rows.slice(1).reverse()], { store });
    expect((await report(store, 'city', 'trips')).facts.trips).toBe(9);
  });

  test("the bike's number tells apart like trips in two files", async () => {
    const lines = (bike) => ['start_time,start_station_id,end_station_id,bike_id', `2024-09-14 08:05,7,12,${bike}`];
    const { store } = await importTrips(lines(1));
    await importTrips(lines(2), { store });
    expect(await storedTrips(store)).toHaveLength(2);
  });
});

describe('stations and riders', () => {
  const list = () => fileWith('stations.csv', ['id,name,lat,lon', '007,Harbour,60.01,10.01', '012,Market,60.02,10.02']);

  test('a list gives back lost zeros, names and places', async () => {
    const { store } = await importTrips(['start_time,start_station_id,end_station_id', '2024-09-14 08:05,7,12.0'], {
      stations: [list()],
    });
    expect(await rowsOf(store, 'city', 'trips')).toMatchObject([
      { station: '007', name: 'Harbour', lat: 60.01, departures: 1 },
      { station: '012', name: 'Market', arrivals: 1 },
    ]);
  });

  test('importing again with a list locates stations that have only names, and adds no trip', async () => {
    const lines = ['start_time,start_station,end_station', '2024-09-14 08:05,HARBOUR,Market'];
    const { store } = await importTrips(lines);
    await importTrips(lines, { store, stations: [list()] });
    expect(await rowsOf(store, 'city', 'trips')).toMatchObject([
      { lat: 60.01, departures: 1 },
      { lat: 60.02, arrivals: 1 },
    ]);
  });

  test('ids that differ by zeros are one station, unless one file names them differently', async () => {
    const header = 'start_time,start_station_id,start_station_name,end_station_id,end_station_name';
    const { store } = await importTrips([
      header,
      '2024-09-14 08:05,61.10,Pier,61.1,Pier',
      '2024-09-14 08:06,01,Park,1,Zoo',
    ]);
    expect(Object.keys(stationsOf(store)).sort()).toEqual(['01', '1', '61.10']);
  });

  test('a station that has moved is where it stood in the range', async () => {
    const lines = (day, lat) => [HEADER, `${day} 08:00,${day} 08:10,a,b,${lat},10,60,10,member`];
    const { store } = await importTrips(lines('2024-09-02', 60.5));
    await importTrips(lines('2023-09-02', 60.1), { store });
    const latOf = async (range) => (await rowsOf(store, 'city', 'trips', range))[0].lat;
    expect([await latOf({ to: '2023-12-31' }), await latOf({})]).toEqual([60.1, 60.5]);
  });

  test('nothing about a rider is stored but member or casual', async () => {
    const { store } = await importTrips([
      'user_id,member_birth_year,member_gender,zip_code,user_type,rideable_type,started_at,ended_at,start_station_id,end_station_id',
      'u-991,1984,Female,0150,Subscriber,electric_bike,2024-09-14 08:05,2024-09-14 08:15,7,12',
    ]);
    expect(await storedTrips(store)).toEqual([{ ...ONE_TRIP, rider: 'member', bike: 'electric' }]);
  });

  test('an end in the street keeps its place, to about ten metres', async () => {
    const { store } = await importTrips([HEADER, '2024-09-14 08:05,2024-09-14 08:15,7,,60,10,60.123456,10.1,casual']);
    expect((await storedTrips(store))[0]).toMatchObject({ station: '7', endPlace: { lat: 60.1235, lon: 10.1 } });
  });

  test('the time zone comes from the coordinates, and is asked for if there are none', async () => {
    expect((await importTrips(SMALL_CITY, { timezone: undefined })).summary.timezone).toBe('Europe/Oslo');
    const lines = ['start_time,start_station_id,end_station_id', '2024-09-14 08:05,7,12'];
    await expect(importTrips(lines, { timezone: undefined })).rejects.toThrow('--timezone');
  });
});

import { describe, expect, test } from 'vitest';
import { Durations } from '@/analytics/trips/durations';
import { joinStations } from '@/store/trips/join';
import { addObservations, cityWith, metresNorth, report, reportText, rowsOf, seen } from '../support/store';
import { HEADER, importTrips, SMALL_CITY, trip } from './support';

const smallCity = async () => (await importTrips(SMALL_CITY, { centre: '60,10' })).store;
const lines = async (...asked) => (await reportText(...asked)).trim().split('\r\n');

describe('the trips report', () => {
  test('by station', async () => {
    const store = await smallCity();
    expect(await lines(store, 'city', 'trips')).toEqual([
      'station,name,departures,arrivals,median_minutes,zone,lat,lon',
      'a,,2,4,6.25,inside,60,10',
      'b,,0,1,,inside,60.002,10',
      'x,,5,1,10.00,outside,60.02,10',
      'y,,1,2,20.00,outside,60.03,10',
    ]);
    const { facts, notes } = await report(store, 'city', 'trips');
    expect(facts).toMatchObject({ trips: 9, days: 3, streetStarts: 1, streetEnds: 1, unjoined: null });
    expect(notes.join()).toContain('1 trip began and 1 ended at no station');
    expect(await rowsOf(store, 'city', 'trips', { station: 'a' })).toMatchObject([{ departures: 2, arrivals: 4 }]);
  });

  test('by pair, busiest first, saying when some are left out', async () => {
    const store = await smallCity();
    const pairs = async (more) =>
      (await rowsOf(store, 'city', 'trips', { by: 'pair', ...more })).map(
        (row) => `${row.station}${row.end_station} ${row.trips} ${row.median_minutes}`,
      );
    expect(await pairs()).toEqual(['xa 3 10', 'aa 1 0.5', 'ax 1 12', 'xy 1 4', 'yb 1 20']);
    expect(await pairs({ station: 'x', 'from-hour': 8, 'to-hour': 9 })).toEqual(['xa 3 10']);
    expect(await pairs({ top: 2 })).toEqual(['xa 3 10', 'aa 1 0.5']);
    expect((await report(store, 'city', 'trips', { by: 'pair', top: 2 })).notes.join()).toContain('2 pairs of 5');
  });

  test('a day counts only for those of its hours that the record and the range cover', async () => {
    const lines = ['02T08:05', '03T08:05', '04T00:20'].map((start) => trip(`2024-09-${start}`, 5, 'x', 'a'));
    const { store } = await importTrips([HEADER, ...lines]);
    const daysAt = async (more) =>
      (await rowsOf(store, 'city', 'trips', { by: 'hour', ...more })).flatMap(({ hour, days }) =>
        [0, 7, 8, 23].includes(hour) ? days : [],
      );
    expect(await daysAt({})).toEqual([2, 1, 2, 2]);
    expect(await daysAt({ to: '2024-09-03T09:00' })).toEqual([1, 1, 2, 1]);
  });

  test("by the city's days and hours, into the zone and out of it", async () => {
    const store = await smallCity();
    expect(await lines(store, 'city', 'trips', { by: 'day' })).toEqual([
      'date,weekday,trips,median_minutes,inbound,outbound,inside,outside',
      '2024-09-02,1,7,10.00,4,1,1,1',
      '2024-09-03,2,1,30.00,1,0,0,0',
      '2024-09-07,6,1,600.00,0,1,0,0',
    ]);
    expect((await rowsOf(store, 'city', 'trips', { by: 'hour' }))[8]).toMatchObject({
      hour: 8,
      inbound: 5,
      outbound: 0,
      days: 3,
    });
    const week = await rowsOf(store, 'city', 'trips', { by: 'hour-of-week' });
    expect([week.length, week[8], week[9].trips]).toMatchObject([72, { weekday: 1, hour: 8, trips: 4, days: 1 }, 0]);
    expect((await rowsOf(store, 'city', 'trips', { by: 'day', radius: 2500 }))[0]).toMatchObject({
      inbound: 1,
      inside: 5,
    });
  });

  test.each([
    [{ from: '2024-09-02T08:05', to: '2024-09-02T08:50' }, 3],
    [{ days: 'weekends' }, 1],
    [{ only: 'inside' }, 3],
    [{ 'from-hour': 23, 'to-hour': 1 }, 2],
    [{ 'min-minutes': 1, 'max-minutes': 30 }, 7],
    [{ rider: 'casual' }, 2],
    [{ from: '2025-01-01' }, 0],
  ])('%o leaves %i', async (parameters, count) => {
    const rows = await rowsOf(await smallCity(), 'city', 'trips', { by: 'day', ...parameters });
    expect(rows.reduce((sum, { trips }) => sum + trips, 0)).toBe(count);
  });

  test('a median is exact, however many durations there are', () => {
    for (const [count, spread] of [
      [5, 100],
      [999, 9000],
      [1000, 9000],
      [5001, 3000],
      [4000, 50_000],
    ]) {
      const seconds = Array.from({ length: count }, (_, i) => (i * 7919) % spread);
      const durations = new Durations();
      for (const each of [...seconds, -1]) durations.add(each);
      seconds.sort((a, b) => a - b);
      expect(durations.medianMinutes()).toBe((seconds[(count - 1) >> 1] + seconds[count >> 1]) / 120);
    }
  });
});

describe('trips and counts together', () => {
  const idsOf = (joined) => Object.fromEntries([...joined].map(([id, station]) => [id, station.id]));
  const counted = ['Harbour', 'Market', 'Zoo'].map((name, i) => ({
    id: `00${i + 1}`,
    name,
    location: metresNorth(i * 1000),
  }));

  test('stations join by id, name or place', () => {
    const own = [
      { id: '1' },
      { id: 'M', name: 'MARKET' },
      { id: 'Z', location: metresNorth(2010) },
      { id: '9', location: metresNorth(500) },
    ];
    expect(idsOf(joinStations(own, counted))).toEqual({ 1: '001', M: '002', Z: '003' });
  });

  test('ids of another numbering are not believed', () => {
    const own = [{ id: '1', name: 'Zoo' }, { id: '2', name: 'Castle' }, { id: '3' }];
    expect(idsOf(joinStations(own, counted))).toEqual({ 1: '003' });
  });

  const polls = (station, metres, counts) =>
    counts.map((bicycles, i) =>
      seen(station, Date.parse('2024-09-02T06:00Z') + i * 300_000, bicycles, 30 - bicycles, {
        location: metresNorth(metres),
      }),
    );
  // A van takes ten bikes from one station at 08:20 and leaves them at the other.
  const observations = [...polls('far', 2224, [20, 20, 18, 18, 8, 8, 8]), ...polls('near', 0, [5, 5, 5, 5, 7, 17, 17])];
  const rides = [
    HEADER,
    trip('2024-09-02T08:06', 10, 'x', 'a'),
    trip('2024-09-02T08:07', 10, 'x', 'a'),
    trip('2024-09-02T08:10', 5, 'y', 'y'),
    trip('2024-09-02T12:00', 5, 'x', 'a'),
  ];

  test.each(['trips', 'counts'])(
    'the vans moved what trips do not explain, with the %s imported first',
    async (first) => {
      const { store } = await importTrips(rides, first === 'counts' ? { store: await cityWith(observations) } : {});
      if (first === 'trips') await addObservations(store, observations);
      expect((await report(store, 'city', 'trips')).facts.unjoined).toBe(1);
      const { rows, notes } = await report(store, 'city', 'vans');
      expect(rows).toMatchObject([
        { station: 'far', recorded_trips: 2, estimated_trips: 2, vans_out: 10, vans_in: 0 },
        { station: 'near', recorded_trips: 0, estimated_trips: 0, vans_out: 0, vans_in: 10 },
      ]);
      expect(notes.join()).toContain('1 station of the trips that could not be joined');
    },
  );

  test('without both, the comparison says what it needs', async () => {
    expect(await report(await smallCity(), 'city', 'vans')).toMatchObject({
      rows: [],
      notes: [expect.stringContaining('needs both')],
    });
  });
});

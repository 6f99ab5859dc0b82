import { describe, expect, it } from 'vitest';
import { classify } from '@/analytics/reports/station-types';
import { cityWith, metresNorth, report, rowsOf, seen } from '../support/store';

/** A station's bikes in a rack of ten, every half hour from `start`. Null leaves that poll out. */
const series = (station, start, counts, more) =>
  counts.flatMap((bikes, n) =>
    bikes === null ? [] : seen(station, Date.parse(start) + n * 1_800_000, bikes, 10 - bikes, more),
  );
const times = (count, value) => Array.from({ length: count }, () => value);

const minutes = async (store, parameters) =>
  (await rowsOf(store, 'city', 'outages', parameters)).map((row) => [
    row.observed_minutes,
    row.empty_minutes,
    row.full_minutes,
  ]);
const episodes = async (store, parameters) =>
  (await rowsOf(store, 'city', 'episodes', parameters)).map(
    ({ kind, start, end, minutes }) => `${kind} ${start.slice(11)} ${end.slice(11)} ${minutes}`,
  );

describe('outages', () => {
  it('run unbroken through local and UTC midnight, and stop at the last observation', async () => {
    const store = await cityWith(series('a', '2024-09-02T23:00+02:00', [5, ...times(7, 0), 10, 10]));
    expect(await episodes(store)).toEqual([
      'empty 23:30:00+02:00 03:00:00+02:00 210',
      'full 03:00:00+02:00 03:30:00+02:00 30',
    ]);
    expect(await minutes(store)).toEqual([[270, 210, 30]]);
  });

  it.each([
    ['2024-03-31', 23],
    ['2024-10-27', 25],
  ])('give %s its %i hours', async (date, hours) => {
    const store = await cityWith(series('a', new Date(Date.parse(date) - 86_400_000).toISOString(), times(150, 0)));
    expect(await minutes(store, { from: date, to: date })).toEqual([[hours * 60, hours * 60, 0]]);
    expect(await minutes(store, { days: 'weekends', from: date })).toEqual([[hours * 60, hours * 60, 0]]);
  });

  it('hold over a gap of 90 minutes, but not over a longer one', async () => {
    const store = await cityWith(series('a', '2024-09-02T08:00+02:00', [0, null, null, 0, null, null, null, 0, 0]));
    expect(await episodes(store)).toEqual([
      'empty 08:00:00+02:00 09:30:00+02:00 90',
      'empty 11:30:00+02:00 12:00:00+02:00 30',
    ]);
    expect(await rowsOf(store, 'city', 'gaps')).toEqual([
      { start: '2024-09-02T09:30:00+02:00', end: '2024-09-02T11:30:00+02:00', minutes: 120 },
    ]);
  });

  it('do not count a closed station as empty or full, nor a removed or void one as observed', async () => {
    const at = (clock, ...rest) => seen('a', `2024-09-02T${clock}+02:00`, ...rest);
    const store = await cityWith([
      at('08:00', 0, 9, { renting: false }),
      at('08:10', 9, 0, { returning: false }),
      at('08:20', 0, 9, { installed: false }),
      at('08:30', 0, 0),
      at('08:40', 0, undefined),
      at('08:45', 1, 1),
    ]);
    expect(await minutes(store)).toEqual([[25, 5, 0]]);
  });

  it('are clipped to the second', async () => {
    const store = await cityWith(series('a', '2024-09-02T08:00+02:00', [0, 0, 5, 5]));
    expect(await minutes(store, { from: '2024-09-02T08:45:30', to: '2024-09-02T09:10' })).toEqual([[24.5, 14.5, 0]]);
  });
});

describe('the service level', () => {
  const breaches = async (observations, parameters) =>
    (await rowsOf(await cityWith(observations), 'city', 'service-level', { station: 'a', ...parameters })).map(
      ({ start, breach_minutes, cost }) => [start.slice(11, 16), breach_minutes, cost],
    );
  const out = (station, metres, start, halfHours) =>
    series(station, start, [...times(halfHours, 0), 5, 5], { location: metresNorth(metres) });
  const TEN = '2024-09-02T10:00+02:00';

  it("by New York's rules starts after the grace, and only while the nearest station is out too", async () => {
    const a = out('a', 0, TEN, 8);
    expect(await breaches([...a, ...out('b', 100, '2024-09-02T11:00+02:00', 5), ...out('c', 200, TEN, 0)])).toEqual([
      ['11:00', 90, 75],
    ]);
    expect(await breaches([...a, ...out('b', 100, TEN, 0), ...out('c', 200, TEN, 8)])).toEqual([]);
    expect(await breaches([...a, ...out('b', 100, TEN, 0)], { neighbours: 0, rate: 10 })).toEqual([['10:00', 180, 30]]);
  });

  it('allows longer off peak and at weekends, and the shorter grace once the peak begins', async () => {
    const pair = (start, halfHours) => [...out('a', 0, start, halfHours), ...out('b', 100, start, halfHours)];
    expect(await breaches(pair('2024-09-07T10:00+02:00', 5))).toEqual([['10:00', 30, 25]]);
    expect(await breaches(pair('2024-09-02T06:30+02:00', 5))).toEqual([['06:30', 60, 50]]);
    expect(await breaches(pair(TEN, 6), { from: '2024-09-02T12:00' })).toEqual([['12:00', 60, 50]]);
  });

  it("by the Bay Area's rules needs all within 536 m, or else the three nearest, from 06 to 22", async () => {
    const start = '2024-09-02T21:00+02:00';
    const cluster = (last, halfHours) =>
      [0, 100, 200, 300]
        .flatMap((metres, n) => out('abcd'[n], metres, start, 4))
        .concat(out('e', last, start, halfHours));
    expect(await breaches(cluster(540, 0), { preset: 'bay-area' })).toEqual([['21:00', 50, 50]]);
    expect(await breaches(cluster(530, 0), { preset: 'bay-area' })).toEqual([]);
    expect(
      await breaches([...out('a', 0, start, 4), ...out('b', 100, start, 4), ...out('c', 900, start, 0)], {
        preset: 'bay-area',
      }),
    ).toEqual([]);
  });
});

describe('flows', () => {
  const store = () =>
    cityWith([
      ...series('a', '2024-09-02T08:00+02:00', [5, 4, 1, 10, null, null, null, 2, 4]),
      ...series('b', '2024-09-02T08:00+02:00', [0, 1], { location: metresNorth(900) }),
    ]);
  const flows = async (parameters) =>
    (await rowsOf(await store(), 'city', 'flows', parameters)).map((row) => [
      row.hour ?? row.station,
      row.departures,
      row.arrivals,
      row.rebalanced_in,
    ]);

  it('count falls and rises within the gap limit, with jumps apart', async () => {
    expect(await flows()).toEqual([
      ['a', 4, 2, 9],
      ['b', 0, 1, 0],
    ]);
    expect(await flows({ jump: 9, only: 'inside' })).toEqual([['a', 4, 11, 0]]);
    expect(await flows({ by: 'hour', only: 'inside', 'from-hour': 8, 'to-hour': 10 })).toEqual([
      [8, 1, 0, 0],
      [9, 3, 0, 9],
    ]);
  });

  it('are clipped exactly inside an hour', async () => {
    expect(await flows({ station: 'a', from: '2024-09-02T08:31', to: '2024-09-02T09:30' })).toEqual([['a', 3, 0, 0]]);
  });
});

describe('station types', () => {
  const curve = (night, morning, midday, evening) => [
    ...times(7, night),
    ...times(4, morning),
    ...times(6, midday),
    ...times(7, evening),
  ];
  it.each([
    [curve(0, 0.3, 0, 0), 'mostly empty'],
    [curve(1, 0.7, 1, 1), 'mostly full'],
    [curve(0.6, 0.45, 0.5, 0.5), 'morning origin'],
    [curve(0.3, 0.45, 0.9, 0.3), 'morning destination'],
    [curve(0.5, 0.5, 0.6, 0.4), 'evening origin'],
    [curve(0.3, 0.3, 0.6, 0.5), 'leisure'],
    [curve(0.5, 0.4, 0.5, 0.5), 'stable'],
    [curve(null, 0.4, 0.5, 0.5), 'unknown'],
  ])('%#: the first rule that fits wins', (hours, type) => {
    expect(classify(hours)).toBe(type);
  });

  it('come from weekdays alone', async () => {
    const store = await cityWith(
      series('a', '2024-09-06T00:00+02:00', [...times(14, 8), ...times(34, 2), ...times(48, 10)]),
    );
    expect(await rowsOf(store, 'city', 'types')).toMatchObject([{ type: 'morning origin' }]);
    expect((await rowsOf(store, 'city', 'types', { by: 'type' })).slice(6, 8)).toMatchObject([
      { hour: 6, fill_ratio: 0.8, stations: 1 },
      { hour: 7, fill_ratio: 0.2 },
    ]);
  });
});

it('availability counts a closed station as having nothing, and gives its sample', async () => {
  const store = await cityWith([
    ...series('a', '2024-10-20T02:00+02:00', [10, 5], { renting: false }),
    ...series('a', '2024-10-27T02:00+02:00', [0, 1, 2, 10]),
  ]);
  expect(await rowsOf(store, 'city', 'availability')).toMatchObject([
    { weekday: 7, hour: 2, bike_chance: 3 / 6, dock_chance: 4 / 6, observations: 6, days: 2 },
  ]);
});

it('quality finds poor coverage, frozen stations and unlocated ones', async () => {
  const start = '2024-09-02T00:00+02:00';
  const busy = Array.from({ length: 101 }, (_, n) => n % 3);
  const store = await cityWith([
    ...series('busy', start, busy),
    ...series('half', start, busy.slice(0, 51), { location: undefined }),
    ...series('still', start, times(101, 4)),
  ]);
  const { rows, facts } = await report(store, 'city', 'quality');
  expect(rows.map(({ coverage, gaps, frozen, located }) => [coverage, gaps, frozen, located])).toEqual([
    [1, 0, false, true],
    [0.5, 1, false, false],
    [1, 0, true, true],
  ]);
  expect(facts).toEqual({ coverage: 1, gaps: 0, frozen: 1, unlocated: 1 });
});

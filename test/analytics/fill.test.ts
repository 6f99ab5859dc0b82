import { describe, expect, it } from 'vitest';
import { createDemo } from '@/ingest/demo/demo';
import { expectClose } from '../support/compare';
import { cityWith, metresNorth, openStore, report, reportText, rowsOf, seen } from '../support/store';

const MONDAY = '2024-09-02T08:10+02:00';
const FAR = { location: metresNorth(600) };

const town = () =>
  cityWith([
    seen('a', MONDAY, 1, 3, { ebikes: 1, name: 'Alder' }),
    seen('b', MONDAY, 12, 4, { location: metresNorth(499), ebikes: 0 }),
    seen('c', MONDAY, 0, 10, FAR),
    seen('nothing', MONDAY, 0, 0, FAR),
    seen('removed', MONDAY, 5, 5, { ...FAR, installed: false }),
    seen('no docks', MONDAY, 4, undefined, FAR),
    seen('lost', MONDAY, 5, 0, { location: undefined }),
    seen('a', '2024-09-08T23:59:59+02:00', 4, 0),
  ]);

const fill = async (parameters) =>
  (await rowsOf(await town(), 'city', 'fill', parameters)).map((row) => Object.values(row));

describe('fill', () => {
  it('is the mean over usable observations, by local weekday and hour, and says who is left out', async () => {
    const { rows, notes } = await report(await town(), 'city', 'fill');
    expect(rows.map(Object.values)).toEqual([
      [1, 8, 'inside', 0.5, 2, 6.5],
      [1, 8, 'outside', 0, 1, 2],
      [7, 23, 'inside', 1, 1, 4],
    ]);
    expect(notes).toEqual(['Left out: 1 station with no location.']);
  });

  it.each([
    [{ weight: 'docks', days: 'weekdays', only: 'inside' }, [[1, 8, 'inside', 13 / 20, 2, 6.5]]],
    [{ bikes: 'ebikes' }, [[1, 8, 'inside', 0.125, 2, 0.5]]],
    [{ days: 'weekends', by: 'day' }, [['2024-09-08T00:00:00+02:00', 'inside', 1, 1, 4]]],
    [
      { radius: '0.1km', to: '2024-09-07', by: 'hour-of-day' },
      [
        [8, 'inside', 0.25, 1, 1],
        [8, 'outside', 0.375, 2, 16 / 3],
      ],
    ],
    [
      { polygon: '60.005,9.9;60.005,10.1;61,10', to: '2024-09-08T23:59:59' },
      [
        [1, 8, 'inside', 0, 1, 2],
        [1, 8, 'outside', 0.5, 2, 6.5],
      ],
    ],
    [{ from: '2024-09-08', to: '2024-09-08' }, [[7, 23, 'inside', 1, 1, 4]]],
    [{ split: 'none', station: 'lost' }, [[1, 8, 'all', 1, 1, 5]]],
  ])('with %j', async (parameters, rows) => {
    expectClose(await fill(parameters), rows);
  });

  it('is compared with as many days before, across a clock change', async () => {
    const store = await cityWith([
      seen('a', '2024-10-21T08:00+02:00', 1, 3),
      seen('a', '2024-10-28T08:00+01:00', 3, 1),
    ]);
    const rows = await rowsOf(store, 'city', 'fill', {
      from: '2024-10-28',
      to: '2024-11-03',
      by: 'hour',
      compare: 'previous',
    });
    expect(rows).toMatchObject([{ time: '2024-10-28T08:00:00+01:00', fill_ratio: 0.75, previous_fill_ratio: 0.25 }]);
  });

  it('gives bike counts, and says why it has no ratio, for a source with no docks', async () => {
    const { rows, notes } = await report(await cityWith([seen('a', MONDAY, 0), seen('b', MONDAY, 3)]), 'city', 'fill');
    expect([rows, notes]).toMatchObject([
      [{ fill_ratio: null, mean_bicycles: 1.5 }],
      [expect.stringContaining('does not count free docks')],
    ]);
  });

  it('is described in a sentence only when there is enough data; simulated data says so in every row', async () => {
    expect((await report(await town(), 'city', 'fill')).facts.insight).toBeUndefined();
    const store = openStore();
    await createDemo(store, Date.parse(MONDAY));
    expect((await report(store, 'demo', 'fill')).facts.insight.sentence).toMatch(
      /^On weekdays.*the centre fills .* while the rest drains .*against each other/,
    );
    expect(await reportText(store, 'demo', 'fill')).toMatch(/,simulated\r\n(.*,true\r\n){336}$/);
  });

  it.each([
    [29, 'between 05:00 and 13:00, the centre fills from 30% to 70%'],
    [10, 'between 13:00 and 23:00, the centre drains from 70% to 10%'],
  ])('tells of the morning unless the evening swings clearly further, here to %i', async (late, told) => {
    const observations = Array.from({ length: 24 * 20 }, (_, n) => {
      const bicycles = { 5: 30, 13: 70, 23: late }[Math.floor(n / 20)] ?? 50;
      const time = Date.parse('2024-09-02T00:00+02:00') + n * 180_000;
      return [seen('a', time, bicycles, 100 - bicycles), seen('b', time, 100 - bicycles, bicycles, FAR)];
    });
    const { facts } = await report(await cityWith(observations.flat()), 'city', 'fill');
    expect(facts.insight.sentence).toContain(told);
  });

  it.each([
    [{ radius: '-5' }, 'radius: "-5" is not a distance'],
    [{ centre: '91,0' }, 'centre:'],
    [{ from: '2024-02-30' }, 'from:'],
    [{ from: '2024-09-03', to: '2024-09-01' }, 'must come before'],
    [{ by: 'fortnight' }, 'one of hour-of-week'],
    [{ raduis: '5' }, 'unknown parameter "raduis"'],
    [{ zone: 'harbour' }, 'no saved zone "harbour"'],
    [{ sort: 'size' }, 'sort: "size" is not one of'],
  ])('refuses %j', async (parameters, reason) => {
    await expect(fill(parameters)).rejects.toThrow(reason);
  });
});

describe('the other views of observations', () => {
  it('stations tells closed, stale and unknown from empty', async () => {
    const store = await town();
    const states = async (parameters) =>
      (await rowsOf(store, 'city', 'stations', parameters)).map(({ station, state }) => `${station} ${state}`);
    expect(await states({ to: '2024-09-02' })).toEqual([
      'a open',
      'b open',
      'c empty',
      'lost full',
      'no docks open',
      'nothing unknown',
      'removed closed',
    ]);
    expect(await states({ sort: '-mean_fill_ratio', limit: 3 })).toEqual(['lost stale', 'b stale', 'a full']);
    expect(await states({ match: 'ALD' })).toEqual(['a full']);
  });

  it('rings go by distance, and neighbours by nearness', async () => {
    const store = await town();
    expectClose(
      (await rowsOf(store, 'city', 'rings', { rings: 2 })).map((row) => [row.to_metres, row.stations, row.fill_ratio]),
      [
        [500, 2, 2 / 3],
        [null, 4, 0],
      ],
    );
    expectClose(
      (await rowsOf(store, 'city', 'neighbours', { station: 'a', count: 2 })).map((row) => [
        row.station,
        row.distance_metres,
      ]),
      [
        ['b', 499],
        ['c', 600],
      ],
      1e-6,
    );
  });

  it('the typical week has exact percentiles, frames have means, and coverage counts hours', async () => {
    const store = await cityWith(
      Array.from({ length: 10 }, (_, n) => seen('a', Date.parse(MONDAY) + n * 60_000, n + 1, 9 - n)),
    );
    expect(await rowsOf(store, 'city', 'typical-week')).toMatchObject([
      { mean_bicycles: 5.5, p10_bicycles: 1, median_bicycles: 5, p90_bicycles: 9 },
    ]);
    expect(
      (await rowsOf(store, 'city', 'frames', { step: '5m' })).map((row) => [row.time.slice(11, 16), row.mean_bicycles]),
    ).toEqual([
      ['08:10', 3],
      ['08:15', 8],
    ]);
    expect(await rowsOf(store, 'city', 'coverage')).toEqual([{ date: '2024-09-02', hours: 1, observations: 10 }]);
  });

  it('a report with more groups than one reply holds is whole', async () => {
    const store = await cityWith(
      Array.from({ length: 12_000 }, (_, n) =>
        seen(`s${n % 120}`, Date.parse(MONDAY) + Math.floor(n / 120) * 3_600_000, 1, 1),
      ),
    );
    expect(await rowsOf(store, 'city', 'frames')).toHaveLength(12_000);
  });
});

describe('formats', () => {
  const odd = () => cityWith([seen('a', MONDAY, 1, 3, { name: '=1+1, "x"', location: { lat: -33.5, lon: -70.25 } })]);

  it('CSV quotes text and defuses formulas, but leaves negative numbers alone', async () => {
    expect((await reportText(await odd(), 'city', 'observations')).split('\r\n')[1]).toBe(
      '2024-09-02T08:10:00+02:00,a,"\'=1+1, ""x""",1,3,-33.5,-70.25,,,,,true,true,true',
    );
  });

  it('the form for European Excel has a byte-order mark, semicolons and decimal commas', async () => {
    expect(await reportText(await odd(), 'city', 'fill', {}, 'excel')).toBe(
      '\ufeffweekday;hour;zone;fill_ratio;observations;mean_bicycles\r\n1;8;outside;0,250000000;1;1,000\r\n',
    );
  });

  it('GeoJSON puts longitude first', async () => {
    const { features } = JSON.parse(await reportText(await odd(), 'city', 'stations', {}, 'geojson'));
    expect(features).toMatchObject([
      { geometry: { coordinates: [-70.25, -33.5] }, properties: { station: 'a', bicycles: 1 } },
    ]);
  });
});

import { describe, expect, test } from 'vitest';
import { cityWith, report, reportText, seen } from '../support/store';

const MIDNIGHT = Date.parse('2024-09-02T00:00Z');
const MINUTES = 1440;

/**
 * A simulated day at 30 stations, minute by minute, with riders from 06:00 to 22:00. `flicker` is the chance that a
 * station misses one bike for five minutes.
 */
function simulate({ perHour, flicker = 0 }) {
  let state = 7;
  const random = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
  let trips = 0;
  const stations = Array.from({ length: 30 }, () => {
    let [bikes, missing] = [200, 0];
    return Array.from({ length: MINUTES }, (_, minute) => {
      const chance = minute >= 360 && minute < 1320 ? perHour / 60 : 0;
      const left = Number(random() < chance);
      trips += left;
      bikes += Number(random() < chance) - left;
      if (minute % 5 === 0) missing = Number(random() < flicker);
      return bikes - missing;
    });
  });
  return { trips, stations };
}

/** Polled each `every` minutes, of a feed that is itself renewed each `renewed`. */
const polled = (stations, every, renewed = every) =>
  cityWith(
    stations.flatMap((counts, station) =>
      Array.from({ length: MINUTES / every }, (_, poll) => {
        const bikes = counts[poll * every - ((poll * every) % renewed)];
        return seen(`s${station}`, MIDNIGHT + poll * every * 60_000, bikes, 400 - bikes);
      }),
    ),
  );

const factsOf = async (store, parameters) => (await report(store, 'city', 'flows', parameters)).facts;

describe('estimated_trips', () => {
  test('comes after the columns that flows had', async () => {
    const store = await cityWith([9, 8, 8, 6].map((bikes, i) => seen('a', MIDNIGHT + i * 60_000, bikes, 5)));
    expect((await reportText(store, 'city', 'flows')).split('\r\n').slice(0, 2)).toEqual([
      'station,name,departures,arrivals,net,rebalanced_out,rebalanced_in,zone,lat,lon,estimated_trips',
      'a,,3,0,-3,0,0,inside,60,10,3.0',
    ]);
  });

  test('leaves out a van, and a count that drops while the station is closed', async () => {
    const counts = [[20], [19], [13], [13], [0, { renting: false }], [13], [12]];
    const store = await cityWith(counts.map(([bikes, flags], i) => seen('a', MIDNIGHT + i * 60_000, bikes, 5, flags)));
    expect(await factsOf(store)).toMatchObject({ departures: 8, estimated_trips: 2 });
  });

  test.each([
    ['flicker that outnumbers the riders', { perHour: 0.5, flicker: 0.1 }, 1, [3, 6]],
    ['the same at slow polls', { perHour: 0.5, flicker: 0.1 }, 20, [1.3, 2.5]],
    ['a clean feed, whose dips are real', { perHour: 1 }, 2, [0.9, 1]],
    ['riders who cancel out', { perHour: 3 }, 20, [0.4, 0.65]],
  ])('sees through %s', async (_, city, every, [least, most]) => {
    const { trips, stations } = simulate(city);
    const { departures, estimated_trips } = await factsOf(await polled(stations, every));
    expect(departures / trips).toSatisfy((ratio) => ratio >= least && ratio <= most);
    expect(Math.abs(estimated_trips / trips - 1)).toBeLessThan(0.3);
  });

  test('goes by how often the counts can change, not by how often they are repeated', async () => {
    const { stations } = simulate({ perHour: 3 });
    const [slow, repeated] = [await factsOf(await polled(stations, 10)), await factsOf(await polled(stations, 2, 10))];
    expect(repeated.estimated_trips / slow.estimated_trips).toBeCloseTo(1, 1);
  });

  test('adds up: over stations, and over ranges that cut an hour', async () => {
    const store = await polled(simulate({ perHour: 2, flicker: 0.1 }).stations.slice(0, 3), 5);
    const estimate = async (parameters) => (await factsOf(store, parameters)).estimated_trips;
    const whole = await estimate();
    const cut = '2024-09-02T12:25';
    expect(whole).toBeGreaterThan(50);
    expect((await estimate({ to: cut })) + (await estimate({ from: cut }))).toBeCloseTo(whole, 6);
    const [a, b, c] = await Promise.all(['s0', 's1', 's2'].map((station) => estimate({ station })));
    expect(a + b + c).toBeCloseTo(whole, 6);
  });

  test('is left blank, with the reason, where polls are too far apart', async () => {
    const { rows, notes } = await report(await polled(simulate({ perHour: 3 }).stations, 60), 'city', 'flows');
    expect(rows[0]).toMatchObject({ departures: expect.any(Number), estimated_trips: null });
    expect(notes.join()).toContain('about 60 minutes apart, which is too far apart');
  });
});

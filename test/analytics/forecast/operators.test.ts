import { describe, expect, it } from 'vitest';
import { cityWith, report, rowsOf, seen } from '../../support/store';
import { byStation, commuterTown, DAY, HOUR, MINUTE, sumOf } from './support';

const start = Date.parse('2024-09-02T00:00Z');

describe('moves', () => {
  const town = commuterTown({ start, days: 4 });
  const dawn = Date.parse('2024-09-05T04:40Z');
  const at = '2024-09-05T06:40';
  const withDawn = (change) =>
    cityWith(town.map((each) => (each.timestamp === dawn ? { ...each, ...change(each) } : each)));

  it('before the morning tide, bikes go from the work racks to the homes, within their docks', async () => {
    const store = await withDawn(({ station }) =>
      station === 'home0' ? { bicycles: 1, locks: 11 } : { bicycles: 10, locks: 10 },
    );
    const { rows, facts } = await report(store, 'city', 'moves', { at });
    expect(rows[0]).toMatchObject({ station: 'home0', bicycles: 1, docks: 12 });
    expect(rows[0].target).toBeGreaterThanOrEqual(11);
    expect(sumOf(rows, 'move')).toBe(0);
    for (const { station, move, target, docks } of rows) {
      expect(Math.sign(move)).toBe(station.startsWith('home') ? 1 : -1);
      expect(target).toSatisfy((count) => count >= 0 && count <= docks);
    }
    const avoided = rows.map((row) => row.failures_avoided);
    expect(avoided).toEqual(avoided.toSorted((a, b) => b - a));
    expect(facts.moved).toBe(
      sumOf(
        rows.filter(({ move }) => move > 0),
        'move',
      ),
    );
    expect(await rowsOf(store, 'city', 'moves', { at, station: 'home0' })).toEqual([rows[0]]);
  });

  it('a closed station is left out', async () => {
    const store = await withDawn(({ station }) => ({ returning: station !== 'work1' }));
    const { rows, notes } = await report(store, 'city', 'moves', { at });
    expect([rows.length, byStation(rows).work1, notes]).toEqual([7, undefined, ['1 station: closed, and left out.']]);
  });

  it('a replay is labelled simulated, and shows that filling to half harms a town with a tide', async () => {
    const { rows, notes } = await report(await cityWith(town), 'city', 'moves', { by: 'plan', horizon: '6h' });
    const [ours, half, nothing] = rows.map((row) => row.failed_rentals + row.failed_returns);
    expect(rows.map(({ plan, result }) => `${plan} ${result}`)).toEqual([
      'moves simulated',
      'fill-to-half simulated',
      'nothing simulated',
    ]);
    expect(notes[0]).toMatch(/^This is simulated/);
    expect([ours < nothing, nothing < half, rows[2].bikes_moved]).toEqual([true, true, 0]);
  });
});

describe('lost-demand', () => {
  /** A bike leaves each rack every 20 minutes, and a van refills it at six-hour marks. */
  function steadyTown(change = () => ({})) {
    return Array.from({ length: 5 * 72 }, (_, poll) =>
      ['a', 'b', 'c', 'd'].map((station) => {
        const [time, bikes] = [start + poll * 20 * MINUTE, 30 - (poll % 18)];
        return { ...seen(station, time, bikes, 40 - bikes), ...change(station, time) };
      }),
    ).flat();
  }
  const outFrom = start + 2 * DAY + 7 * HOUR;
  const emptied = (station, time) =>
    station === 'a' && time >= outFrom && time < outFrom + 2 * HOUR ? { bicycles: 0, locks: 40 } : {};

  it('a rack that is empty for two hours loses two hours of its rentals, and no other does', async () => {
    const store = await cityWith(steadyTown(emptied));
    const { rows, notes } = await report(store, 'city', 'lost-demand');
    expect(rows[0]).toMatchObject({
      station: 'a',
      lost_rentals: expect.closeTo(6, 0),
      lost_returns: 0,
      empty_hours: 2,
    });
    expect(sumOf(rows.slice(1), 'lost_rentals')).toBe(0);
    expect(notes[0]).toMatch(/neighbouring station is counted as lost/);
    const hours = await rowsOf(store, 'city', 'lost-demand', { by: 'hour' });
    expect(hours.filter((row) => row.lost_rentals > 0).map(({ hour }) => hour)).toEqual([9, 10]);
    expect(sumOf(hours, 'lost_rentals')).toBeCloseTo(rows[0].lost_rentals, 9);
  });

  it('a range that holds only part of the outage still takes its rates from other days', async () => {
    const range = { from: '2024-09-04T09:00', to: '2024-09-04T09:30', station: 'a' };
    expect(await rowsOf(await cityWith(steadyTown(emptied)), 'city', 'lost-demand', range)).toMatchObject([
      { lost_rentals: expect.closeTo(1.5, 0), empty_hours: 0.5 },
    ]);
  });

  it('a full rack loses returns', async () => {
    const mirrored = steadyTown(emptied).map((each) => ({ ...each, bicycles: each.locks, locks: each.bicycles }));
    const [row] = await rowsOf(await cityWith(mirrored), 'city', 'lost-demand');
    expect(row).toMatchObject({ lost_rentals: 0, lost_returns: expect.closeTo(6, 0), full_hours: 2 });
  });

  it('hourly polls miss most riders, and the report says that it is too low', async () => {
    const hourly = steadyTown(emptied).filter(({ timestamp }) => timestamp % HOUR === 0);
    const { notes, facts } = await report(await cityWith(hourly), 'city', 'lost-demand');
    expect([notes.at(-1), facts.is_too_low]).toEqual([expect.stringMatching(/these figures are too low/), true]);
  });

  it('lost returns are unknown, not none, with no count of docks', async () => {
    const { rows, facts } = await report(
      await cityWith(steadyTown(() => ({ locks: undefined }))),
      'city',
      'lost-demand',
    );
    expect([rows[0].lost_returns, facts.lost_returns]).toEqual([null, null]);
  });
});

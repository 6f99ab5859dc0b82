import { expect, it } from 'vitest';
import { homeOf, keepHome } from '@/analytics/centre/home';
import { HOUR, hubs, MONDAY, placeOf, town, WEST } from '../support/grid-town';
import { addObservations, cityWith, openStore, report, rowsOf } from '../support/store';

const EAST = { x: 10, y: 4, gain: 5 };

it('finds each circle that fills on weekday mornings, best first, away from the middle of the stations', async () => {
  const store = await cityWith(town(hubs(EAST, WEST)), { centre: null });
  const { rows, notes } = await report(store, 'city', 'centre');
  expect(rows).toEqual([
    { ...placeOf(1, 1), radius: 500, bikes_gained: 40, stations: 5 },
    { ...placeOf(10, 4), radius: 500, bikes_gained: 25, stations: 5 },
  ]);
  expect(notes).toEqual(['2 areas fill on weekday mornings.']);
});

it('sees a centre through noise, and none in noise alone', async () => {
  const [found] = await rowsOf(await cityWith(town(hubs(WEST), { noise: 14 })), 'city', 'centre');
  expect(found).toMatchObject({ ...placeOf(1, 1), stations: 5 });
  const { rows, notes } = await report(await cityWith(town(() => 0, { noise: 14 })), 'city', 'centre');
  expect([rows, notes]).toEqual([[], [expect.stringContaining('no clear centre')]]);
});

it('does not take racks that open in the morning for racks that fill, and says when it has no mornings', async () => {
  const closedAtNight = town(() => 0).map((row) =>
    row.station.startsWith('0-') && (row.timestamp - MONDAY) % (24 * HOUR) < 6 * HOUR
      ? { ...row, bicycles: 0, renting: false }
      : row,
  );
  const store = await cityWith(closedAtNight);
  expect(await rowsOf(store, 'city', 'centre')).toEqual([]);
  expect((await report(store, 'city', 'centre', { days: 'weekends' })).notes[0]).toContain('weekday observations');
});

it('the pages open on the centre found until one is kept, while reports keep their default', async () => {
  const store = await cityWith(town(hubs(WEST), { days: 28 }), { centre: null });
  const home = () => homeOf(store, store.systems.get('city'));
  const sentence = async (parameters) => (await report(store, 'city', 'fill', parameters)).facts.insight.sentence;
  expect(await home()).toMatchObject({ chosen: 'found', circle: { centre: placeOf(1, 1), radius: 500 } });
  expect(await sentence({})).toContain('the centre drains');
  expect(await sentence({ centre: '60.0036,10.0072' })).toMatch(
    /centre fills from 33% to 60%.* 5 stations are inside\.$/,
  );
  expect(await sentence({ centre: '60.0036,10.0072', radius: 100 })).toMatch(/Only 1 station is inside: too few/);

  const circle = { centre: placeOf(2, 2), radius: 750 };
  keepHome(store, store.systems.get('city'), circle);
  expect(await home()).toMatchObject({ chosen: 'set', circle });
});

it('cities are compared each in its own time and around its own centre', async () => {
  const store = openStore();
  await addObservations(store, town(hubs(WEST), { days: 7 }), { centre: null });
  const start = Date.parse('2024-09-02T00:00:00-05:00');
  await addObservations(store, town(hubs(EAST), { days: 7, start }), {
    id: 'far',
    name: 'Far',
    timezone: 'America/Chicago',
    centre: placeOf(10, 4),
  });
  const week = await rowsOf(store, 'city', 'compare', { with: 'far' });
  const inside = (hour) => week.filter((row) => row.weekday === 2 && row.hour === hour && row.zone === 'inside');
  expect(inside(8).map(({ system, mean_bicycles }) => [system, mean_bicycles])).toEqual([
    ['city', 10],
    ['far', 10],
  ]);
  expect(inside(9).map(({ fill_ratio }) => fill_ratio)).toEqual([expect.closeTo(0.6), expect.closeTo(0.5)]);

  const shared = { stations: 72, docks: 2160, empty_share: 0, full_share: 0, coverage: 1, stations_inside: 5 };
  expect(await rowsOf(store, 'city', 'compare', { with: 'far', by: 'system' })).toMatchObject([
    { system: 'city', centre: 'found', ...placeOf(1, 1), first: '2024-09-02T00:00:00+02:00', ...shared },
    { system: 'far', centre: 'set', ...placeOf(10, 4), first: '2024-09-02T00:00:00-05:00', ...shared },
  ]);
  await expect(report(store, 'city', 'compare', { with: 'nowhere' })).rejects.toThrow('unknown system "nowhere"');
  await expect(report(store, 'city', 'compare', { centre: '60,10' })).rejects.toThrow('belongs to one city');
});

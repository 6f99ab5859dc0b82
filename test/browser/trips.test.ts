import { expect, it } from 'vitest';
import { Store } from '@/store/store';
import { addObservations, metresNorth, seen } from '../support/store';
import { HEADER, importTrips, SMALL_CITY, trip } from '../trips/support';
import {
  addressOf,
  card,
  downloadRows,
  middleOf,
  pixelsNear,
  seriousFindings,
  settled,
  startDashboard,
} from './support';

const polls = (station, metres, minutes, counts) =>
  counts.map((bicycles, i) =>
    seen(station, Date.parse('2024-09-02T06:00Z') + i * minutes * 60_000, bicycles, 30 - bicycles, {
      location: metresNorth(metres),
    }),
  );

const site = startDashboard(async (data) => {
  const store = new Store(data);
  await importTrips(SMALL_CITY, { store, system: 'rides', centre: '60,10' });

  // Three riders leave "far", one of them unseen. Then a van takes ten bikes from it, and leaves nine at "near".
  const counts = [...polls('far', 2224, 5, [20, 20, 18, 18, 8, 8, 8]), ...polls('near', 0, 5, [5, 5, 5, 5, 7, 16, 16])];
  await addObservations(store, counts, { id: 'both' });
  const rides = [trip('2024-09-02T08:06', 10, 'x', 'a'), trip('2024-09-02T08:07', 10, 'x', 'a')];
  await importTrips([HEADER, ...rides, trip('2024-09-02T08:11', 2, 'x', 'x')], { store, system: 'both' });

  await addObservations(store, polls('near', 0, 60, [9, 7, 4, 3]), { id: 'hourly' });
  await store.close();
  return {};
});

const stats = (page) => page.locator('.stats > div').allInnerTexts();
const rowsIn = (element) =>
  element
    .locator('tbody tr')
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent).join('|')));

async function expectAccessible(page, width) {
  expect(await seriousFindings(page)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
}

it('Trips says how many ride into the centre and out of it, and follows one station', async () => {
  const page = await site.open('/s/rides/trips');
  expect(await stats(page)).toEqual([
    'Trips\n9\nat 4 stations',
    'An average day\n3\nfrom the recorded hours of 3 days',
    'Into the centre\n1.7\na day',
    'Out of the centre\n0.7\na day',
  ]);
  const crossings = 'Into the centre, and out of it';
  expect(await card(page, crossings).innerText()).toContain(
    'Riding in peaks at 08:00–09:00, with 1.7 on an average day. Riding out peaks at 16:00–17:00, with 0.3',
  );
  expect((await downloadRows(page, crossings))[8]).toMatchObject({ hour: '8', inbound: '5', outbound: '0', days: '3' });
  expect((await rowsIn(card(page, 'The busiest routes')))[0]).toBe('x|a|3|10 min');
  await expectAccessible(page, 1360);

  await card(page, 'By station').getByRole('button', { name: 'a', exact: true }).press('Enter');
  await expect
    .poll(() => rowsIn(card(page, 'Where riders from a go')))
    .toEqual(['a|Round trip|1|0.5 min', 'a|x|1|12 min']);
  expect(addressOf(page)).toEqual({ origin: 'a' });
});

it("the map draws an hour's arcs, and a click on a station shows where its riders go", async () => {
  const page = await site.open('/s/rides/trips?hour=3&radius=1000', { paints: true });
  const map = page.locator('.map');
  await map.scrollIntoViewIfNeeded();
  await page.locator('.maplibregl-ctrl-scale').waitFor();
  const ARC_START = [92, 137, 195];
  expect(await pixelsNear(map, ARC_START)).toBe(0);
  await page.getByRole('slider', { name: 'Hour' }).fill('8');
  await expect.poll(() => pixelsNear(map, ARC_START)).toBeGreaterThan(30);
  expect(await rowsIn(card(page, 'The busiest routes'))).toEqual(['x|a|3|10 min', 'y|b|1|20 min']);

  // The zone's two handles give the scale, and the station x is 2,224 m north of the centre.
  const [x, y] = await middleOf(page.getByRole('button', { name: /^Centre/ }));
  const [edge] = await middleOf(page.getByRole('button', { name: /^Edge/ }));
  await page.mouse.click(x, y - ((edge - x) * 2224) / 1000);
  await expect.poll(() => rowsIn(card(page, 'Where riders from x go'))).toEqual(['x|a|3|10 min']);
});

it('the choices of riders and lengths apply, on a phone in the dark', async () => {
  const page = await site.open('/s/rides/trips', { width: 390, colorScheme: 'dark' });
  await expectAccessible(page, 390);
  await page.getByRole('checkbox', { name: 'Only 1 min to 3 h' }).click();
  await expect.poll(async () => (await stats(page))[0]).toBe('Trips\n7\nat 4 stations');
  await page.getByRole('radio', { name: 'Casual' }).click();
  await expect.poll(async () => (await stats(page))[0]).toBe('Trips\n1\nat 2 stations');
});

it('Flows puts the estimate beside the truth, and shows what the vans moved', async () => {
  const page = await site.open('/s/both/flows', { width: 390 });
  expect((await stats(page))[0]).toBe('Estimated trips\n2\nour best estimate');
  expect(await card(page, 'The estimate beside the truth').innerText()).toMatch(
    /recorded 3 trips\. The counts alone suggest 2, and the stations' errors sum to 33/,
  );
  const vans = card(page, 'What the vans must have moved');
  expect(await vans.innerText()).toContain('Vans took away 10 bikes and brought 9.');
  expect(await rowsIn(vans)).toEqual(['near|0|9|0|0', 'far|10|0|3|2']);
  await expectAccessible(page, 390);
});

it('a page that lacks what it needs says so, and shows no zero', async () => {
  const page = await site.open('/s/hourly/flows');
  expect((await stats(page)).slice(0, 2)).toEqual([
    'Estimated trips\n–\nthe polls are too far apart',
    'Departures\n6\nfalls in the counts',
  ]);
  for (const [path, notice] of [
    ['/s/hourly/trips', 'This system has no trips'],
    ['/s/rides/flows', 'this system has none'],
    ['/s/both/flows?from=2024-09-05', 'These are estimates'],
  ]) {
    await page.goto(site.server.url + path);
    await settled(page);
    expect([await page.locator('.notice').first().innerText(), await stats(page)]).toEqual([
      expect.stringContaining(notice),
      [],
    ]);
  }
});

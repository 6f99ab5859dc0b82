import { expect, it } from 'vitest';
import { Store } from '@/store/store';
import { commuterTown } from '../analytics/forecast/support';
import { addObservations, metresNorth } from '../support/store';
import { card, downloadRows, drawnLines, seriousFindings, settled, startDashboard } from './support';

// Two days are too few to learn from, which keeps these tests quick. The pages are the same either way.
const town = commuterTown({ start: Date.parse('2024-09-02T00:00Z'), days: 2.5 });
const ids = [...new Set(town.map(({ station }) => station))];

const site = startDashboard(async (data) => {
  const store = new Store(data);
  await addObservations(
    store,
    town.map((each) => ({ ...each, location: metresNorth(200 * ids.indexOf(each.station)) })),
  );
  await store.close();
  return {};
});

const DAWN = 'origin=2024-09-04T07:00';
const cellsOf = (region) =>
  region.locator('tbody tr').evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

it("a station's forecast from a past origin lies over what really happened, and its sentence has the chances", async () => {
  const page = await site.open('/s/city/station?id=home2&origin=2024-09-04T08:00');
  const forecast = card(page, 'Forecast');
  const row = (await downloadRows(page, 'Forecast')).find((each) => each.horizon_minutes === '60');
  expect(await forecast.locator('.insight').textContent()).toBe(
    `In an hour, at 09:00, the chance of a bike is ${Math.round(100 * row.bike_chance)}%, and of a free dock over 99%.`,
  );
  // A point every five minutes: from 20:00 to the last observation at 13:40, and for twelve hours from the origin.
  expect((await drawnLines(forecast)).map(({ length }) => length)).toEqual([213, 145]);
  expect(await seriousFindings(page)).toEqual([]);
});

it('on a phone, the operators see what will run empty, what became of it, and the moves', async () => {
  const page = await site.open(`/s/city/forecast?${DAWN}`, { width: 390 });
  const really = (station) =>
    town.find((each) => each.station === station && each.timestamp === Date.parse('2024-09-04T08:00Z'));
  const risks = await cellsOf(card(page, 'About to run empty'));
  expect(risks.length).toBeGreaterThan(0);
  for (const [station, , , came] of risks)
    expect([station.slice(0, 4), came]).toEqual(['home', String(really(station).bicycles)]);
  const moves = (await downloadRows(page, 'What to move')).filter(({ move }) => move !== '0');
  expect(moves.length).toBeGreaterThan(0);
  expect((await cellsOf(card(page, 'What to move'))).map((cells) => cells.slice(0, 2))).toEqual(
    moves.map(({ station, move }) => [station, move > 0 ? `Bring ${move}` : `Take ${-move}`]),
  );
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  expect(await seriousFindings(page)).toEqual([]);

  await card(page, 'What to move').getByRole('link', { name: moves[0].station, exact: true }).press('Enter');
  await page.getByText('From Wed 4 Sep 2024, 07:00, knowing nothing of what came later').waitFor();
});

it("the map's time runs past the last observation into a marked forecast", async () => {
  // With no WebGL a table stands in for the map, and its marks can be read.
  const before = (page) =>
    page.addInitScript(() => {
      HTMLCanvasElement.prototype.getContext = () => null;
    });
  const page = await site.open('/s/city/map?time=real', { width: 390, colorScheme: 'dark', before });
  await page.getByRole('button', { name: 'Look ahead' }).press('Enter');
  await page.getByText('A forecast for Wed 4 Sep 2024, 14:40, not an observation').waitFor();
  const inAnHour = (await downloadRows(page, 'These frames')).filter((row) => row.horizon_minutes === '60');
  const marks = Object.fromEntries(await cellsOf(card(page, 'Racks')));
  expect(inAnHour).toHaveLength(ids.length);
  for (const { station, low_bicycles, high_bicycles } of inAnHour) {
    const band = new Set([Math.ceil(low_bicycles), Math.floor(high_bicycles)]);
    expect(marks[station]).toMatch(`Forecast: ${[...band].join(' to ')} bike`);
  }
  expect(await page.locator('.map-frame').getAttribute('data-forecast')).toBe('true');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  expect(await seriousFindings(page)).toEqual([]);
  await page.getByRole('slider', { name: 'Time' }).fill('0');
  await settled(page);
  expect(await page.locator('.map-frame').getAttribute('data-forecast')).toBe('false');
});

it('the pages of accuracy and lost demand say what their reports do', async () => {
  const page = await site.open('/s/city/forecast-accuracy');
  const hour = (await downloadRows(page, 'How good is it here?')).find((each) => each.horizon_minutes === '60');
  expect(await page.locator('.insight').textContent()).toContain(
    `off by ${Number(Number(hour.rmse).toFixed(1))} bikes`,
  );
  expect(await seriousFindings(page)).toEqual([]);

  await page.getByRole('link', { name: 'Lost demand' }).press('Enter');
  const lost = (await downloadRows(page, 'By station')).reduce((sum, row) => sum + Number(row.lost_rentals), 0);
  await settled(page);
  expect(Number(await page.locator('.stat-value').first().textContent())).toBeCloseTo(lost, -0.1);
  expect(await seriousFindings(page)).toEqual([]);
});

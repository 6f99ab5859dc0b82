import { writeFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { rackwatch } from '../support/command';
import { rack, STATION_LIST, startGbfs, status } from '../support/feed-server';
import { scratchFile } from '../support/scratch';
import {
  addressOf,
  card,
  downloadRows,
  drawnLines,
  middleOf,
  pixelsNear,
  seriousFindings,
  settled,
  startDashboard,
} from './support';

const catalogue = scratchFile('systems.csv', '');
const site = startDashboard(async () => ({ env: { RACKWATCH_CATALOGUE: catalogue } }));

const MARKUP = '<img src=x onerror=alert(1)>';

it('a new poll reaches the page, the radius moves a station, and the CSV equals the chart', async () => {
  const feed = await startGbfs({
    '/station_information': {
      data: {
        stations: [{ ...STATION_LIST[0], name: MARKUP }, STATION_LIST[1], { station_id: 'c', lat: 59.94, lon: 10.743 }],
      },
    },
  });
  feed.routes['/station_status'] = status([rack('a', 2, 8), rack('b', 5, 5), rack('c', 0, 10)]);
  await rackwatch(site.data, ['add', 'live', feed.url, '--every', '1s', '--centre', '59.911,10.743']);
  const hours = [1, 2, 3].flatMap((ago) =>
    ['a', 'b', 'c'].map((id, n) => `${Date.now() - ago * 3_600_000},${id},${ago + 2 * n},${9 - ago}`),
  );
  await rackwatch(site.data, [
    'import',
    'live',
    scratchFile('earlier.csv', ['time,station,bikes,docks', ...hours].join('\n')),
  ]);

  const page = await site.open('/s/live?by=calendar');
  const bikes = () => page.locator('.stat-value').first().textContent();
  expect([await bikes(), await page.getByText('Recording has just begun').count()]).toEqual(['7', 1]);
  feed.routes['/station_status'] = status([rack('a', 10, 0), rack('b', 5, 5), rack('c', 0, 10)]);
  await expect.poll(bikes).toBe('15');

  // The full rack stands at the centre, under its handle.
  await page.addStyleTag({ content: '.map-handle { visibility: hidden }' });
  const map = page.locator('.map');
  await expect.poll(() => pixelsNear(map, [47, 63, 150])).toBeGreaterThan(5);
  await page.getByRole('slider', { name: 'Radius' }).fill('1500');
  await page.getByText('Inside 1.5 km').waitFor();
  await rackwatch(site.data, ['add', 'live', '--every', '1d']);
  expect(addressOf(page).radius).toBe('1500');

  // The last poll may still be on its way to the page.
  await vi.waitFor(
    async () => {
      await settled(page);
      const rows = await downloadRows(page, 'Fill ratio');
      expect(rows[0]).toMatchObject({ zone: 'inside', observations: '2' });
      const ratios = ['inside', 'outside'].flatMap((zone) =>
        rows.filter((row) => row.zone === zone).map((row) => Number(row.fill_ratio)),
      );
      const heights = (await drawnLines(card(page, 'Fill ratio'))).flat();
      const zero = Number(await card(page, 'Fill ratio').locator('.recharts-xAxis line').first().getAttribute('y1'));
      const scale = ratios[0] / (zero - heights[0]);
      expect(heights.map((height) => (zero - height) * scale)).toEqual(ratios.map((ratio) => expect.closeTo(ratio, 3)));
    },
    { timeout: 60_000, interval: 1000 },
  );

  const tooltipsAtCentre = async () => {
    await map.scrollIntoViewIfNeeded();
    const [x, y] = await middleOf(page.locator('.map-handle[data-kind="centre"]'));
    await page.mouse.move(x + 1, y);
    await page.mouse.move(x, y);
    return map.getByRole('tooltip').allTextContents();
  };
  await expect.poll(tooltipsAtCentre).toEqual([`${MARKUP}10 bikes, 0 free docks`]);
});

it('a city is found by name, tested and recorded; then its settings are changed and it is removed', async () => {
  const feed = await startGbfs();
  writeFileSync(
    catalogue,
    `Country Code,Name,Location,System ID,Auto-Discovery URL\nNO,Bysykkel,Tromsø,tromso,${feed.url}`,
  );
  const page = await site.open('/systems', { allowed: /status of 400/ });
  await page.getByLabel("A city's name").fill('tromso');
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Choose Bysykkel' }).press('Enter');
  expect(feed.requests).toEqual([]);
  await page.getByRole('button', { name: 'Test the feed' }).press('Enter');
  await page.getByText('2 stations with 6 bikes').waitFor();
  expect([(await fetch(`${site.server.url}/api/systems/tromso`)).status, await seriousFindings(page)]).toEqual([
    404,
    [],
  ]);
  await page.getByRole('button', { name: 'Start recording' }).press('Enter');
  await page.getByRole('heading', { name: 'Town Bikes' }).waitFor();

  await page.getByRole('link', { name: 'Feed and settings' }).click();
  await card(page, 'Feed').getByText('stored').first().waitFor();
  await page.getByLabel('Poll every').fill('soon');
  await page.keyboard.press('Enter');
  await page.getByText('"soon" is not an interval').waitFor();
  for (const [label, value] of Object.entries({ 'Poll every': '5m', Keep: '400d', Centre: '59.92,10.74' }))
    await page.getByLabel(label, { exact: true }).fill(value);
  await page.keyboard.press('Enter');
  await page.getByText('Saved.').waitFor();
  expect(await (await fetch(`${site.server.url}/api/systems/tromso`)).json()).toMatchObject({
    every: '5m',
    keep: '400d',
    centre: { lat: 59.92 },
    licence: 'CC0-1.0',
  });

  await page.getByLabel('Type tromso to confirm').fill('tromso');
  await page.getByRole('button', { name: 'Remove this system' }).click();
  await page.waitForURL('**/systems');
  expect((await fetch(`${site.server.url}/api/systems/tromso`)).status).toBe(404);
});

it('a file is previewed, its mapping corrected, and imported; the old dates open with their data', async () => {
  const page = await site.open('/systems');
  const file = scratchFile(
    'old.csv',
    'tid;stasjon;antall;ledige låser;lat;lon\n01.11.2022 08:00;A;3;9;59,9;10,7\n01.11.2022 09:00;A;-1;9;59,9;10,7\n',
  );
  await page.getByLabel('Observations', { exact: true }).setInputFiles(file);
  await page.getByLabel('Into system').fill('archive');
  await page.keyboard.press('Enter');
  await page.getByText('no column is recognised as bicycles').waitFor();
  await page.getByLabel('Columns', { exact: true }).fill('bicycles=antall');
  await page.keyboard.press('Enter');
  await page.getByText('2 rows read: 1 usable, 1 rejected.').waitFor();
  expect(await page.getByRole('row', { name: 'locks ledige låser' }).count()).toBe(1);
  expect(await page.getByText(/old.csv line 3/).count()).toBe(1);
  await page.getByRole('button', { name: 'Import', exact: true }).click();
  await page.getByRole('button', { name: 'Open archive' }).click();
  await page.getByText('Tue 1 Nov 2022, 08:00').waitFor();
});

it('the demo is marked as simulated, and one click asks to record Oslo', async () => {
  const page = await site.open('/s/demo');
  await page.getByText('Simulated data.').waitFor();
  // Answered here, so that the server never calls the real feed.
  await page.route('**/api/systems', (route) => route.fulfill({ json: { id: 'demo' } }));
  const [request] = await Promise.all([
    page.waitForRequest('**/api/systems'),
    page.getByRole('button', { name: 'Record Oslo' }).click(),
  ]);
  expect(request.postDataJSON()).toEqual({ system: 'oslo' });
});

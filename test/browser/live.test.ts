import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { ALDER, BIRCH, monthFile, startArchives } from '../support/archive-server';
import { CLI, rackwatch } from '../support/command';
import { rack, STATION_LIST, startGbfs, status } from '../support/feed-server';
import { csvRows } from '../support/real-data';
import { scratchFile, scratchFolder } from '../support/scratch';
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
let archives;
let closeArchives;
const site = startDashboard(async () => {
  archives = await startArchives({
    closeWith: (close) => {
      closeArchives = close;
    },
  });
  return { env: { RACKWATCH_CATALOGUE: catalogue, ...archives.env } };
});
afterAll(() => closeArchives());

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

  const page = await site.open('/s/live?by=calendar', { paints: true });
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

  await page.getByRole('link', { name: 'Data', exact: true }).click();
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

it("a city's name leads, through its feed and an archive, to its true weekly chart", async () => {
  const feed = await startGbfs({
    '/station_status': status([rack('a', 0, 0, { is_installed: false }), rack('b', 0, 0, { is_installed: false })]),
  });
  writeFileSync(
    catalogue,
    `Country Code,Name,Location,System ID,Auto-Discovery URL\nNO,Bysykkel,Bodø,bodo,${feed.url}`,
  );
  // A week across two files, from Monday 26 May on the city's clock. Each rack changes every second hour, and the
  // archive numbers them in its own way.
  const monday = Date.parse('2025-05-26T00:00+02:00');
  const bikesAt = (rack, hour) => (3 * Math.floor((hour + rack) / 2) + 5 * rack) % 11;
  const rows = [
    { ...ALDER, id: '901' },
    { ...BIRCH, id: '902' },
  ].flatMap((station, rack) =>
    Array.from({ length: 169 }, (_, hour) => hour)
      .filter((hour) => hour === 0 || (hour + rack) % 2 === 0)
      .map((hour) => ({
        ...station,
        time: monday + hour * 3_600_000 - (hour === 168 ? 1000 : 0),
        bikes: bikesAt(rack, hour),
        docks: 10 - bikesAt(rack, hour),
      })),
  );
  archives.addNetwork('bodo-bysykkel', 'Bodø Bysykkel', 'Bodø');
  for (const month of ['2025-05', '2025-06']) {
    const ofMonth = rows.filter(({ time }) => new Date(time).toISOString().startsWith(month));
    archives.addDump('bodo-bysykkel', month, await monthFile('citybikes', ofMonth));
  }

  const page = await site.open('/systems');
  await page.getByLabel("A city's name").fill('Bodø');
  await page.keyboard.press('Enter');
  await page.getByText(/There is history for Bodø Bysykkel.*2 months, May 2025 to Jun 2025/).waitFor();
  await page.getByRole('button', { name: 'Choose Bysykkel' }).click();
  await page.getByRole('button', { name: 'Test the feed' }).click();
  await page.getByText('2 stations with').waitFor();
  expect([
    await page.getByLabel('Also fetch its history').isChecked(),
    archives.downloads(),
    await seriousFindings(page),
  ]).toEqual([true, [], []]);
  await page.getByRole('button', { name: 'Start recording' }).click();
  await page.waitForURL('**/s/bodo');
  await page.getByText(/CityBikes contributors.*CC0-1.0; history: ODbL 1.0/).waitFor();
  expect((await (await fetch(`${site.server.url}/api/systems/bodo`)).json()).stations).toBe(2);

  await page.goto(`${site.server.url}/s/bodo?from=2025-05-26&to=2025-06-01&centre=59.911,10.743&radius=500`);
  await settled(page);
  const chart = card(page, 'Fill ratio');
  const truth = [0, 1].flatMap((rack) => Array.from({ length: 168 }, (_, hour) => bikesAt(rack, hour) / 10));
  const drawn = (await drawnLines(chart)).flat();
  const zero = Number(await chart.locator('.recharts-xAxis line').first().getAttribute('y1'));
  const full = zero - Math.min(...drawn);
  // The week's very last hour also holds the row that ends the archive.
  const butLastHour = (values) => values.filter((_, i) => i % 168 !== 167);
  expect(butLastHour(drawn.map((y) => (zero - y) / full))).toEqual(
    butLastHour(truth).map((ratio) => expect.closeTo(ratio, 2)),
  );
  const ratios = await downloadRows(page, 'Fill ratio');
  const ofZone = (zone) => ratios.filter((row) => row.zone === zone).map((row) => Number(row.fill_ratio));
  expect(butLastHour([...ofZone('inside'), ...ofZone('outside')])).toEqual(butLastHour(truth));
});

it('on a phone a file is previewed, corrected and imported, and the command that is shown does the same', async () => {
  const page = await site.open('/systems', { width: 390 });
  const rows = [3, 5, -1, 4].flatMap((bikes, hour) =>
    ['Østbanen;59,9', 'Vika;59,91'].map(
      (station) => `01.11.2022 0${6 + hour}:00;${station};10,7;${bikes};${12 - bikes}`,
    ),
  );
  const file = scratchFile('old counts.csv', Buffer.from(['tid;stasjon;lat;lon;x1;x2', ...rows].join('\n'), 'latin1'));
  await page.getByLabel('Files to import').setInputFiles(file);
  await page.getByRole('alert').getByText('--column bicycles=').waitFor();
  const importing = page.getByRole('button', { name: 'Import', exact: true });
  expect([await importing.isDisabled(), await page.getByLabel('Role of tid').inputValue()]).toEqual([
    true,
    'timestamp',
  ]);

  // The wrong way round at first; choosing a role that is taken swaps the two.
  await page.getByLabel('Role of x2').selectOption('Bikes');
  await settled(page);
  await page.getByLabel('Role of x1').selectOption('Free docks');
  await settled(page);
  await page.getByLabel('Role of x1').selectOption('Bikes');
  await page.getByLabel('Times with no offset are in').fill('UTC');
  await page.getByLabel('The rows are').selectOption('Snapshots');
  await page.getByLabel('Name', { exact: true }).fill("Gamle Oslo's");
  await settled(page);
  await page.getByText('8 rows read: 6 usable, 2 rejected.').waitFor();
  expect([
    await page.getByLabel('Role of x2').inputValue(),
    await page.getByLabel("The city's time zone").getAttribute('placeholder'),
    await page.getByLabel('Encoding').locator(':checked').textContent(),
    await page.getByText(/old counts.csv line 6/).count(),
    (await drawnLines(card(page, 'First days'))).length,
    await card(page, 'Stations').locator('canvas').first().isVisible(),
    await page.evaluate(() => document.documentElement.scrollWidth),
    await seriousFindings(page),
  ]).toEqual(['locks', 'Europe/Oslo (found)', 'Windows-1252 (found)', 1, 2, true, 390, []]);

  const command = await page.locator('.command code').textContent();
  await importing.click();
  await page.waitForURL('**/s/gamle_oslos');
  await page.getByRole('heading', { name: "Gamle Oslo's" }).waitFor();
  const exported = (data) =>
    rackwatch(data, ['export', 'observations', '--system', 'gamle_oslos']).then(({ stdout }) => stdout);
  const stored = await exported(site.data);
  expect(csvRows(stored)[0]).toMatchObject({ timestamp: '2022-11-01T07:00:00+01:00', bicycles: '3', locks: '9' });
  const elsewhere = scratchFolder();
  const program = ['sh', '-c', `rackwatch() { "${process.execPath}" "${CLI}" "$@"; }; ${command}`];
  await rackwatch(elsewhere, [], { program, cwd: dirname(file) });
  expect(await exported(elsewhere)).toBe(stored);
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

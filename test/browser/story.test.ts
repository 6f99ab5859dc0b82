import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { expect, it } from 'vitest';
import { Store } from '@/store/store';
import { hubs, placeOf, town, WEST } from '../support/grid-town';
import { csvRows } from '../support/real-data';
import { scratchFolder } from '../support/scratch';
import { addObservations } from '../support/store';
import {
  addressOf,
  card,
  downloadRows,
  drawnLines,
  middleOf,
  pixelsNear,
  save,
  seriousFindings,
  settled,
  startDashboard,
} from './support';

// History that has ended, in a town whose centre lies far from the middle of its stations.
const site = startDashboard(async (data) => {
  const store = new Store(data);
  const rows = town(hubs(WEST, { x: 10, y: 4, gain: 5 }), { days: 7 });
  await addObservations(store, rows, { centre: null, credit: 'Town Bikes <&>', licence: 'CC0' });
  await addObservations(store, rows, { id: 'kept', name: 'Kept', centre: null });
  const bikesOnly = town(hubs(WEST), { days: 7 }).map((row) => ({ ...row, locks: undefined }));
  await addObservations(store, bikesOnly, { id: 'bare', name: 'Bare', centre: null });
  await store.close();
  return {};
});

const stats = (page) => page.locator('.stats > div').allInnerTexts();
const sentence = (page) => page.locator('.insight').textContent();

it('the overview opens on the centre found, offers the other, and keeps the one chosen', async () => {
  const page = await site.open('/s/kept');
  expect(await sentence(page)).toMatch(/the centre fills from 33% to 60% .* 5 stations are inside/);
  expect((await stats(page)).slice(0, 3)).toEqual([
    'Bikes at a station\n10\non average, over 72 stations',
    'Empty\n0.0%\nof observed time',
    'Full\n0.0%\nof the time with docks known',
  ]);
  await page.getByText('its 5 stations gain 40 bikes').waitFor();
  expect(await seriousFindings(page)).toEqual([]);
  await page.getByRole('button', { name: 'Centre 2: +25' }).click();
  await expect.poll(() => sentence(page)).toContain('fills from 33% to 50%');
  await page.getByRole('button', { name: 'Keep this one' }).click();
  await page.waitForURL((url) => url.search === '');
  await page.reload();
  await expect.poll(() => sentence(page)).toContain('fills from 33% to 50%');
  expect(await page.getByRole('button', { name: 'Keep this one' }).count()).toBe(0);
  expect((await (await fetch(`${site.server.url}/api/systems/kept`)).json()).centre).toEqual(placeOf(10, 4));
});

it('with no dock counts the story, the map and the rings are in bikes, and "full" is unknown', async () => {
  const page = await site.open('/s/bare', { paints: true });
  expect(await sentence(page)).toContain('the centre fills from 10.0 to 18.0 bikes a station');
  expect((await stats(page))[2]).toBe('Full\nUnknown\nfree docks are not counted');
  await page.getByText('so this is the number of bikes').waitFor();
  expect(await page.locator('nav a').allTextContents()).not.toContain('Station types');
  const [first] = await downloadRows(page, 'Bikes by distance from the centre');
  expect([first.night_bicycles, first.midday_bicycles]).toEqual(['10.000', '15.714']);
  // 9.8 bikes on a scale that ends at 15.
  await expect.poll(() => pixelsNear(page.locator('.map'), [50, 143, 171])).toBeGreaterThan(200);
});

it('a chart is saved as SVG and PNG with its title, legend, dates and credit, and its rows as a workbook', async () => {
  const page = await site.open('/s/city?from=2024-09-03&days=weekdays', { paints: true });
  const svg = readFileSync(await save(page, 'Fill ratio', 'SVG picture'), 'utf8');
  for (const text of [
    '>Fill ratio<',
    'Inside 500 m',
    'City, 3 Sep 2024 to 8 Sep 2024, weekdays',
    'Town Bikes &lt;&amp;&gt;',
  ])
    expect(svg).toContain(text);
  const curve = await card(page, 'Fill ratio').locator('.recharts-line-curve').first().getAttribute('d');
  expect([svg.includes(curve), svg.includes('var(--')]).toEqual([true, false]);
  const heat = readFileSync(await save(page, 'The week, hour by hour', 'SVG picture'), 'utf8');
  expect(heat.match(/<rect [^>]*fill="rgb\(47, 63, 150\)"/g)).toHaveLength(4 * 7);

  const book = unzipSync(readFileSync(await save(page, 'Fill ratio', 'Excel workbook')));
  expect(strFromU8(book['xl/worksheets/sheet1.xml']).match(/<row /g)).toHaveLength(1 + 4 * 24 * 2);

  const ZONE = [201, 80, 15];
  await expect.poll(() => pixelsNear(page.locator('.map'), ZONE)).toBeGreaterThan(350);
  const png = readFileSync(await save(page, 'The racks and the centre', 'PNG picture'));
  expect(await pixelsNear(page.locator('.map'), ZONE, png)).toBeGreaterThan(1000);
});

it('districts are uploaded, shaded and chosen by a click, and are then inside on other pages', async () => {
  const folder = scratchFolder();
  const box = (name, people, west, east) => ({
    type: 'Feature',
    properties: { name, people },
    geometry: {
      type: 'Polygon',
      coordinates: [[west, east, east, west, west].map((lon, i) => [lon, i === 2 || i === 3 ? 60.02 : 59.998])],
    },
  });
  const features = [
    box('West <b>', 6000, 9.995, 10.018),
    box('East', 90_000, 10.018, 10.085),
    box('Moor', 10, 10.085, 10.1),
  ];
  writeFileSync(join(folder, 'areas.geojson'), JSON.stringify({ type: 'FeatureCollection', features }));
  const page = await site.open('/s/city/districts', { paints: true, allowed: /status of 400/ });
  await page.getByLabel('Boundaries').setInputFiles(join(folder, 'areas.geojson'));
  await page.getByText('Where the files leave doubt').click();
  await page.getByLabel('Population field').fill('folk');
  await page.getByRole('button', { name: 'Load', exact: true }).click();
  await page.getByText('"folk" is neither a file nor a field').waitFor();
  await page.getByLabel('Population field').fill('people');
  await page.getByRole('button', { name: 'Load', exact: true }).click();
  await page.getByText('Loaded 3 districts').waitFor();
  await settled(page);
  const cells = (name) => page.getByRole('row', { name }).getByRole('cell').allTextContents();
  expect(await cells(/^West/)).toEqual(['West <b>', '18', '540', '34%', '0.0%', '0.0%', '6,000', '30', '900']);
  expect(await cells(/^Moor/)).toEqual(['Moor', '0', '0', '–', '–', '–', '10', '0', '0']);
  expect(await seriousFindings(page)).toEqual([]);

  await page.locator('.maplibregl-ctrl-scale').waitFor();
  await page.locator('.map').scrollIntoViewIfNeeded();
  const [x, y] = await middleOf(page.locator('.map'));
  await expect
    .poll(async () => {
      await page.mouse.move(x + Math.random() * 4, y);
      return page.getByRole('tooltip').allTextContents();
    })
    .toEqual(['EastTime empty: 0.0% (54 stations)']);
  await page.mouse.click(x, y);
  await expect.poll(() => addressOf(page)).toEqual({ district: 'East' });
  await page.getByRole('link', { name: 'Overview', exact: true }).click();
  await page.getByRole('heading', { name: 'The week, hour by hour' }).waitFor();
  await expect.poll(() => sentence(page)).toMatch(/ East .* 54 stations are inside/);
});

it('cities are compared on a phone, whose menu leads there', async () => {
  const page = await site.open('/s/city/stations', { width: 390, colorScheme: 'dark' });
  expect(await page.getByRole('navigation').isVisible()).toBe(false);
  await page.getByRole('button', { name: 'Menu' }).click();
  expect(await page.getByRole('link', { name: 'Trips' }).count()).toBe(0);
  await page.getByRole('link', { name: 'Compare' }).click();
  await page.getByRole('radio', { name: 'Bikes at a station' }).check();
  await settled(page);
  const [city, bare] = await drawnLines(card(page, 'The week in each city'));
  expect([city.length, new Set(city).size, bare]).toEqual([168, 2, city]);
  expect(await downloadRows(page, 'Size and service')).toMatchObject([
    { system: 'city', stations: '72', docks: '2160', full_share: '0.000000', centre: 'found' },
    { system: 'bare', stations: '72', docks: '', full_share: '', centre: 'found' },
  ]);
  expect(await seriousFindings(page)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

it('a page that waits says for what, and how far the server has come', async () => {
  const page = await site.open('/s/city/stations');
  await page.route('**/quality?*', (route) => route.request().url().includes('/api/') || route.continue());
  await page.route('**/progress', (route) =>
    route.fulfill({ json: { work: { what: 'Going through the days', done: 3, total: 7 } } }),
  );
  await page.goto(`${site.server.url}/s/city/quality`);
  const bar = page.getByRole('progressbar', { name: 'Going through the days: 3 of 7 days' }).first();
  expect(await bar.evaluate(({ position }) => position)).toBeCloseTo(3 / 7);
});

it('a chart opens its own query in the console, which completes, runs, charts, exports and marks errors', async () => {
  const page = await site.open('/s/city?radius=700', { allowed: /status of 400/ });
  await page.getByRole('link', { name: 'Query: Fill ratio' }).click();
  await page.getByText('168 buckets').waitFor();
  await page.getByRole('button', { name: 'Fill by hour of day' }).click();
  await page.getByText('24 buckets').waitFor();
  const link = await card(page, 'Buckets').getByRole('link', { name: 'CSV' }).getAttribute('href');
  const rows = csvRows(decodeURIComponent(link.slice(link.indexOf(',') + 1)));
  // On five mornings of seven, five racks gain 8 bikes, five gain 5, and 62 lose one.
  expect([0, 9].map((hour) => [rows[hour].doc_count, Number(rows[hour].fill)])).toEqual([
    ['504', expect.closeTo(1 / 3, 9)],
    ['504', expect.closeTo((10 + (5 * 3) / 504) / 30, 9)],
  ]);

  const editor = page.getByRole('textbox', { name: 'Query' });
  const marked = () => page.locator('.cm-lintRange-error, .cm-lintPoint-error').allTextContents();
  await editor.fill('{"query": {"nonsense": {}}}');
  await editor.press('Control+Enter');
  await page.getByText('unknown query [nonsense]').waitFor();
  await expect.poll(marked).toEqual(['"nonsense"']);
  await editor.press('Control+a');
  await editor.press('Delete');
  await editor.pressSequentially('{"query": {"term": {"bic', { delay: 30 });
  await page.getByRole('option', { name: /^bicycles/ }).click();
  await editor.pressSequentially('": 18', { delay: 30 });
  expect(await editor.textContent()).toBe('{"query": {"term": {"bicycles": 18}}}');
  await editor.press('Control+Enter');
  await expect.poll(() => page.getByRole('textbox', { name: 'Reply' }).textContent()).toContain('"value": 175');
});

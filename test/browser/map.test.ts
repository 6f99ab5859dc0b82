import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { startFeedServer } from '../support/feed-server';
import {
  addressOf,
  card,
  drawnLines,
  middleOf,
  pixelsNear,
  save,
  seriousFindings,
  settled,
  startDashboard,
} from './support';

let basemap;
const stops = [];
afterAll(() => stops[0]?.());
const site = startDashboard(async () => {
  basemap = await startFeedServer({}, { closeWith: (stop) => stops.push(stop) });
  return { env: { RACKWATCH_BASEMAP: `${basemap.base}/style.json` } };
});

const HALF_FULL = [62, 176, 163];
const ZONE = [201, 80, 15];

/** With a basemap that cannot be reached, as with no network. */
async function openMap(query = '', options = {}) {
  const page = await site.open(`/s/demo/map${query}`, { allowed: /CORS|ERR_FAILED/, paints: true, ...options });
  await page.locator('.maplibregl-ctrl-scale').waitFor();
  return page;
}

const insideCurve = async (page) => (await drawnLines(card(page, 'Fill ratio')))[0]?.join() ?? '';

it('with no basemap the racks, the circle and a scale still draw; with one, it draws beneath them', async () => {
  const page = await openMap();
  const map = page.locator('.map');
  await expect.poll(() => pixelsNear(map, HALF_FULL)).toBeGreaterThan(50);
  await expect.poll(() => pixelsNear(map, ZONE)).toBeGreaterThan(350);
  expect(JSON.parse(readFileSync(await save(page, 'Racks', 'GeoJSON'), 'utf8')).features).toHaveLength(120);

  // A GeoJSON source goes through MapLibre's worker, as tiles do.
  const land = {
    type: 'Polygon',
    coordinates: [
      [
        [5, 52],
        [6, 52],
        [6, 53],
        [5, 53],
        [5, 52],
      ],
    ],
  };
  const style = {
    version: 8,
    sources: { land: { type: 'geojson', data: land } },
    layers: [{ id: 'land', type: 'fill', source: 'land', paint: { 'fill-color': '#ff00ff' } }],
  };
  basemap.routes['/style.json'] = (_, response) =>
    response.writeHead(200, { 'access-control-allow-origin': '*' }).end(JSON.stringify(style));
  await page.reload();
  await expect.poll(() => pixelsNear(map, [255, 0, 255])).toBeGreaterThan(100_000);
  await expect.poll(() => pixelsNear(map, HALF_FULL)).toBeGreaterThan(50);
  delete basemap.routes['/style.json'];
});

it('the chart follows while the edge is still being dragged, and the keyboard moves the centre', async () => {
  const page = await openMap();
  await expect.poll(() => insideCurve(page)).not.toBe('');
  const before = await insideCurve(page);
  const [x, y] = await middleOf(page.getByRole('button', { name: /^Edge/ }));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 70, y, { steps: 4 });
  await expect.poll(() => insideCurve(page)).not.toBe(before);
  await page.mouse.up();
  await expect.poll(() => Number(addressOf(page).radius)).toBeGreaterThan(1000);
  await page.getByRole('button', { name: /^Centre/ }).press('ArrowUp');
  await expect.poll(() => addressOf(page).centre).toBe('52.53045,5.62');
});

it('a polygon is drawn by mouse and keyboard, saved under a name, and used on another page', async () => {
  const page = await openMap();
  const [x, y] = await middleOf(page.locator('.map'));
  await page.getByRole('button', { name: 'Draw a polygon' }).click();
  await page.mouse.click(x - 150, y - 120);
  await page.mouse.click(x + 150, y - 120);
  await page.locator('.maplibregl-canvas').press('Enter');
  await page.getByRole('button', { name: 'Finish' }).click();
  await page.getByText('Inside the polygon').waitFor();
  await page.getByLabel('Name for this zone').fill('North & <b>');
  await page.keyboard.press('Enter');
  await page.getByText('Inside North & <b>').waitFor();
  await page.getByRole('link', { name: 'Overview' }).click();
  await page.getByRole('heading', { name: 'The week, hour by hour' }).waitFor();
  await expect.poll(() => page.getByRole('button', { name: /^Corner/ }).count()).toBe(3);
  expect(addressOf(page)).toEqual({ zone: 'North & <b>' });
});

it('time plays from batches, over the typical week and a replay, and hexagons cover the city', async () => {
  const page = await openMap('?time=week&at=20');
  const asked = [];
  page.on(
    'request',
    (request) => request.url().includes('/frames') && asked.push(new URL(request.url()).searchParams.get('weekday')),
  );
  await page.getByRole('button', { name: 'Play' }).press('Enter');
  await expect.poll(() => Number(addressOf(page).at)).toBeGreaterThan(26);
  await page.getByRole('button', { name: 'Pause' }).press('Enter');
  expect([asked[0], asked]).toEqual(['2', [...new Set(asked)]]);

  await page.getByRole('radio', { name: 'Replay' }).check();
  await page.getByRole('slider', { name: 'Time' }).fill('200');
  await settled(page);
  const map = page.locator('.map');
  await expect.poll(() => pixelsNear(map, HALF_FULL)).toBeGreaterThan(50);
  const ground = await pixelsNear(map, [237, 236, 230]);
  await page.getByRole('checkbox', { name: 'Hexagons' }).check();
  await expect.poll(() => pixelsNear(map, [237, 236, 230])).toBeLessThan(ground * 0.85);
  expect(await seriousFindings(page)).toEqual([]);
});

it('a link is followed while time plays, however long its page takes to come', async () => {
  const page = await openMap('?time=week&at=20');
  await page.route('**/stations?_rsc=*', async (route) => {
    const clickedAt = Number(addressOf(page).at);
    await page.waitForURL((url) => Number(url.searchParams.get('at')) > clickedAt + 1);
    await route.continue();
  });
  await page.getByRole('button', { name: 'Play' }).press('Enter');
  await page.getByRole('link', { name: 'Stations', exact: true }).press('Enter');
  await page.getByRole('heading', { name: 'All stations' }).waitFor();
  await settled(page);
  expect(page.url()).toBe(`${site.server.url}/s/demo/stations`);
});

it("with no WebGL a table stands in, and the map's code is never fetched", async () => {
  const scripts = [];
  const before = async (page) => {
    page.on('response', (response) => response.url().endsWith('.js') && scripts.push(response.text()));
    await page.addInitScript(() => {
      HTMLCanvasElement.prototype.getContext = () => null;
    });
  };
  const page = await site.open('/s/demo/map', { before });
  expect(await card(page, 'Racks').locator('tbody tr').count()).toBe(120);
  expect((await Promise.all(scripts)).map((code) => code.includes('maplibregl-canvas'))).toEqual(
    scripts.map(() => false),
  );
});

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '@/scripts/chromium';
import { startServer } from '../support/command';
import { csvRows } from '../support/real-data';
import { scratchFolder } from '../support/scratch';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** With no graphics card, painting a map takes longer than all else on a page. Its shaders are still compiled. */
function skipPainting() {
  for (const name of ['drawArrays', 'drawElements', 'drawArraysInstanced', 'drawElementsInstanced'])
    WebGL2RenderingContext.prototype[name] = () => {};
}

/** One browser and one real server, on the production build, for a file of tests. */
export function startDashboard(prepare = async () => ({})) {
  const site = { data: scratchFolder() };
  let browser;
  let context;
  beforeAll(async () => {
    const options = await prepare(site.data);
    [site.server, browser] = await Promise.all([
      startServer(site.data, { closeWith: () => {}, ...options }),
      launchChromium(),
    ]);
    // One for the whole file, so that scripts are fetched and compiled once.
    context = await browser.newContext({
      // Far from any system's zone, so that a time shown in the browser's own would be noticed.
      timezoneId: 'Pacific/Auckland',
      // With no graphics card, a loading animation takes more of the processor than the page that it stands for.
      reducedMotion: 'reduce',
    });
  });
  afterAll(() => Promise.all([browser?.close(), site.server?.stop()]));

  /** Any console error that `allowed` does not match fails the test. A test that looks or points at a map needs `paints`. */
  site.open = async (
    path,
    { width = 1360, colorScheme, allowed = /$^/, paints = false, before = async () => {} } = {},
  ) => {
    const page = await context.newPage();
    await page.setViewportSize({ width, height: 900 });
    await page.emulateMedia({ colorScheme });
    page.setDefaultTimeout(40_000);
    const errors = [];
    page.on(
      'console',
      (message) =>
        message.type() === 'error' &&
        !allowed.test(message.text()) &&
        errors.push(`${message.text()} (${message.location().url})`),
    );
    page.on('pageerror', (error) => errors.push(error.message));
    onTestFinished(async () => {
      await page.close();
      await context.clearCookies();
      expect(errors).toEqual([]);
    });
    if (!paints) await page.addInitScript(skipPainting);
    await before(page);
    await page.goto(site.server.url + path);
    await settled(page);
    return page;
  };
  return site;
}

export async function settled(page) {
  const isStill = () => !document.querySelector('.skeleton, [aria-busy="true"]');
  await expect
    .poll(
      async () => (await page.evaluate(isStill)) && (await page.waitForTimeout(150).then(() => page.evaluate(isStill))),
      { timeout: 60_000 },
    )
    .toBe(true);
}

export async function seriousFindings(page) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
  return violations
    .filter(({ impact }) => ['serious', 'critical'].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`);
}

export const card = (page, name) => page.getByRole('region', { name, exact: true });
export const addressOf = (page) => Object.fromEntries(new URL(page.url()).searchParams);

export async function download(page, linkName) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: linkName, exact: true }).press('Enter'),
  ]);
  return readFileSync(await file.path(), 'utf8');
}

/** Chooses from a card's "Save as" menu, and gives the file's path. */
export async function save(page, title, choice) {
  const menu = page.getByLabel(`Save as: ${title}`, { exact: true });
  await menu.press('Enter');
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByLabel(`${choice}: ${title}`, { exact: true }).press('Enter'),
  ]);
  await page.keyboard.press('Escape');
  return file.path();
}

export const downloadRows = async (page, title) => csvRows(await download(page, `CSV: ${title}`));

/** The heights of the points of each line in a chart, as drawn. */
export const drawnLines = (chart) =>
  chart
    .locator('.recharts-line-curve')
    .evaluateAll((paths) =>
      paths.map((path) => [...(path.getAttribute('d') ?? '').matchAll(/,([-\d.]+)/g)].map((match) => Number(match[1]))),
    );

/** How many of an element's pixels, or of a PNG's, are near a colour. */
export async function pixelsNear(element, colour, picture) {
  const png = (picture ?? (await element.screenshot())).toString('base64');
  return element.page().evaluate(
    async ([image, wanted]) => {
      const bitmap = await createImageBitmap(
        new Blob([Uint8Array.from(atob(image), (letter) => letter.charCodeAt(0))]),
      );
      const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');
      context.drawImage(bitmap, 0, 0);
      const { data } = context.getImageData(0, 0, bitmap.width, bitmap.height);
      let count = 0;
      for (let i = 0; i < data.length; i += 4)
        if (wanted.every((value, channel) => Math.abs(data[i + channel] - value) < 14)) count++;
      return count;
    },
    [png, colour],
  );
}

export async function middleOf(element) {
  const { x, y, width, height } = await element.boundingBox();
  return [x + width / 2, y + height / 2];
}

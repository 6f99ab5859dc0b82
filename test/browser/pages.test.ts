import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { addressOf, card, downloadRows, drawnLines, seriousFindings, settled, startDashboard } from './support';

const site = startDashboard();

const PAGES = readdirSync(join(import.meta.dirname, '../../app/s/[system]'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => (name === 'station' ? '/station?id=3' : `/${name}`));

it.each(['/s/demo', ...PAGES.map((page) => `/s/demo${page}`), '/systems', '/systems/import'])(
  '%s has no serious finding, no failure and no overflow, at 390 px and dark as when wide and light',
  async (path) => {
    const page = await site.open(path, { width: 390, colorScheme: 'dark' });
    async function expectSound(width) {
      expect(await seriousFindings(page)).toEqual([]);
      expect(await page.locator('.notice.problem').allTextContents()).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    }
    await expectSound(390);
    await page.setViewportSize({ width: 1360, height: 900 });
    await page.emulateMedia({ colorScheme: 'light' });
    await settled(page);
    await expectSound(1360);
  },
);

it('the overview is steered by keyboard, kept in the address, and undone by Back', async () => {
  const page = await site.open('/s/demo');
  const pointCounts = async () => (await drawnLines(card(page, 'Fill ratio'))).map(({ length }) => length);
  await expect.poll(pointCounts).toEqual([168, 168]);
  expect(await page.locator('.insight').textContent()).toContain('the centre fills');
  await page.getByRole('radio', { name: 'Every day' }).press('ArrowRight');
  await expect.poll(pointCounts).toEqual([120, 120]);
  await page.getByRole('group', { name: 'Time axis' }).getByRole('radio', { name: 'Week' }).press('ArrowRight');
  await page.getByRole('group', { name: 'Date range' }).getByRole('radio', { name: 'Week', exact: true }).check();
  await page.getByRole('checkbox', { name: /Compare/ }).press('Space');
  await expect.poll(pointCounts).toEqual([24, 24, 24, 24]);
  expect(addressOf(page)).toEqual({
    days: 'weekdays',
    by: 'hour-of-day',
    compare: 'previous',
    from: expect.stringMatching(/^20/),
  });
  expect(Object.keys((await downloadRows(page, 'Fill ratio'))[0])).toContain('previous_fill_ratio');
  await page.reload();
  await expect.poll(pointCounts).toEqual([24, 24, 24, 24]);
  await page.goBack();
  await expect.poll(pointCounts).toEqual([24, 24]);
});

it('quick changes are all kept, each is a step for Back, and a link to the open page resets it', async () => {
  const page = await site.open('/s/demo/stations');
  const addresses = await page.evaluate(async () => {
    const written = [];
    navigation.addEventListener('currententrychange', () => written.push(location.search.replace(/=[^&]*/g, '')));
    for (const text of ['Weekends', 'Week', 'Mean fill']) {
      [...document.querySelectorAll('label, button')].find((each) => each.textContent === text).click();
      await new Promise((resolve) => setTimeout(resolve));
    }
    await new Promise((resolve) => setTimeout(resolve, 1000));
    return written;
  });
  expect(addresses).toEqual(['?days', '?days&from', '?days&from&sort']);

  const sortedBy = () => page.locator('th[aria-sort]').textContent();
  await page.goBack();
  await expect.poll(sortedBy).toContain('Station');
  await page.goForward();
  await expect.poll(sortedBy).toContain('Mean fill');
  await page.getByRole('link', { name: 'Stations', exact: true }).click();
  await expect.poll(sortedBy).toContain('Station');
  expect(Object.keys(addressOf(page)).sort()).toEqual(['days', 'from']);

  await page.getByRole('radio', { name: 'Weekdays' }).check();
  await page.getByRole('link', { name: 'Data', exact: true }).click();
  await page.waitForURL('**/quality?*');
  await page.goBack();
  await expect.poll(() => page.getByRole('radio', { name: 'Weekdays' }).isChecked()).toBe(true);
});

it('a gap in the data is a gap in the line', async () => {
  const page = await site.open('/s/demo?by=calendar&days=weekdays');
  const path = await card(page, 'Fill ratio').locator('.recharts-line-curve').first().getAttribute('d');
  expect(path.match(/M/g).length).toBeGreaterThanOrEqual(3);
});

it('a late reply never replaces a newer one; an empty range and a failure each say so', async () => {
  // The reply is held inside the page, where dropping the request cannot stop it from arriving.
  const before = (page) =>
    page.addInitScript(() => {
      const { fetch } = window;
      window.fetch = async (url, init) => {
        if (!String(url).includes('match=alder')) return fetch(url, init);
        const reply = await (await fetch(url)).json();
        await new Promise((release) => Object.assign(window, { release }));
        return { ok: true, json: async () => Object.assign(window, { delivered: reply.rows }) && reply };
      };
    });
  const page = await site.open('/s/demo/stations', { allowed: /status of 500/, before });
  const filter = page.getByRole('searchbox', { name: /Filter/ });
  await filter.fill('alder');
  await expect.poll(() => page.evaluate(() => 'release' in window)).toBe(true);
  await filter.fill('birch');
  await settled(page);
  await page.evaluate(() => window.release());
  await expect.poll(() => page.evaluate(() => window.delivered?.[0].name)).toMatch(/^Alder/);
  await settled(page);
  expect((await page.locator('tbody a').allTextContents()).map((name) => name.split(' ')[0])).toEqual(
    Array(6).fill('Birch'),
  );

  await page.route('**/stations?*', (route) => route.fulfill({ status: 500, json: { error: 'the disk is on fire' } }), {
    times: 1,
  });
  await filter.fill('elm');
  await page.getByText('the disk is on fire').waitFor();
  await page.getByRole('button', { name: 'Try again' }).click();
  await page.getByRole('link', { name: /^Elm/ }).first().waitFor();
  await page.goto(`${site.server.url}/s/demo/stations?from=2001-01-01&to=2001-01-02`);
  await page.getByText('There are no observations for these dates').waitFor();
});

it("the stations table sorts, its CSV is in the same order, and it leads to a station's page", async () => {
  const page = await site.open('/s/demo/stations');
  await page.getByRole('button', { name: 'Mean fill' }).press('Enter');
  await page.waitForURL(/sort=/);
  await settled(page);
  const [rows, names] = [await downloadRows(page, 'All stations'), await page.locator('tbody a').allTextContents()];
  expect([rows.length, rows.slice(0, 50).map(({ name }) => name)]).toEqual([120, names]);
  expect(Number(rows[0].mean_fill_ratio)).toBe(Math.max(...rows.map((row) => Number(row.mean_fill_ratio))));
  await page.getByRole('link', { name: names[0], exact: true }).press('Enter');
  await page.getByRole('heading', { name: names[0] }).waitFor();
  await settled(page);
  expect(
    [await downloadRows(page, 'A typical week'), await downloadRows(page, 'Nearest stations')].map(
      ({ length }) => length,
    ),
  ).toEqual([168, 5]);
});

it('the search box forgives a slip, and opens the station by keyboard', async () => {
  const page = await site.open('/s/demo/quality');
  await page.getByRole('combobox', { name: 'Find a station' }).fill('aldre squ');
  await page.getByRole('option', { name: 'Alder Square' }).waitFor();
  expect(await seriousFindings(page)).toEqual([]);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'Alder Square' }).waitFor();
});

it("a contract's numbers can be changed, and a breach opens its stretch of the station's history", async () => {
  const page = await site.open('/s/demo/service-level');
  const breaches = async () =>
    Number((await settled(page).then(() => page.locator('.stat-value').first().textContent())).replace(',', ''));
  const before = await breaches();
  await page.getByLabel('Neighbours out too').fill('0');
  await page.keyboard.press('Enter');
  await expect.poll(breaches).toBeGreaterThan(before);
  await card(page, 'Breaches').locator('tbody tr').first().getByRole('link').last().click();
  await page.getByText(/^Shaded:/).waitFor();
  await expect.poll(() => card(page, 'History').locator('.recharts-reference-area').count()).toBe(1);
});

it('the theme can be switched, and is remembered', async () => {
  const page = await site.open('/systems', { colorScheme: 'light' });
  await page.getByRole('button', { name: 'Dark theme' }).click();
  await page.reload();
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(16, 21, 20)');
});

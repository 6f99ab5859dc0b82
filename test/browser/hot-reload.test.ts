import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '@/scripts/chromium';
import { ROOT } from '@/scripts/setup';
import { startServer } from '../support/command';
import { openStore } from '../support/store';

const pageSaying = (word) =>
  `export default () => <h1>${word} {globalThis.rackwatchServices.systemNames()[0].name}</h1>;`;

/** The built command with a site of one page, which is quick to compile and may be edited. It finds the checkout's packages above it. */
function smallCheckout() {
  mkdirSync(join(ROOT, 'dist/test'), { recursive: true });
  const home = mkdtempSync(join(ROOT, 'dist/test/site-'));
  onTestFinished(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));
  const chunks = readdirSync(join(ROOT, 'dist')).flatMap((name) => (name.endsWith('.js') ? `dist/${name}` : []));
  for (const path of [...chunks, 'package.json', 'public/icon.svg', 'store/migrations', 'engine/storage/migrations'])
    cpSync(join(ROOT, path), join(home, path), { recursive: true });
  mkdirSync(join(home, 'app'));
  writeFileSync(join(home, 'next.config.js'), `export default { turbopack: { root: ${JSON.stringify(ROOT)} } };`);
  writeFileSync(join(home, 'app/layout.jsx'), 'export default ({ children }) => <html><body>{children}</body></html>;');
  writeFileSync(join(home, 'app/page.jsx'), pageSaying('Hello'));
  return home;
}

const handshake = (url, headers) =>
  new Promise((resolve, reject) => {
    const offer = {
      connection: 'Upgrade',
      upgrade: 'websocket',
      'sec-websocket-version': '13',
      'sec-websocket-key': Buffer.alloc(16).toString('base64'),
    };
    const answered = ({ statusCode, socket }) => resolve(statusCode, socket.destroy());
    request(url, { agent: false, headers: { ...offer, ...headers } }, answered)
      .on('upgrade', answered)
      .on('error', reject)
      .end();
  });

it('in development an edit reaches the open page, through a websocket that meets the guard', async () => {
  const [home, store] = [smallCheckout(), openStore()];
  store.systems.save({ id: 'town', name: 'Town', timezone: 'UTC' });
  const { url } = await startServer(store.folder, {
    program: [process.execPath, join(home, 'dist/cli.js')],
    env: { RACKWATCH_DEV: '1', NODE_ENV: 'development', NEXT_TELEMETRY_DISABLED: '1' },
  });
  // Before any page is asked for, as after a restart.
  expect([
    await handshake(`${url}/_next/hmr`, { origin: url }),
    await handshake(`${url}/_next/hmr`, { origin: 'http://localhost:1' }),
    await handshake(`${url}/_next/hmr`, { origin: url, 'x-forwarded-for': '203.0.113.5' }),
    await handshake(`${url}/api/alive`, { origin: url }),
  ]).toEqual([101, 403, 403, 400]);

  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  const connected = page.waitForEvent('console', (message) => message.text().includes('[HMR] connected'));
  await page.goto(url);
  await connected;
  await page.getByRole('heading', { name: 'Hello Town' }).waitFor();
  await page.evaluate('window.isSamePage = true');
  writeFileSync(join(home, 'app/page.jsx'), pageSaying('Goodbye'));
  await page.getByRole('heading', { name: 'Goodbye Town' }).waitFor();
  expect(await page.evaluate('window.isSamePage')).toBe(true);
});

import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '@/scripts/chromium';
import { ROOT } from '@/scripts/setup';
import { pixelsNear } from '../browser/support';
import { rackwatch, startServer } from '../support/command';
import { scratchFile, scratchFolder } from '../support/scratch';

const ADDON = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';

const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });

/** From the packed file; or, which takes minutes longer, from git. */
function install() {
  const home = scratchFolder();
  writeFileSync(
    join(home, 'package.json'),
    JSON.stringify({ type: 'module', allowScripts: { 'better-sqlite3': true } }),
  );
  if (process.env.RACKWATCH_TEST_INSTALL === 'git') {
    npm(home, 'install', `git+file://${ROOT}`);
    return home;
  }
  npm(ROOT, 'pack', '--pack-destination', home);
  const packed = readdirSync(home).find((name) => name.endsWith('.tgz'));
  const version = execFileSync(process.execPath, ['-p', "require('better-sqlite3/package.json').version"], {
    cwd: ROOT,
    encoding: 'utf8',
  }).trim();
  // Compiling SQLite a second time would prove nothing about our package.
  npm(home, 'install', '--ignore-scripts', '--prefer-offline', `./${packed}`, `better-sqlite3@${version}`);
  cpSync(join(ROOT, ADDON), join(home, ADDON));
  return home;
}

it('installed outside the checkout, it serves the dashboard with its map, imports, exports, and lends its engine', {
  timeout: 1_500_000,
}, async () => {
  const [home, data] = [install(), scratchFolder()];
  const options = { program: [join(home, 'node_modules/.bin/rackwatch')], cwd: home };
  const { url } = await startServer(data, options);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ reducedMotion: 'reduce' });
  await page.goto(url);
  await page.locator('.insight').waitFor();
  await expect.poll(() => pixelsNear(page.locator('.map'), [62, 176, 163])).toBeGreaterThan(20);
  expect((await fetch(`${url}/maplibre/maplibre-gl-worker.mjs`)).status).toBe(200);

  await rackwatch(
    data,
    ['import', 'town', scratchFile('a.csv', 'time,station,bikes,docks,lat,lon\n2024-09-02 08:00,a,1,3,59.9,10.7')],
    options,
  );
  expect((await rackwatch(data, ['export', 'fill', '--system', 'town'], options)).stdout).toContain(
    '1,8,inside,0.250000000,1',
  );

  const program = `import { openEngine, type EngineReply } from 'rackwatch/engine';
    const engine = openEngine(':memory:');
    engine.request('PUT', '/docs/_doc/1?refresh=true', { n: 7 });
    const reply: EngineReply = engine.request('POST', '/docs/_search', { aggs: { n: { sum: { field: 'n' } } } });
    console.log(reply.status, JSON.stringify(reply.body).includes('"n":{"value":7}'));`;
  writeFileSync(join(home, 'user.ts'), program);
  execFileSync(join(ROOT, 'node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', 'user.ts'], {
    cwd: home,
    stdio: 'inherit',
  });
  expect(execFileSync(process.execPath, ['user.js'], { cwd: home, encoding: 'utf8' })).toBe('200 true\n');
  expect(
    readdirSync(join(home, 'node_modules/rackwatch'), { recursive: true }).filter((name) => name.endsWith('.db')),
  ).toEqual([]);
});

import { match } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { lazy } from '@/lib/lazy';
import { launchChromium } from '@/scripts/chromium';
import { ROOT } from '@/scripts/setup';
import { pixelsNear } from '../browser/support';
import { rackwatch, startServer } from '../support/command';
import { scratchFile, scratchFolder } from '../support/scratch';
import { canGetNode, emptyProject, npm, run, toolchain } from './tools';

const LONG = { timeout: 1_500_000 };
const TABLE = 'time,station,bikes,docks,lat,lon\n2024-09-02 08:00,a,1,3,59.9,10.7';

const packed = lazy(async () => {
  const folder = scratchFolder();
  await npm(['pack', '--pack-destination', folder], ROOT);
  return join(folder, readdirSync(folder)[0]);
});

/** Installs as the docs say, and returns how to run the command. From git, what is installed is the last commit. */
async function install({ from, isGlobal = false, ...versions }) {
  const [env, home] = [await toolchain(versions), emptyProject()];
  for (const [tool, major] of Object.entries(versions))
    match(await run(tool, ['-v'], home, env), new RegExp(`^v?${major}\\.`));
  const source =
    from === 'pack'
      ? [await packed()]
      : [`git+${pathToFileURL(ROOT)}`, ...(versions.npm >= 12 ? ['--allow-git=all'] : [])];
  await npm(['install', ...source, ...(isGlobal ? ['--global', '--prefix', home] : [])], home, env);
  return {
    program: [join(home, isGlobal ? 'bin' : 'node_modules/.bin', 'rackwatch')],
    cwd: home,
    env: { PATH: env.PATH },
  };
}

async function expectWorking(data, url, options) {
  expect((await rackwatch(data, ['import', 'town', scratchFile('a.csv', TABLE)], options)).code).toBe(0);
  expect((await rackwatch(data, ['export', 'fill', '--system', 'town'], options)).stdout).toContain(
    '1,8,inside,0.250000000,1',
  );
  expect((await (await fetch(`${url}/api/systems/town`)).json()).observations).toBe(1);
  for (const path of ['/s/town', '/generated/maplibre-gl-worker.mjs'])
    expect((await fetch(url + path)).status).toBe(200);
}

const [FIRST_WAY, ...OTHER_WAYS] = [
  { from: 'pack', node: 20, npm: 10 },
  { from: 'pack', node: 24, npm: 12, isGlobal: true },
  { from: 'git', node: 22, npm: 12, isGlobal: true },
  // An install from git takes minutes, so a run that is short of time makes only one.
  ...(process.env.RACKWATCH_TEST_BRIEF === 'true' ? [] : [{ from: 'git', node: 20, npm: 10 }]),
];

// Each install keeps about one core busy, so all start at once.
const installs = new Map();
beforeAll(() => {
  for (const way of [FIRST_WAY, ...OTHER_WAYS].filter(({ node }) => canGetNode(node))) installs.set(way, install(way));
  // A failure belongs to the test that waits for it.
  void Promise.allSettled(installs.values());
});
afterAll(() => Promise.allSettled(installs.values()), LONG.timeout);

const installed = (way, skip) => installs.get(way) ?? skip(`Node ${way.node} needs micromamba`);

it.for(OTHER_WAYS)(
  'installed from $from on Node $node by npm $npm, with no compiler, it imports, exports and serves',
  LONG,
  async (way, { skip }) => {
    const [options, data] = [await installed(way, skip), scratchFolder()];
    await rackwatch(data, ['import', 'first', scratchFile('a.csv', TABLE)], options);
    await expectWorking(data, (await startServer(data, options)).url, options);
  },
);

it('installed from a pack on Node 20 by npm 10, it also draws its map and lends its engine', LONG, async ({ skip }) => {
  const [options, data] = [await installed(FIRST_WAY, skip), scratchFolder()];
  const home = options.cwd;
  const { url } = await startServer(data, options);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ reducedMotion: 'reduce' });
  await page.goto(url);
  await page.locator('.insight').waitFor();
  await expect.poll(() => pixelsNear(page.locator('.map'), [62, 176, 163])).toBeGreaterThan(20);
  await expectWorking(data, url, options);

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

import { spawnSync } from 'node:child_process';
import { findChromium } from './chromium.js';
import { buildCommand, buildSite, fail, install, ROOT, run } from './setup.js';

await install();
await buildCommand();
await buildSite();

if (!(await findChromium())) {
  console.error('The browser tests need Chromium, so it is being installed.');
  const canUseApt = process.getuid?.() === 0 && run('apt-get', ['update', '-qq']);
  if (canUseApt)
    run('apt-get', ['install', '-y', '-qq', 'chromium-headless-shell'], { DEBIAN_FRONTEND: 'noninteractive' });
  if (!(await findChromium())) run(process.execPath, ['node_modules/playwright-core/cli.js', 'install', 'chromium']);
  if (!(await findChromium()))
    fail('Chromium could not be installed. Put it on PATH, or set RACKWATCH_CHROMIUM to its path.');
}

const vitest = ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)];
process.exit(spawnSync(process.execPath, vitest, { cwd: ROOT, stdio: 'inherit' }).status ?? 1);

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundleOptions, copyStaticFiles, ENTRY_POINTS, install, ROOT } from './setup.js';

// Next reloads the pages itself. Everything below them is bundled again on each change, and the server restarted.

await install();
copyStaticFiles();

const env = { ...process.env, RACKWATCH_DATA: join(ROOT, '.dev'), RACKWATCH_CLUSTER: '', RACKWATCH_DEV: '1' };
let server;

async function stop() {
  if (!server || server.exitCode !== null || server.signalCode !== null) return;
  server.kill('SIGTERM');
  await once(server, 'exit');
}

async function restart({ errors }) {
  if (errors.length > 0) return;
  // What is in dist/ is no longer what the stamp was made for.
  rmSync(join(ROOT, 'dist/.stamp'), { force: true });
  if (server) console.error('The server has changed, and is restarting.');
  await stop();
  server = spawn(process.execPath, ['--enable-source-maps', 'dist/cli.js', 'serve', ...process.argv.slice(2)], {
    cwd: ROOT,
    stdio: 'inherit',
    env: { ...env, NODE_ENV: 'development', NEXT_TELEMETRY_DISABLED: '1' },
  });
}

const { context } = await import('esbuild');
const builds = await context({
  ...bundleOptions(ENTRY_POINTS, 'dist'),
  sourcemap: true,
  plugins: [{ name: 'restart', setup: (build) => build.onEnd(restart) }],
});
await builds.watch();

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await builds.dispose();
    await stop();
  });
}

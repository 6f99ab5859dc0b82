import { spawnSync } from 'node:child_process';
import { buildCommand, buildSite, bundle, install, ROOT } from './setup.js';

await install();
await buildCommand();
await buildSite();
await bundle({ main: 'bench/main.js', 'first-answer': 'bench/first-answer.js' }, 'dist/bench');
process.exit(
  spawnSync(process.execPath, ['dist/bench/main.js', ...process.argv.slice(2)], { cwd: ROOT, stdio: 'inherit' })
    .status ?? 1,
);

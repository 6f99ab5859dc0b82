import { spawnSync } from 'node:child_process';
import { install, ROOT } from './setup.js';

// The tests that need no build, no browser and no real data.
await install();
const args = ['node_modules/vitest/vitest.mjs', ...process.argv.slice(2), '--mode', 'quick'];
const env = { ...process.env, CI: '', RACKWATCH_TEST_DATA: 'none' };
process.exit(spawnSync(process.execPath, args, { cwd: ROOT, stdio: 'inherit', env }).status ?? 1);

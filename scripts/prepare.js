import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildCommand, buildSite, install, markInstalled, ROOT } from './setup.js';

// npm runs this after an install, before packing, and when installing from git.
const isPacking = process.env.npm_command === 'pack' || process.env.npm_command === 'publish';
await (isPacking || !existsSync(join(ROOT, 'node_modules')) ? install() : markInstalled());
// Chunks of earlier builds are otherwise kept, as a running server may still load them.
if (isPacking && !process.env.VITEST) rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
await buildCommand();
await buildSite();

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// What a checkout needs before it can run. Each step is skipped when its inputs have not changed, and reports on stderr.

export const ROOT = dirname(import.meta.dirname);
const inRoot = (...parts) => join(ROOT, ...parts);

export function fail(message) {
  console.error(`rackwatch: ${message}`);
  process.exit(1);
}

/** Runs a program with its output on stderr, so that stdout holds only results. Returns whether it succeeded. */
export function run(command, args, env = {}) {
  const shell = process.platform === 'win32' && command === 'npm';
  return (
    spawnSync(command, args, { cwd: ROOT, shell, stdio: ['ignore', 2, 2], env: { ...process.env, ...env } }).status ===
    0
  );
}

function fingerprint(paths) {
  const hash = createHash('sha1');
  for (const path of paths) {
    const names = statSync(inRoot(path)).isDirectory() ? readdirSync(inRoot(path), { recursive: true }).sort() : [''];
    for (const file of names.map((name) => join(path, name))) {
      if (statSync(inRoot(file)).isFile()) hash.update(file).update(readFileSync(inRoot(file)));
    }
  }
  return hash.digest('hex');
}

async function unlessDone(stampPath, stamp, work) {
  const file = inRoot(stampPath);
  if (existsSync(file) && readFileSync(file, 'utf8') === stamp) return;
  await work();
  writeFileSync(file, stamp);
}

/** The build tools come as one package for each platform. */
const installStamp = () => `${fingerprint(['package-lock.json'])} ${process.platform} ${process.arch}`;

export const markInstalled = () => unlessDone('node_modules/.rackwatch-stamp', installStamp(), () => {});

export function install() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`Node 20.19 or later is needed; this is ${process.versions.node}`);
  return unlessDone('node_modules/.rackwatch-stamp', installStamp(), () => {
    console.error('Installing dependencies.');
    // Every binary comes inside its package, so no dependency's script need run.
    const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    if (!run('npm', ['ci', ...flags])) fail('npm ci failed');
  });
}

const SERVER_SOURCE = [
  'analytics',
  'cli',
  'engine',
  'ingest',
  'store',
  'lib',
  'server',
  'package.json',
  'scripts/setup.js',
];

/** Every command loads these, and as hundreds of files they would double its start-up time. */
const BUNDLED = ['commander', 'csv-stringify', 'drizzle-orm', 'lru-cache', 'zod'];

export function bundleOptions(entryPoints, outdir) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(inRoot('package.json')));
  return {
    absWorkingDir: ROOT,
    entryPoints,
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys({ ...dependencies, ...devDependencies }).filter((name) => !BUNDLED.includes(name)),
    // Lets a bundled CommonJS library reach Node's own modules.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  };
}

export async function bundle(entryPoints, outdir) {
  const { build } = await import('esbuild');
  await build(bundleOptions(entryPoints, outdir));
}

export const ENTRY_POINTS = {
  cli: 'cli/main.ts',
  engine: 'engine/public-entry.ts',
  'engine-worker': 'store/backends/embedded/worker.ts',
};

export const buildCommand = () =>
  unlessDone('dist/.stamp', fingerprint(SERVER_SOURCE), () => bundle(ENTRY_POINTS, 'dist'));

/** MapLibre's worker does not survive bundling, so it is served as it is. */
export function copyStaticFiles() {
  mkdirSync(inRoot('public/generated'), { recursive: true });
  for (const name of ['maplibre-gl-worker.mjs', 'maplibre-gl-shared.mjs']) {
    cpSync(inRoot('node_modules/maplibre-gl/dist', name), inRoot('public/generated', name));
  }
}

const SITE_SOURCE = ['app', 'components', 'lib', 'server/bridge.ts', 'next.config.js', 'package-lock.json'];

export function buildSite() {
  return unlessDone('.next/.stamp', fingerprint(SITE_SOURCE), () => {
    console.error('Building the dashboard.');
    copyStaticFiles();
    const next = inRoot('node_modules/next/dist/bin/next');
    if (!run(process.execPath, [next, 'build'], { NEXT_TELEMETRY_DISABLED: '1', NODE_ENV: 'production' }))
      fail('the dashboard did not build');
  });
}

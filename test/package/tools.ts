import { execFile, spawnSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolder } from '../support/scratch';

const QUIET = ['--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];

export const run = async (command, args, cwd, env = process.env) =>
  (await promisify(execFile)(command, args, { cwd, env })).stdout;

export const npm = (args, cwd, env = process.env) => run('npm', [...args, ...QUIET], cwd, env);

export function emptyProject() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

const OWN_NODE = Number.parseInt(process.versions.node, 10);

/** Other versions of Node come from conda-forge. */
export const canGetNode = (major) => major === OWN_NODE || spawnSync('micromamba', ['--version']).status === 0;

async function nodeProgram(major) {
  if (major === OWN_NODE) return process.execPath;
  const prefix = join(scratchFolder(), 'node');
  await run('micromamba', [
    'create',
    '--yes',
    '--quiet',
    '--prefix',
    prefix,
    '--channel',
    'conda-forge',
    `nodejs=${major}`,
  ]);
  return join(prefix, 'bin/node');
}

/** An environment whose `node` and `npm` are these major versions, and in which any attempt to compile fails. */
export async function toolchain({ node, npm: npmVersion }) {
  const [home, bin] = [emptyProject(), scratchFolder()];
  await npm(['install', '--ignore-scripts', `npm@${npmVersion}`], home);
  symlinkSync(await nodeProgram(node), join(bin, 'node'));
  symlinkSync(join(home, 'node_modules/npm/bin/npm-cli.js'), join(bin, 'npm'));
  for (const name of ['make', 'cc', 'c++', 'gcc', 'g++', 'python3', 'python'])
    writeFileSync(join(bin, name), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  // What the npm that runs these tests has told its children about this checkout.
  const inherited =
    /^npm_(package_|lifecycle_|execpath|node_execpath|command|config_(local_prefix|node_gyp|user_agent|loglevel))|^(VITEST|NODE_ENV|NODE)$/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  const outside = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  return { ...env, PATH: [bin, ...outside].join(delimiter) };
}

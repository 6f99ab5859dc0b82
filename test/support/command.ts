import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const CLI = resolve(import.meta.dirname, '../../dist/cli.js');

export function launch(data, args, { env = {}, cwd, program = [process.execPath, CLI] } = {}) {
  const clean = {
    RACKWATCH_CLUSTER: '',
    RACKWATCH_TOKEN: '',
    RACKWATCH_CATALOGUE: 'none.csv',
    RACKWATCH_CITYBIKES_ARCHIVE: 'none',
    RACKWATCH_CITYBIKES_NETWORKS: 'none',
    RACKWATCH_HISTORY_ARCHIVE: 'none',
    NODE_ENV: 'production',
  };
  const child = spawn(program[0], [...program.slice(1), ...args], {
    cwd,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, ...clean, RACKWATCH_DATA: data, RACKWATCH_BASEMAP: 'none', ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

/** Runs the built command on a data folder. */
export const rackwatch = (data, args, options = {}) => launch(data, args, options).ended;

/** The real server on a free port. */
export async function startServer(data, { args = [], closeWith = onTestFinished, ...options } = {}) {
  const server = launch(data, ['serve', '--port', '0', ...args], options);
  const stop = () => {
    server.child.kill('SIGTERM');
    return server.ended;
  };
  closeWith(stop);
  const url = await new Promise((found, failed) => {
    server.child.stdout.on('data', () => {
      const address = /Rackwatch is at (\S+)/.exec(server.output.stdout)?.[1];
      if (address) found(address);
    });
    server.ended.then(({ stderr }) => failed(new Error(`the server stopped: ${stderr}`)));
  });
  return { ...server, url, engineUrl: /engine is at (\S+)/.exec(server.output.stdout)?.[1], stop };
}

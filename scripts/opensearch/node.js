import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { installOpenSearch } from './install.js';

/** OpenSearch refuses to run as root. */
const NOBODY = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;
const START_TIMEOUT_MS = 240_000;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

/**
 * A real OpenSearch node on loopback, with its data in a temporary folder. With `joins`, it is a data node in that
 * node's cluster. `isBrief` trades the JVM's peak speed for a quicker start, as suits tests but not benchmarks.
 */
export async function createNode({ joins, heap = '512m', isBrief = true } = {}) {
  const home = installOpenSearch();
  const folder = mkdtempSync(join(tmpdir(), 'rackwatch-node-'));
  cpSync(join(home, 'config'), join(folder, 'config'), { recursive: true });
  mkdirSync(join(folder, 'tmp'));
  if (NOBODY)
    for (const name of ['', ...readdirSync(folder, { recursive: true })])
      chownSync(join(folder, name), NOBODY.uid, NOBODY.gid);

  const [port, transportPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const name = `node-${port}`;
  const settings = {
    'node.name': name,
    'network.host': '127.0.0.1',
    'http.port': port,
    'transport.port': transportPort,
    'path.data': join(folder, 'data'),
    'path.logs': join(folder, 'logs'),
    'discovery.seed_hosts': `127.0.0.1:${joins?.transportPort ?? transportPort}`,
    'cluster.routing.allocation.disk.threshold_enabled': false,
    'script.disable_max_compilations_rate': true,
    ...(joins ? { 'node.roles': 'data' } : { 'cluster.initial_cluster_manager_nodes': name }),
  };
  const properties = {
    'opensearch.path.home': home,
    'opensearch.path.conf': join(folder, 'config'),
    'opensearch.distribution.type': 'zip',
    'java.io.tmpdir': join(folder, 'tmp'),
    'log4j2.disable.jmx': true,
    // As OpenSearch's own launcher sets it. Without it, weeks begin on Sunday and days have no full names.
    'java.locale.providers': 'SPI,COMPAT',
  };
  const args = [
    ...[`-Xms${heap}`, `-Xmx${heap}`, ...(isBrief ? ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'] : [])],
    ...Object.entries(properties).map(([key, value]) => `-D${key}=${value}`),
    ...['-cp', join(home, 'lib', '*'), 'org.opensearch.bootstrap.OpenSearch'],
    ...Object.entries(settings).map(([key, value]) => `-E${key}=${value}`),
  ];

  let child;
  const kill = () => child?.kill('SIGKILL');
  const node = {
    url,
    transportPort,
    async start() {
      let log = '';
      const started = spawn('java', args, { cwd: folder, ...NOBODY, stdio: ['ignore', 'pipe', 'pipe'] });
      child = started;
      process.once('exit', kill);
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (text) => {
          log = (log + text).slice(-4000);
        });
      }
      for (
        const deadline = Date.now() + START_TIMEOUT_MS;
        started.exitCode === null && Date.now() < deadline;
        await sleep(500)
      ) {
        const reply = await fetch(`${url}/_cluster/health?wait_for_status=yellow&timeout=5s`).catch(() => undefined);
        if (reply?.ok) return node;
      }
      throw new Error(`OpenSearch did not start:\n${log}`);
    },
    /** As a power cut would. The data stays, and `start` brings the node back. */
    async crash() {
      process.off('exit', kill);
      if (child?.exitCode === null && child.signalCode === null && kill()) await once(child, 'exit');
    },
    async destroy() {
      await node.crash();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  return node;
}

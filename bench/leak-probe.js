import { appendFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { isMainThread, threadId } from 'node:worker_threads';

// Loaded into every thread of a server. At SIGUSR2 each collects its garbage and writes down what is still alive.

// The caches take a tenth of this, and so are full within seconds. What grows after that is no cache.
os.totalmem = () => 20 * 2 ** 20;
syncBuiltinESMExports();
setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

async function weigh() {
  for (let round = 0; round < 3; round++) await sleep(50, collect());
  const { heapUsed, external } = process.memoryUsage();
  appendFileSync(process.env.RACKWATCH_PROBE, `${threadId} ${heapUsed + external}\n`);
}

const channel = new BroadcastChannel('leak-probe');
channel.onmessage = weigh;
channel.unref();
if (isMainThread) process.on('SIGUSR2', () => weigh(channel.postMessage('')));

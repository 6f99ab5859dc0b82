import { Console } from 'node:console';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { type Logger, pino } from 'pino';
import * as z from 'zod';
import { wholeBetween } from '@/analytics/parameters';
import { prepareReports } from '@/analytics/prepare';
import { createDemo } from '@/ingest/demo/demo';
import { Poller } from '@/ingest/polling/poller';
import { UserError } from '@/lib/errors';
import { say, stopSignal, warn } from '@/lib/terminal';
import { HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { oneOf, readValues } from '@/lib/values';
import { RestThreads } from '@/store/backends/embedded/rest-threads';
import { explain } from '@/store/explain';
import type { Store } from '@/store/store';
import { checkRules } from './access';
import { provideServices } from './bridge';
import { openDashboard } from './dashboard';
import { openEnginePort } from './engine-port';
import type { Listener } from './listen';
import { Monitor } from './monitoring';
import { withStore } from './open-store';
import { readBasemap } from './security-headers';
import { createServices } from './services';

const serveOptions = z.object({
  port: wholeBetween(0, 65_535).default(3000),
  host: z.string().min(1).default('127.0.0.1'),
  enginePort: wholeBetween(0, 65_535).optional(),
  publicRead: z.boolean().default(false),
});

function createLog(): Logger {
  const { RACKWATCH_LOG: level } = readValues(
    z.object({ RACKWATCH_LOG: oneOf('debug', 'info', 'warn', 'error', 'silent').default('info') }),
    process.env,
  );
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (name) => ({ level: name }) },
    },
    process.stderr,
  );
}

/** In the background, so that the first report of a long range finds its digests and sums ready. */
async function keepPreparing(store: Store, log: Logger, signal: AbortSignal): Promise<void> {
  for (let pause = MINUTE; await sleep(pause, true, { signal }).catch(() => false); pause = HOUR / 4) {
    try {
      for (const system of store.systems.list()) await prepareReports(store, system, signal);
    } catch (error) {
      log.error({ reason: explain(error) }, 'preparing reports failed');
    }
  }
}

/** Runs the dashboard and the poller until the process is told to stop. */
export async function serve(input: unknown): Promise<void> {
  const { port, host, enginePort, publicRead } = readValues(serveOptions, input);
  if (enginePort !== undefined && process.env.RACKWATCH_CLUSTER) {
    throw new UserError(
      '--engine-port opens the embedded engine, which is not in use while RACKWATCH_CLUSTER is set; send requests to the cluster',
    );
  }
  const rules = { host, publicRead, token: process.env.RACKWATCH_TOKEN || undefined };
  checkRules(rules);
  const basemap = readBasemap(process.env.RACKWATCH_BASEMAP);
  // Where memory is plentiful V8 lets each thread's heap grow to four times what is alive before it collects.
  setFlagsFromString('--heap-growing-percent=80');
  // Next reports its progress through the console, and stdout is for results.
  globalThis.console = new Console(process.stderr);
  const log = createLog();
  const stopped = stopSignal();

  async function run(store: Store): Promise<void> {
    const monitor = new Monitor(store);
    // The port comes first, so that a port in use is found before any work is done.
    const dashboard = await openDashboard({
      port,
      rules,
      basemap,
      onReply: (status) => monitor.countRequest('dashboard', status),
      onError: (error) => log.error({ reason: explain(error) }, 'request failed'),
    });
    const poller = new Poller(store, {
      onError: (error) => log.error({ reason: explain(error) }, 'polling failed'),
      onPoll(system, poll) {
        monitor.countPoll(system, poll);
        log[poll.outcome === 'failed' ? 'warn' : 'debug']({ system, ...poll }, 'poll');
      },
    });
    const rest = new RestThreads(store.folder);
    let engine: Listener | undefined;
    try {
      if (enginePort !== undefined) {
        engine = await openEnginePort({
          port: enginePort,
          rules,
          answer: (request, signal) => rest.handle(request, signal),
          onReply: (status) => monitor.countRequest('engine', status),
          onError: (error) => log.error({ reason: explain(error) }, 'engine request failed'),
        });
      }
      provideServices(createServices(store, { basemap, monitor, log }));
      // Fails now, not at the first request, if the observations cannot be opened.
      await store.backend.listIndices('bikes-');
      if (store.systems.list().length === 0) {
        warn('There is no data yet, so a simulated demo city is being made.');
        await createDemo(store);
      }
      poller.start();
      await dashboard.start();
      warn(`Data is kept in ${store.folder}`);
      if (engine) say(`The engine is at ${engine.url}`);
      say(`Rackwatch is at ${dashboard.url}`);
      await Promise.all([keepPreparing(store, log, stopped), stopped.aborted || once(stopped, 'abort')]);
    } finally {
      await Promise.all([poller.stop(), dashboard.close(), engine?.close()]);
      await rest.close();
    }
  }

  await withStore(run, { threads: true });
  // All is stored by now, so no stray timer or socket is worth waiting for. In development Next's watchers never end.
  setTimeout(() => process.exit(), process.env.RACKWATCH_DEV ? 0 : 5 * SECOND).unref();
}

import { once } from 'node:events';
import type { Command } from 'commander';
import { UserError } from '@/lib/errors';
import { say, stopSignal, warn } from '@/lib/terminal';
import { plural } from '@/lib/values';
import { withStore } from '@/server/open-store';
import { describeBacklog, KEPT_LOCALLY, Outbox } from '@/store/backends/outbox';
import { explain } from '@/store/explain';
import type { Store } from '@/store/store';
import type { Poll } from '@/store/systems/poll-log';
import { repeated } from '../terminal';

function report(system: string, { outcome, stations, message }: Poll): void {
  const state = outcome === 'stored' && message?.includes(KEPT_LOCALLY) ? 'waiting' : outcome;
  if (outcome !== 'failed') say(`${system}: ${plural(stations, 'station')}, ${state}`);
  if (message) warn(`${system}: ${outcome === 'failed' ? 'failed: ' : ''}${message}`);
}

async function poll(store: Store, options: { once?: boolean; system?: string[] }): Promise<void> {
  const { Poller } = await import('@/ingest/polling/poller');
  const chosen = options.system?.map((id) => store.systems.get(id)) ?? store.systems.list().filter(({ feed }) => feed);
  const idle = chosen.find(({ feed }) => !feed);
  if (idle) throw new UserError(`"${idle.id}" has no feed to poll: give it one with "add"`);
  if (chosen.length === 0)
    throw new UserError('no system has a feed to poll: start with "add oslo", or "add <system> <address>"');
  const onError = (error: unknown) => warn(`rackwatch: ${explain(error)}`);
  const poller = new Poller(store, { only: options.system, onPoll: report, onError });
  if (options.once) {
    const polls = await Promise.all(chosen.map(({ id }) => poller.pollNow(id).catch(onError)));
    if (polls.some((each) => !each || each.outcome === 'failed')) process.exitCode = 1;
    await poller
      .deliver()
      .then(() => poller.tidy())
      .catch(onError);
    for (const { id } of chosen) {
      const backlog = new Outbox(store).backlog(id);
      if (!backlog) continue;
      warn(`${id}: ${describeBacklog(backlog, Date.now())}`);
      process.exitCode = 1;
    }
  } else {
    poller.start();
    await once(stopSignal(), 'abort');
  }
  await poller.stop();
}

export function pollCommand(program: Command): void {
  program
    .command('poll')
    .description('record feeds without the dashboard')
    .option('--once', 'poll each system once, then stop')
    .option('--system <system>', 'only this one; may be repeated', repeated)
    .action((options) => withStore((store) => poll(store, options), { threads: !options.once }));
}

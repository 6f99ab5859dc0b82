import type { Command } from 'commander';
import { describeSystem, type SystemOverview } from '@/analytics/overview';
import { say, warn } from '@/lib/terminal';
import { TimeZone } from '@/lib/time/zone';
import { plural } from '@/lib/values';
import { withStore } from '@/server/open-store';
import { describeBacklog, Outbox } from '@/store/backends/outbox';
import { localIso } from '@/store/observations/observation';
import type { Poll } from '@/store/systems/poll-log';
import { formatBytes, sayTable } from '../terminal';

const POLLS_SHOWN = 20;

function pollCells({ at, outcome, stations, message }: Poll, { timezone }: SystemOverview): string[] {
  const detail = [outcome === 'failed' ? '' : plural(stations, 'station'), message].filter(Boolean).join('; ');
  return [localIso(at, TimeZone.of(timezone)), outcome, detail];
}

function systemCells(system: SystemOverview): string[] {
  const { id, name, timezone, health, stations, observations, trips, bytes, lastPoll, feedHost } = system;
  const times = [system.first, system.last, trips.first, trips.last].flatMap((time) => time ?? []).sort();
  const [first, last] = [times[0], times.at(-1)];
  const span = first && last ? `${first.slice(0, 10)} to ${last.slice(0, 10)}` : '-';
  const feed = feedHost ? `${feedHost} every ${system.every}` : '-';
  const poll = lastPoll ? pollCells(lastPoll, system).join(' ') : '-';
  return [
    id,
    name,
    timezone,
    health,
    String(stations),
    observations.toLocaleString('en'),
    formatBytes(bytes),
    span,
    system.keep,
    feed,
    poll,
    trips.count.toLocaleString('en'),
  ];
}

const HEADINGS = [
  'SYSTEM',
  'NAME',
  'ZONE',
  'STATE',
  'STATIONS',
  'OBSERVATIONS',
  'SIZE',
  'DAYS',
  'KEEP',
  'FEED',
  'LAST POLL',
  'TRIPS',
];

export function systemsCommand(program: Command): void {
  program
    .command('systems')
    .description("list the systems, or show one system's recent polls")
    .argument('[system]')
    .option('--json', 'as JSON')
    .action((id: string | undefined, { json }: { json?: boolean }) =>
      withStore(async (store) => {
        const chosen = id === undefined ? store.systems.list() : [store.systems.get(id)];
        // First, as the rest needs the cluster to answer.
        for (const { id } of chosen) {
          const backlog = new Outbox(store).backlog(id);
          if (backlog) warn(`${id}: ${describeBacklog(backlog, Date.now())}`);
        }
        const systems = await Promise.all(chosen.map((system) => describeSystem(store, system)));
        const polls = id === undefined ? undefined : store.polls.recent(id, json ? undefined : POLLS_SHOWN);
        if (json) return say(JSON.stringify({ systems, polls }));
        const [first] = systems;
        if (!first) return warn(`There are no systems in ${store.folder}. Start with "add", "import" or "demo".`);
        sayTable([HEADINGS, ...systems.map(systemCells)]);
        if (!polls?.length) return;
        say('');
        sayTable([['POLLED', 'OUTCOME', 'DETAIL'], ...polls.map((poll) => pollCells(poll, first))]);
      }),
    );
}

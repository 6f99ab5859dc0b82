import type { Command } from 'commander';
import * as z from 'zod';
import { keepSpan } from '@/ingest/common/settings';
import { say } from '@/lib/terminal';
import { plural, readValues } from '@/lib/values';
import { withStore } from '@/server/open-store';
import { dayText } from '@/store/observations/observation';
import type { DayIndex } from '@/store/observations/observations';
import { holdsTrips } from '@/store/trips/trips';
import { confirm, formatBytes, repeated } from '../terminal';

function describeKind(days: DayIndex[], noun: string): string[] {
  const [first, last] = [days[0], days.at(-1)];
  if (!first || !last) return [];
  const total = (name: 'documents' | 'bytes') => days.reduce((sum, day) => sum + day[name], 0);
  return [
    `${plural(total('documents'), noun)} in ${plural(days.length, 'day')}, ${dayText(first.day)} to ${dayText(last.day)} (${formatBytes(total('bytes'))})`,
  ];
}

function describeDays(days: DayIndex[]): string {
  const observed = days.filter((day) => !holdsTrips(day));
  const kinds = [...describeKind(observed, 'observation'), ...describeKind(days.filter(holdsTrips), 'trip')];
  return kinds.join(', and ') || 'no observations';
}

export function removeCommand(program: Command): void {
  program
    .command('remove')
    .description('delete a system and all its observations and trips')
    .argument('<system>')
    .option('--yes', 'do not ask')
    .action((id: string, { yes }: { yes?: boolean }) =>
      withStore(async (store) => {
        const { name } = store.systems.get(id);
        const days = [...(await store.observations.days(id)), ...(await store.trips.days(id))];
        say(`To delete for good: ${id} (${name}), with ${describeDays(days)}.`);
        await confirm(yes);
        await store.remove(id);
        say(`Deleted ${id}.`);
      }),
    );
}

export function pruneCommand(program: Command): void {
  program
    .command('prune')
    .description('delete the days that are older than a system keeps')
    .argument('[systems...]', 'all unless given')
    .option('--system <system>', 'the same as naming it; may be repeated', repeated)
    .option('--keep <span>', "in place of each system's own setting, this once")
    .option('--yes', 'do not ask')
    .action((named: string[], options: { system?: string[]; yes?: boolean }) =>
      withStore(async (store) => {
        const { keep } = readValues(z.object({ keep: keepSpan.optional() }), options);
        const ids = [...new Set([...named, ...(options.system ?? [])])];
        const plans = [];
        for (const system of ids.length > 0 ? ids.map((id) => store.systems.get(id)) : store.systems.list()) {
          const days = await store.expiredDays(system.id, keep === undefined ? system.keep : keep, Date.now());
          if (days.length > 0) plans.push({ id: system.id, days });
        }
        if (plans.length === 0)
          return say('Nothing is old enough to delete. A system keeps everything unless --keep says otherwise.');
        for (const { id, days } of plans) say(`To delete for good from ${id}: ${describeDays(days)}.`);
        await confirm(options.yes);
        for (const { id, days } of plans) await store.dropDays(id, days);
        say(`Deleted ${plural(plans.flatMap(({ days }) => days).length, 'day')}.`);
      }),
    );
}

import type { Command } from 'commander';
import { say, warn } from '@/lib/terminal';
import { formatSpan, plural } from '@/lib/values';
import { withStore } from '@/server/open-store';
import { repeated } from '../terminal';

export function addCommand(program: Command): void {
  program
    .command('add')
    .description('start recording a system, or change its settings')
    .argument('<system>', 'an id of your choice; "oslo", or a city in the catalogue, needs no address')
    .argument('[url]', "the feed's address, or a name to look up in the catalogue")
    .option('--header <header>', "'Name: value', sent with each request; may be repeated", repeated)
    .option('--name <name>', 'what pages call it')
    .option('--timezone <zone>', 'such as Europe/Oslo')
    .option('--centre <LAT,LON>', 'the middle of the stations unless given')
    .option('--every <span>', 'how often to poll (60s)')
    .option('--keep <span>', 'drop days older than this, such as 400d (all)')
    .option('--gap-limit <span>', 'how long an observation holds (90m)')
    .action(async (id: string, source: string | undefined, { header, ...settings }: Record<string, unknown>) => {
      const { Catalogue } = await import('@/ingest/feeds/catalogue');
      const { SystemAdder } = await import('@/ingest/polling/add-system');
      await withStore(async (store) => {
        const { trial, notes } = await new SystemAdder(store, new Catalogue(store.folder)).add({
          ...settings,
          system: id,
          source,
          headers: header,
        });
        const { name, timezone, every, keep, feed } = store.systems.get(id);
        for (const note of notes) warn(note);
        const expired = await store.expiredDays(id, keep, Date.now());
        if (expired.length > 0)
          warn(
            `Warning: ${plural(expired.length, 'day')} of observations are older than that, and go when the poller next runs. --keep all undoes this.`,
          );
        const found = trial ? `: ${plural(trial.stations, 'station')} (${trial.format})` : '';
        say(
          `Saved ${id} (${name}, ${timezone})${found}.${feed ? ` It is polled every ${formatSpan(every)} while "serve" or "poll" runs.` : ''}`,
        );
      });
    });
}

import type { Command } from 'commander';
import { needsRebuild, settingsSchema, sparsePollsWarning } from '@/ingest/common/settings';
import { UserError } from '@/lib/errors';
import { say, stopSignal, warn } from '@/lib/terminal';
import { formatSpan, plural, readValues } from '@/lib/values';
import { withStore } from '@/server/open-store';
import type { Store } from '@/store/store';
import { rezoneSystem } from '@/store/upkeep/reindex/rezone';
import { confirm, ProgressBar, repeated } from '../terminal';

/** Puts a system's observations into another time zone, once the user has agreed. */
async function offerRebuild(store: Store, id: string, timezone: string | undefined, options: Record<string, unknown>) {
  const system = store.systems.find(id);
  if (!system || timezone === undefined || !(await needsRebuild(store, system, timezone))) return;
  const keep = options.rereadTimes ? 'clock' : 'instants';
  warn(`"${id}" has observations in ${system.timezone}, which have to be rebuilt in ${timezone}.`);
  warn(
    keep === 'clock'
      ? `Each keeps its time on the clock, now as ${timezone}'s, and so moves to another instant. That is wrong for any that was polled, or imported with an offset.`
      : `Each keeps its instant, and gets its local hour anew. If files' local times were read in the wrong zone, add --reread-times.`,
  );
  await confirm(options.yes === true);
  const bar = new ProgressBar();
  const { days } = await rezoneSystem(store, id, timezone, {
    keep,
    signal: stopSignal(),
    onProgress: ({ daysDone, days }) => bar.update('Copying', daysDone / days, `${daysDone} of ${plural(days, 'day')}`),
  }).finally(() => bar.clear());
  say(`Rebuilt and verified ${plural(days, 'day')} of ${id} in ${timezone}.`);
}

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
    .option('--overflow <yes|no>', 'whether returns are taken beside a full rack, so that none is ever full (no)')
    .option('--reread-times', 'with --timezone: the stored times were local times, read in the wrong zone')
    .option('--yes', 'with --timezone: rebuild the stored observations without asking')
    .action(async (id: string, source: string | undefined, options: Record<string, unknown>) => {
      const { header, rereadTimes, yes, ...settings } = options;
      if (rereadTimes && settings.timezone === undefined) throw new UserError('--reread-times goes with --timezone');
      const { Catalogue } = await import('@/ingest/feeds/catalogue');
      const { SystemAdder } = await import('@/ingest/polling/add-system');
      const { intervalOf } = await import('@/ingest/polling/timing');
      await withStore(async (store) => {
        await offerRebuild(store, id, readValues(settingsSchema, settings).timezone, options);
        const { trial, notes } = await new SystemAdder(store, new Catalogue(store.folder)).add({
          ...settings,
          system: id,
          source,
          headers: header,
        });
        const system = store.systems.get(id);
        const { name, timezone, keep, feed } = system;
        const { every, reason } = intervalOf(store, system);
        for (const note of notes.concat(sparsePollsWarning({ ...system, every }) ?? [])) warn(note);
        const expired = await store.expiredDays(id, keep, Date.now());
        if (expired.length > 0)
          warn(
            `Warning: ${plural(expired.length, 'day')} of observations or trips are older than that, and go when the poller next runs. --keep all undoes this.`,
          );
        const found = trial ? `: ${plural(trial.stations, 'station')} (${trial.format})` : '';
        say(
          `Saved ${id} (${name}, ${timezone})${found}.${feed ? ` It is polled every ${formatSpan(every)} while "serve" or "poll" runs${reason ? `, as ${reason}` : ''}.` : ''}`,
        );
      });
    });
}

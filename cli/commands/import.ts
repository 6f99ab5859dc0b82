import type { Command } from 'commander';
import type { ImportEvent } from '@/ingest/files/request';
import type { ImportSummary } from '@/ingest/files/summary';
import { say, stopSignal, warn } from '@/lib/terminal';
import { TimeZone } from '@/lib/time/zone';
import { plural } from '@/lib/values';
import { withStore } from '@/server/open-store';
import { localIso } from '@/store/observations/observation';
import type { Store } from '@/store/store';
import { ProgressBar, repeated } from '../terminal';

const STAGES = { surveying: 'Looking  ', importing: 'Importing', carrying: 'Carrying ' };

export function show(event: ImportEvent, bar: ProgressBar): void {
  if (event.type === 'progress') {
    bar.update(STAGES[event.stage], event.fraction, event.rows > 0 ? plural(event.rows, 'row') : '');
  } else if (event.type === 'note') {
    warn(event.note);
  } else {
    warn(`Columns of ${event.file} (a time with no offset is read as ${event.timesIn}):`);
    for (const [field, header] of Object.entries(event.columns)) warn(`  ${field.padEnd(16)} <- ${header}`);
  }
}

export function summarise(summary: ImportSummary): void {
  const {
    system,
    read,
    stored,
    repeated,
    rejected,
    stations,
    unlocated,
    first,
    last,
    outside,
    carried,
    skipped,
    skippedCount,
  } = summary;
  for (const { name, reason } of skipped) warn(`Skipped ${name}: ${reason}`);
  if (skippedCount > skipped.length) warn(`Skipped ${plural(skippedCount - skipped.length, 'more file')}.`);
  for (const { reason, count, examples } of summary.reasons) {
    warn(`Rejected ${plural(count, 'row')}: ${reason}`);
    for (const example of examples) warn(`  ${example}`);
  }
  if (unlocated > 0)
    warn(`No location for ${plural(unlocated, 'station')}. Importing again with --stations <list> can locate them.`);
  const [count, iso] = [
    (n: number) => n.toLocaleString('en'),
    (instant: number) => localIso(instant, TimeZone.of(summary.timezone)),
  ];
  const outcome = summary.isDryRun ? `${count(stored)} usable` : `${count(stored)} stored, ${count(repeated)} repeated`;
  say(
    `${system}: ${plural(read, 'row')} read, ${outcome}, ${count(rejected)} rejected${outside > 0 ? `, ${count(outside)} outside --from and --to` : ''}.${summary.isDryRun ? ' This was a dry run: nothing was stored.' : ''}`,
  );
  if (carried > 0) say(`${plural(carried, 'row')} carry states forward.`);
  if (first !== undefined && last !== undefined)
    say(`${plural(stations, 'station')}, from ${iso(first)} to ${iso(last)} (${summary.timezone}).`);
}

export function importCommand(program: Command): void {
  program
    .command('import')
    .description('import history from files, folders and archives')
    .argument('<system>', 'created if need be')
    .argument('<paths...>', 'CSV, JSON, Parquet, SQLite or xlsx; plain, packed or in folders; - for standard input')
    .option('--stations <file>', 'a station list; may be repeated, and the first that locates a station wins', repeated)
    .option('--name <name>', 'what pages call the system')
    .option('--timezone <zone>', "the city's zone; worked out from coordinates unless given")
    .option('--centre <LAT,LON>', 'the middle of the stations unless given')
    .option('--gap-limit <span>', 'how long an observation holds (90m)')
    .option('--times-in <zone>', "the zone of times that have no offset; the city's unless given")
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 03/04/2024')
    .option('--column <field=header>', 'where a field is: a header, or a position from 1; may be repeated', repeated)
    .option('--encoding <encoding>', 'of text that is not UTF-8, such as cp949; detected unless given')
    .option('--table <table>', "a database's table or a workbook's sheet, where there are several")
    .option('--git <path>', 'read every version of this file in the git repository')
    .option('--from <time>', 'leave out earlier rows; local unless it has an offset')
    .option('--to <time>', 'leave out later rows: a date is included whole, a time is not included')
    .option('--changes', 'there is a row only when a station changes; recognised unless given')
    .option('--snapshots', 'the rows are snapshots, so carry nothing forward')
    .option(
      '--max-silence <span>',
      'with changes: the longest silence of the whole system that states hold across (8h)',
    )
    .option('--max-hold <span>', "with changes: how long a state holds past its station's last row (7d)")
    .option('--dry-run', 'read everything and store nothing')
    .action(async (system: string, paths: string[], { column, ...options }: Record<string, unknown>) => {
      const bar = new ProgressBar();
      const hooks = { onEvent: (event: ImportEvent) => show(event, bar), signal: stopSignal() };
      const work = async (store: Store) => {
        if (!options.dryRun) store.backend.dedicateToImport?.();
        const { importFiles } = await import('@/ingest/files/import-files');
        return importFiles(store, { ...options, system, paths, columns: column }, hooks);
      };
      const summary = await withStore(work, { threads: true }).finally(() => bar.clear());
      summarise(summary);
      if (summary.isIncomplete) process.exitCode = 1;
    });
}

import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import type { HistoryEvent, HistorySummary, MonthReport } from '@/ingest/archives/history';
import { monthsText } from '@/ingest/archives/months';
import type { NetworkSummary } from '@/ingest/archives/plan';
import { say, stopSignal, warn } from '@/lib/terminal';
import { plural } from '@/lib/values';
import { withStore } from '@/server/open-store';
import { formatBytes, ProgressBar } from '../terminal';

function extent(months: NetworkSummary['months']): string {
  const sizes = months.flatMap(({ size }) => size ?? []);
  const size =
    sizes.length < months.length ? 'size not listed' : formatBytes(sizes.reduce((sum, each) => sum + each, 0));
  return `${plural(months.length, 'month')} (${monthsText(months.map(({ month }) => month))}), ${size}`;
}

const title = ({ id, name, place, archive }: NetworkSummary) =>
  `${[name, place].filter(Boolean).join(', ')} (${id}) in ${archive}`;

function monthLine(report: MonthReport): string {
  if (report.outcome === 'failed') return `not imported: ${report.reason}`;
  if (report.outcome === 'imported') return `${plural(report.rows, 'row')}, ${plural(report.stations, 'station')}`;
  return report.outcome === 'empty'
    ? 'the file is empty'
    : 'missing: the archive lists it, but does not have it (HTTP 404)';
}

function show(event: HistoryEvent, bar: ProgressBar): void {
  if (event.type === 'progress') bar.update(event.month, event.fraction, event.stage);
  else if (event.type === 'note') warn(event.note);
  else if (event.type === 'month') warn(`${event.report.month}: ${monthLine(event.report)}.`);
  else {
    const { network, wanted } = event;
    say(`Found ${title(network)}: ${extent(network.months)}.`);
    say(`  Licence: ${network.licence}; the operator's terms may apply too. Credit: ${network.credit}`);
    if (wanted.length < network.months.length) say(`  To fetch: ${wanted.length > 0 ? extent(wanted) : 'nothing'}.`);
  }
}

async function choose(networks: NetworkSummary[]): Promise<string | undefined> {
  if (!process.stdin.isTTY || networks.length > 30) return undefined;
  for (const [i, network] of networks.entries()) warn(`${i + 1}. ${title(network)}: ${extent(network.months)}`);
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await prompt.question('Which one? ').catch(() => '');
  prompt.close();
  return networks[Number(answer) - 1]?.id;
}

function summarise({ system, months, had, isIncomplete }: HistorySummary): void {
  const imported = months.flatMap((report) => (report.outcome === 'imported' ? report.rows : []));
  const rows = imported.reduce((sum, each) => sum + each, 0);
  const news =
    imported.length > 0 ? `${plural(imported.length, 'month')} imported, ${plural(rows, 'row')}` : 'nothing new';
  say(`${system}: ${news}${had.length > 0 ? `; ${plural(had.length, 'month')} already there` : ''}.`);
  if (isIncomplete) warn('Some months are not imported. Run this again to fetch only those.');
}

export function historyCommand(program: Command): void {
  program
    .command('history')
    .description("download a city's history from the public archives, and import it")
    .argument('<system>', 'created if need be')
    .argument('[name...]', "a city, or a network's name or id; found from the system unless given")
    .option('--from <month>', 'the first month, such as 2025-01')
    .option('--to <month>', 'the last month')
    .option('--timezone <zone>', "the city's zone; worked out from coordinates unless given")
    .option('--max-silence <span>', 'the longest silence of the whole system that a state holds across (8h)')
    .option('--max-hold <span>', "how long a state holds past its station's last row (7d)")
    .option('--dry-run', 'say what there is, and download nothing')
    .action(async (system: string, name: string[], options: Record<string, unknown>) => {
      const { fetchHistory } = await import('@/ingest/archives/history');
      const bar = new ProgressBar();
      const hooks = { onEvent: (event: HistoryEvent) => show(event, bar), choose, signal: stopSignal() };
      const request = { ...options, system, network: name.join(' ') };
      const summary = await withStore((store) => fetchHistory(store, request, hooks), { threads: true }).finally(() =>
        bar.clear(),
      );
      if (summary.isDryRun) say('This was a dry run: nothing was downloaded.');
      else summarise(summary);
      if (summary.isIncomplete) process.exitCode = 1;
    });
}

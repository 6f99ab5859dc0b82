import { once } from 'node:events';
import { type Command, Option } from 'commander';
import * as z from 'zod';
import { FORMATS, formatName } from '@/analytics/formats';
import { REPORTS_BY_NAME, runReport, unknownReport } from '@/analytics/registry';
import { UserError } from '@/lib/errors';
import { printable, warn } from '@/lib/terminal';
import { readValues } from '@/lib/values';
import { withStore } from '@/server/open-store';
import { showingWaits } from '../waits';

const common = z.object({ system: z.string(), format: formatName.default('csv') });

async function exportReport(
  name: string,
  given: Record<string, unknown>,
  parameters: Record<string, unknown>,
): Promise<void> {
  const { system, format } = readValues(common, given);
  const { stdout } = process;
  if (stdout.isTTY && (format === 'parquet' || format === 'xlsx'))
    throw new UserError(`format: ${format} is not text; send it to a file, as in > ${name}.${format}`);
  await withStore(async (store) => {
    const answer = await showingWaits(store, () => runReport(store, system, name, parameters));
    for (const note of answer.notes) warn(note);
    for await (const piece of FORMATS[format].write(answer)) {
      if (!stdout.write(stdout.isTTY ? printable(piece.toString()) : piece)) await once(stdout, 'drain');
    }
  });
}

export function exportCommand(program: Command): void {
  const parent = program.command('export').description('write a report to standard output');
  for (const [name, report] of REPORTS_BY_NAME) {
    const options = Object.entries(report.parameters.shape).map(
      ([key, schema]) => new Option(`--${key} <value>`, schema.description),
    );
    const command = parent
      .command(name)
      .description(report.summary)
      .requiredOption('--system <system>', 'which system')
      .option(
        '--format <format>',
        'csv, json, geojson, parquet, xlsx, or excel for semicolons and decimal commas (csv)',
      )
      .action((given: Record<string, unknown>) =>
        exportReport(
          name,
          given,
          Object.fromEntries(options.map((option) => [option.name(), given[option.attributeName()]])),
        ),
      );
    for (const option of options) command.addOption(option);
  }
  // Without this, an unknown report would be blamed on its first option.
  parent
    .argument('[report]')
    .allowUnknownOption()
    .allowExcessArguments()
    .usage('<report> --system <system> [options]')
    .action((name?: string) => {
      throw unknownReport(name?.startsWith('-') ? '' : (name ?? ''));
    });
}

import { Command, CommanderError } from 'commander';
import { codeOf } from '@/lib/errors';
import { warn } from '@/lib/terminal';
import { VERSION } from '@/lib/version';
import { explain } from '@/store/explain';
import { addCommand } from './commands/add';
import { backupCommands } from './commands/backup';
import { demoCommand } from './commands/demo';
import { districtsCommand } from './commands/districts';
import { exportCommand } from './commands/export';
import { historyCommand } from './commands/history';
import { importCommand } from './commands/import';
import { pollCommand } from './commands/poll';
import { reindexCommand } from './commands/reindex';
import { pruneCommand, removeCommand } from './commands/remove';
import { serveCommand } from './commands/serve';
import { systemsCommand } from './commands/systems';

const program = new Command('rackwatch')
  .description("Records city-bike feeds and shows how a city's racks fill and empty.")
  .version(VERSION)
  .exitOverride()
  .configureOutput({
    outputError: (text) =>
      warn(
        text
          .trim()
          .replace(/^error:/, 'rackwatch:')
          .replaceAll('\n', ' '),
      ),
  });

for (const define of [
  serveCommand,
  addCommand,
  pollCommand,
  importCommand,
  historyCommand,
  districtsCommand,
  exportCommand,
  systemsCommand,
  removeCommand,
  pruneCommand,
  demoCommand,
  reindexCommand,
  backupCommands,
]) {
  define(program);
}

// A reader such as `head` that has seen enough is no error.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') warn(`rackwatch: cannot write the output: ${explain(error)}`);
  process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);
});

// A log that cannot be written must not stop the recording, and there is nowhere left to tell of it.
process.stderr.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError ? error.exitCode : 1;
  if (!(error instanceof CommanderError)) warn(`rackwatch: ${explain(error)}`);
  if (process.env.RACKWATCH_LOG === 'debug') console.error(error);
}

import { Command } from 'commander';
import { warn } from '@/lib/terminal';
import { VERSION } from '@/lib/version';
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

export const program = new Command('rackwatch')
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

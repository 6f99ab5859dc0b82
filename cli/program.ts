import { Command } from 'commander';
import { warn } from '@/lib/terminal';
import { VERSION } from '@/lib/version';

const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  serve: async () => (await import('./commands/serve')).serveCommand,
  add: async () => (await import('./commands/add')).addCommand,
  poll: async () => (await import('./commands/poll')).pollCommand,
  import: async () => (await import('./commands/import')).importCommand,
  history: async () => (await import('./commands/history')).historyCommand,
  districts: async () => (await import('./commands/districts')).districtsCommand,
  export: async () => (await import('./commands/export')).exportCommand,
  systems: async () => (await import('./commands/systems')).systemsCommand,
  remove: async () => (await import('./commands/remove')).removeCommand,
  prune: async () => (await import('./commands/remove')).pruneCommand,
  demo: async () => (await import('./commands/demo')).demoCommand,
  reindex: async () => (await import('./commands/reindex')).reindexCommand,
  backup: async () => (await import('./commands/backup')).backupCommands,
};

/** With the one command that is named, as loading them all slows each start; with all of them for any other name. */
export async function programFor(name?: string): Promise<Command> {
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
  const all = Object.entries(COMMANDS);
  const named = all.filter(([each]) => each === name);
  for (const [, load] of named.length > 0 ? named : all) (await load())(program);
  return program;
}

import type { Command } from 'commander';
import { createDemo } from '@/ingest/demo/demo';
import { say } from '@/lib/terminal';
import { withStore } from '@/server/open-store';

export function demoCommand(program: Command): void {
  program
    .command('demo')
    .description('make the simulated city "demo" afresh')
    .action(async () => {
      const { id } = await withStore((store) => createDemo(store));
      say(`Made "${id}": three weeks of simulated observations.`);
    });
}

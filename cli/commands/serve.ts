import type { Command } from 'commander';

export function serveCommand(program: Command): void {
  program
    .command('serve')
    .description('run the dashboard and the poller')
    .option('--port <port>', "the dashboard's port (3000)")
    .option('--host <address>', 'the address to listen on (127.0.0.1); any other needs RACKWATCH_TOKEN')
    .option('--engine-port <port>', 'also answer Elasticsearch requests on this port')
    .option('--public-read', 'let anyone read the dashboard without the token')
    .action(async (options: unknown) => {
      const { serve } = await import('@/server/serve');
      await serve(options);
    });
}

import { CommanderError } from 'commander';
import { codeOf } from '@/lib/errors';
import { warn } from '@/lib/terminal';
import { explain } from '@/store/explain';
import { programFor } from './program';

// A reader such as `head` that has seen enough is no error.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') warn(`rackwatch: cannot write the output: ${explain(error)}`);
  process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);
});

// A log that cannot be written must not stop the recording, and there is nowhere left to tell of it.
process.stderr.on('error', () => {});

try {
  await (await programFor(process.argv[2])).parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError ? error.exitCode : 1;
  if (!(error instanceof CommanderError)) warn(`rackwatch: ${explain(error)}`);
  if (process.env.RACKWATCH_LOG === 'debug') console.error(error);
}

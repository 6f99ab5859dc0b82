import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { UserError } from '@/lib/errors';
import { say, warn } from '@/lib/terminal';
import { plural } from '@/lib/values';
import { dataFolder } from '@/server/open-store';
import { findDamage } from '@/store/port/damage';
import { ENGINE_FILE } from '@/store/store';
import type { Verdict } from '@/store/upkeep/backup';
import { backUp, holdsData, restore, verifyFolder } from '@/store/upkeep/backup';
import { confirm, ProgressBar } from '../terminal';

const hasCluster = () => Boolean(process.env.RACKWATCH_CLUSTER);

function contents({ rows, segments }: Verdict): string {
  if (hasCluster()) warn("Observations in the cluster are not included: use the cluster's own snapshots.");
  return `${plural(rows, 'document')} in ${plural(segments, 'segment')}`;
}

export function backupCommands(program: Command): void {
  program
    .command('backup')
    .description('copy all data into a new folder, and check the copy; the server may be running')
    .argument('<folder>')
    .action((target: string) => {
      const verdict = backUp(dataFolder(), resolve(target));
      if (!hasCluster() && !existsSync(join(target, ENGINE_FILE)))
        warn(`Warning: there is no ${ENGINE_FILE}, so this backup holds no observations.`);
      say(`Backed up and verified ${contents(verdict)} to ${target}.`);
    });

  program
    .command('restore')
    .description('put a backup in place of the current data')
    .argument('<folder>')
    .option('--yes', 'do not ask')
    .action(async (backup: string, { yes }: { yes?: boolean }) => {
      const folder = dataFolder();
      if (holdsData(folder)) {
        say(`The data in ${folder} will be set aside, and the backup will take its place.`);
        await confirm(yes);
      }
      const { movedTo, ...verdict } = restore(resolve(backup), folder, { hasCluster: hasCluster() });
      say(`Restored ${contents(verdict)}.${movedTo ? ` What was there before is in ${movedTo}.` : ''}`);
    });

  program
    .command('verify')
    .description('check every file, segment and checksum')
    .action(() => {
      const bar = new ProgressBar();
      const verdict = verifyFolder(dataFolder(), {
        hasCluster: hasCluster(),
        onProgress: (fraction) => bar.update('Checking', fraction),
      });
      // Not part of a backup's check: what needs mending is all the more worth keeping a copy of.
      if (verdict.problems.length === 0 && !hasCluster()) verdict.problems.push(...findDamage(dataFolder()));
      bar.clear();
      for (const problem of verdict.problems) say(problem);
      if (verdict.problems.length > 0)
        throw new UserError(`${plural(verdict.problems.length, 'problem')} found; docs/operations.md says what to do`);
      say(`All is well: ${contents(verdict)}.`);
    });
}

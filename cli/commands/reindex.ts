import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import * as z from 'zod';
import { messageOf, UserError } from '@/lib/errors';
import { isObject, type JsonObject } from '@/lib/json';
import { say, stopSignal } from '@/lib/terminal';
import { oneOf, plural, readValues } from '@/lib/values';
import { withStore } from '@/server/open-store';
import type { Store } from '@/store/store';
import type { ReindexProgress } from '@/store/upkeep/reindex/agreement';
import { moveSystem } from '@/store/upkeep/reindex/move';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { formatBytes, ProgressBar } from '../terminal';

const schema = z.object({
  to: oneOf('cluster', 'embedded').optional(),
  mapping: z.string().optional(),
  deleteSource: z.boolean().optional(),
});

function readMappings(file: string): JsonObject {
  try {
    const json: unknown = JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
    const mappings = isObject(json) && isObject(json.mappings) ? json.mappings : json;
    if (!isObject(mappings) || !isObject(mappings.properties)) throw new Error('it has no "properties"');
    return mappings;
  } catch (error) {
    throw new UserError(`cannot read the mapping ${file}: ${messageOf(error)}`);
  }
}

async function reindex(id: string, input: unknown): Promise<void> {
  const { to, mapping, deleteSource } = readValues(schema, input);
  if (to ? mapping !== undefined : deleteSource)
    throw new UserError('--delete-source goes with --to, and --mapping without it');
  const bar = new ProgressBar();
  const shared = {
    signal: stopSignal(),
    onProgress: ({ daysDone, days }: ReindexProgress) =>
      bar.update('Copying', daysDone / days, `${daysDone} of ${plural(days, 'day')}`),
  };

  if (!to) {
    const mappings = mapping === undefined ? undefined : readMappings(mapping);
    const { days, trips, bytesBefore, bytesAfter } = await withStore(async (store) =>
      rebuildSystem(store, store.backend, id, { ...shared, mappings }),
    ).finally(() => bar.clear());
    if (trips > 0) say(`Rebuilt and verified ${plural(trips, 'trip')}.`);
    if (trips > 0 && days === 0) return;
    return say(
      `Rebuilt and verified ${plural(days, 'day')} of ${id}: ${formatBytes(bytesBefore)} before, ${formatBytes(bytesAfter)} after.`,
    );
  }
  const from = to === 'cluster' ? 'embedded' : 'cluster';
  const move = (source: Store) =>
    withStore((target) => moveSystem(source, target, id, { ...shared, deleteSource }), { backend: to });
  const { days, copiedDays, observations, trips, deletedDays } = await withStore(move, { backend: from }).finally(() =>
    bar.clear(),
  );
  say(
    `${id}: ${plural(observations, 'observation')} in ${plural(days, 'day')} are verified in the ${to} store; ${plural(copiedDays, 'day')} had to be copied.`,
  );
  if (trips > 0) say(`So are ${plural(trips, 'trip')}.`);
  say(
    deleteSource
      ? `Deleted ${plural(deletedDays, 'day')} from the ${from} store.`
      : `The ${from} store still has its copy; run this again with --delete-source to free it.`,
  );
}

export function reindexCommand(program: Command): void {
  program
    .command('reindex')
    .description('rebuild a system under a new mapping, or move it to or from a cluster')
    .argument('[system]')
    .option('--system <system>', 'the same as naming it')
    .option('--mapping <file>', 'JSON mappings to lay over the standard ones')
    .option('--to <store>', 'cluster or embedded; RACKWATCH_CLUSTER names the cluster')
    .option('--delete-source', 'with --to: delete the original once the copy is verified')
    .action((named: string | undefined, options: { system?: string }) => {
      const id = named ?? options.system;
      if (id === undefined) throw new UserError('name the system to reindex');
      return reindex(id, options);
    });
}

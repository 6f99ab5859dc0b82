import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE } from '@/lib/time/duration';
import type { Backend } from '../../backends/backend';
import { aliasOf, indexOf, rebuiltPattern } from '../../observations/observation';
import type { Store } from '../../store';

// What the rebuilds share: a day is copied into a new index, which then takes the old one's place.

export type IndexAdmin = Pick<Backend, 'createIndex' | 'updateAliases'>;

const LEASE = 10 * MINUTE;

/** Takes the system's turn to poll, so that no poll lands in an index between its last copy and its swap. */
export async function withPollsHeld(store: Store, system: string, work: () => Promise<void>): Promise<void> {
  const take = () => store.schedules.lease(system, Date.now(), LEASE, () => true);
  let lease = take();
  while (!lease && (await sleep(100, true))) lease = take();
  try {
    await work();
  } finally {
    if (lease) store.schedules.release(lease, {});
  }
}

/** The day's own name becomes an alias, so that writers and wildcards find the new index where the old one was. */
export const putInUse = (system: string, day: number, index: string) => ({
  add: { index, aliases: [aliasOf(system), indexOf(system, day)] },
});

export async function dropUnusedCopies(store: Store, system: string): Promise<void> {
  const inUse = new Set((await store.observations.days(system)).map(({ name }) => name));
  const copies = (await store.backend.listIndices(rebuiltPattern(system))).map(({ name }) => name);
  await store.backend.deleteIndices(copies.filter((name) => !inUse.has(name)));
}

import { dayOf } from '@/store/observations/observation';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { homeOf } from './centre/home';
import { digestFinishedDays } from './digest/upkeep';
import { runReport } from './registry';

/** With fewer observations than this, the first page takes no more than a few seconds to work everything out itself. */
const LARGE = 100_000_000;

async function isLarge(store: Store, { id }: System): Promise<boolean> {
  return (await store.observations.days(id)).reduce((sum, { documents }) => sum + documents, 0) >= LARGE;
}

/** Works out ahead of time what the first pages wait for: the digests and, for a large system, the overview's sums. */
export async function prepareReports(store: Store, system: System, signal?: AbortSignal): Promise<void> {
  await digestFinishedDays(store, system, dayOf(Date.now() - system.gapLimit), signal);
  if (signal?.aborted || !(await isLarge(store, system))) return;
  try {
    const { circle } = await homeOf(store, system, signal);
    // To as many places as a page sends, or it would be another question.
    const point = circle && [circle.centre.lat, circle.centre.lon].map((degrees) => degrees.toFixed(6)).join();
    const centre = system.centre ? undefined : point;
    const zone = { centre, radius: circle && String(circle.radius) };
    const questions = [
      ['stations', {}],
      ['outages', {}],
      ['fill', zone],
      ['rings', { centre }],
    ] as const;
    for (const [name, parameters] of questions) await runReport(store, system.id, name, parameters, signal);
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}

import { UserError } from '@/lib/errors';
import { DAY, MINUTE } from '@/lib/time/duration';
import type { Observation } from '@/store/observations/observation';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { stationOf } from '../common/reading';
import { type CityPlan, SimulatedCity } from './simulator';

const DEMO_ID = 'demo';
/** On open farmland, so that no real city's streets lie under the made-up racks. */
const PLAN: CityPlan = {
  stations: 120,
  centre: { lat: 52.53, lon: 5.62 },
  timezone: 'Europe/Amsterdam',
  seed: 7,
  bustle: 0.047,
};
const STEP = 15 * MINUTE;
const BATCH_SIZE = 50_000;

/** Makes the simulated city afresh, with three weeks of observations that end now. */
export async function createDemo(store: Store, now = Date.now()): Promise<System> {
  const existing = store.systems.find(DEMO_ID);
  if (existing && !existing.simulated)
    throw new UserError(`"${DEMO_ID}" holds real data, which the demo will not replace`, 409);
  if (existing) await store.remove(DEMO_ID);
  const { centre, timezone } = PLAN;
  const system = store.systems.save({
    id: DEMO_ID,
    name: 'Demo city (simulated)',
    simulated: true,
    centre,
    timezone,
    credit: 'Simulated by Rackwatch',
  });

  const end = Math.ceil(now / STEP) * STEP;
  let batch: Observation[] = [];
  for (const moment of new SimulatedCity(PLAN).run(end - 21 * DAY, end, STEP)) {
    if (batch.length >= BATCH_SIZE) {
      await store.observations.write(system, batch);
      batch = [];
    }
    batch.push(...moment);
  }
  store.stations.remember(DEMO_ID, batch.slice(-PLAN.stations).map(stationOf));
  await store.observations.write(system, batch);
  await store.observations.compact(DEMO_ID);
  return system;
}

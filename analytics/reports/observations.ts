import * as z from 'zod';
import { columnsOf, defineReport } from '../report';
import type { Scope } from '../scope';

async function* rowsOf(scope: Scope) {
  const { store, system, range, filters, signal } = scope;
  let last = { instant: Number.NaN, iso: '' };
  for await (const page of store.observations.read(system.id, { ...range, filters, signal })) {
    yield page.map((each) => {
      if (each.timestamp !== last.instant) last = { instant: each.timestamp, iso: scope.iso(each.timestamp) };
      return {
        timestamp: last.iso,
        station: each.station,
        name: each.name ?? null,
        bicycles: each.bicycles,
        locks: each.locks ?? null,
        lat: each.location?.lat ?? null,
        lon: each.location?.lon ?? null,
        ebikes: each.ebikes ?? null,
        capacity: each.capacity ?? null,
        disabled_bicycles: each.disabledBicycles ?? null,
        disabled_locks: each.disabledLocks ?? null,
        installed: each.installed,
        renting: each.renting,
        returning: each.returning,
      };
    });
  }
}

export const observations = defineReport({
  summary: 'every observation, in order of time; import reads it back',
  parameters: z.object({}),
  async run(scope) {
    const { centre, radius, polygon, zone, only } = scope.parameters;
    if ((centre ?? radius ?? polygon ?? zone) !== undefined && !only)
      scope.notes.push('All stations are listed; to keep to the zone, set "only" to inside.');
    return {
      columns: columnsOf(
        'timestamp',
        'station',
        'name',
        'bicycles',
        'locks',
        'lat',
        'lon',
        'ebikes',
        'capacity',
        'disabled_bicycles',
        'disabled_locks',
        'installed',
        'renting',
        'returning',
      ),
      rows: rowsOf(scope),
    };
  },
});

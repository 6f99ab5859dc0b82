import type { Logger } from 'pino';
import * as z from 'zod';
import { homeOf, keepHome } from '@/analytics/centre/home';
import { consoleHelp, runConsoleQuery } from '@/analytics/console';
import { FORMATS, formatName } from '@/analytics/formats';
import { describeSystem } from '@/analytics/overview';
import { metres } from '@/analytics/parameters';
import { runReport } from '@/analytics/registry';
import { Scope, scopeParameters } from '@/analytics/scope';
import { waitFor, waitOf } from '@/analytics/waits';
import { changeSettings } from '@/ingest/common/settings';
import { Catalogue } from '@/ingest/feeds/catalogue';
import { SystemAdder } from '@/ingest/polling/add-system';
import { CodedError, UserError } from '@/lib/errors';
import { SECOND } from '@/lib/time/duration';
import { latLon, readValues } from '@/lib/values';
import { explain } from '@/store/explain';
import type { Store } from '@/store/store';
import { uploadDistricts } from './boundaries';
import type { Basemap, Services } from './bridge';
import { createIntake } from './intake';
import type { Monitor } from './monitoring';
import { RecentReplies } from './recent-replies';

const zoneRequest = scopeParameters
  .pick({ centre: true, radius: true, polygon: true })
  .extend({ name: z.string().trim().min(1).max(60) });

/** Joins the parts of the product into what the routes call. */
export function createServices(
  store: Store,
  { basemap, monitor, log }: { basemap: Basemap; monitor: Monitor; log: Logger },
): Services {
  const catalogue = new Catalogue(store.folder);
  const adder = new SystemAdder(store, catalogue);
  const recent = new RecentReplies(store);
  // A feed's health also turns on the time.
  const describe = (id: string) =>
    recent.value(['system', id, Math.floor(Date.now() / (10 * SECOND))], () =>
      describeSystem(store, store.systems.get(id)),
    );

  return {
    ...createIntake(store),
    basemap,
    systemNames: () =>
      store.systems.list().map(({ id, name, simulated, feed }) => ({
        id,
        name,
        simulated,
        isRecorded: feed !== null,
        hasOnlyTrips: store.trips.stations.list(id).length > 0 && store.stations.list(id).length === 0,
      })),
    systems: () => Promise.all(store.systems.list().map((system) => describeSystem(store, system))),
    system: describe,
    polls: (id) => store.polls.recent(store.systems.get(id).id),
    searchCatalogue: async (query) => (await catalogue.search(query)).slice(0, 30),
    query: (id, body, options, signal) => runConsoleQuery(store, id, body, signal, options),
    consoleHelp: (id) => consoleHelp(store, store.systems.get(id)),
    home: (id, signal) => recent.value(['home', id], () => homeOf(store, store.systems.get(id), signal)),
    keepHome: (id, input) =>
      keepHome(store, store.systems.get(id), readValues(z.strictObject({ centre: latLon, radius: metres }), input)),
    progress: (id) => ({ work: waitOf(store, store.systems.get(id).id) ?? null }),
    health: () => monitor.health(),
    metrics: () => monitor.metrics(),

    async addSystem({ dryRun, ...input }) {
      const { system, trial, notes } = await adder.add(input, { dryRun: dryRun === true });
      return { id: system.id, name: system.name, timezone: system.timezone, trial, notes };
    },

    async changeSystem(id, input) {
      await waitFor(store, id, 'Rebuilding in the new time zone', (onProgress) =>
        changeSettings(store, id, input, ({ daysDone, days }) => onProgress(daysDone, days)),
      );
      return describe(id);
    },

    removeSystem: async (id) => store.remove(store.systems.get(id).id),

    saveZone(id, input) {
      const { name, ...shape } = readValues(zoneRequest.strict(), input);
      const { area } = new Scope(store, store.systems.get(id), { ...shape, days: 'all' });
      if (!area) throw new UserError('a zone needs a centre or a polygon');
      store.zones.save(id, { name, area });
    },

    deleteZone: (id, name) => store.zones.delete(store.systems.get(id).id, name),

    districts: (id) => store.districts.list(store.systems.get(id).id),
    loadDistricts: async (id, form) => ({ notes: await uploadDistricts(store, id, form) }),
    deleteDistricts: (id) => store.districts.replace(store.systems.get(id).id, []),

    async report(id, name, { format: wanted, ...parameters }, signal) {
      const { format } = readValues(z.object({ format: formatName.default('json') }), { format: wanted });
      const { extension, mediaType, write } = FORMATS[format];
      const body = await recent.body([id, name, format, parameters], async () =>
        write(await runReport(store, id, name, parameters, signal)),
      );
      // Every part of the name is ours or a system id, so it is safe in a header.
      const fileName =
        extension === 'json'
          ? undefined
          : `${id}${store.systems.get(id).simulated ? '-simulated' : ''}-${name}.${extension}`;
      return { mediaType, fileName, body };
    },

    failure(error) {
      const status = error instanceof UserError || error instanceof CodedError ? error.status : 500;
      const wasDropped = error instanceof Error && /AbortError|ResponseAborted/.test(error.name);
      if (status >= 500 && !wasDropped) log.error({ reason: explain(error) }, 'request failed');
      return { status, message: explain(error) };
    },
  };
}

import * as z from 'zod';
import { haversineMetres } from '@/lib/geo/distance';
import { jsonObject } from '@/lib/json';
import { DAY } from '@/lib/time/duration';
import type { Observation } from '@/store/observations/observation';
import { fromDocuments } from '@/store/observations/observation-table';
import { timeFilter } from '@/store/observations/observations';
import { aggregate, BY_STATION, groups, MEAN_FILL, meanFill, metric, stationKey, USABLE } from '../queries';
import { columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';
import type { Scope } from '../scope';

export type StationState = 'open' | 'empty' | 'full' | 'closed' | 'stale' | 'unknown';

/** `newest` is the system's newest observation: a station is stale when the feed has gone on without it. */
function stateOf(latest: Observation | undefined, newest: number, gapLimit: number): StationState {
  if (!latest || newest - latest.timestamp > gapLimit) return 'stale';
  const { installed, renting, returning, bicycles, locks } = latest;
  if (!installed || !renting || !returning) return 'closed';
  if (bicycles === 0) return locks === 0 ? 'unknown' : 'empty';
  return locks === 0 ? 'full' : 'open';
}

const topHit = z.object({ hits: z.object({ hits: z.tuple([z.object({ _source: jsonObject })]) }) });

async function latestObservations(scope: Scope) {
  const extreme = { newest: { max: { field: 'timestamp' } } };
  const everyStation = { bool: { filter: timeFilter(scope.range) } };
  const newest = (await aggregate(scope, everyStation, extreme, z.object({ newest: metric })))?.newest ?? undefined;
  if (newest === undefined) return { newest, latest: new Map<string, Observation>() };
  const found = await groups(scope, {
    query: {
      bool: {
        filter: timeFilter({
          from: Math.max(scope.range.from ?? 0, newest - Math.min(DAY, 2 * scope.system.gapLimit)),
          to: newest + 1,
        }),
      },
    },
    by: BY_STATION,
    aggs: { latest: { top_hits: { size: 1, sort: [{ timestamp: 'desc' }] } } },
    bucket: z.object({ key: stationKey, latest: topHit }),
  });
  const latest = fromDocuments(found.map((each) => each.latest.hits.hits[0]._source));
  return { newest, latest: new Map(latest.map((each) => [each.station, each])) };
}

export const stations = defineReport({
  summary: 'each station at the end of the range, and its mean fill over the range',
  parameters: z.object({}),
  async run(scope) {
    const { centre, system } = scope;
    const { newest, latest } = await latestObservations(scope);
    const means = await groups(scope, {
      query: scope.query(),
      by: BY_STATION,
      aggs: { usable: { filter: USABLE, aggs: { rated: MEAN_FILL } } },
      bucket: z.object({ key: stationKey, doc_count: z.number(), usable: z.object({ rated: meanFill }) }),
    });
    const rows = means.map(({ key: { station }, doc_count, usable }) => {
      const now = latest.get(station);
      const known = scope.stations.get(station);
      const docks = now?.locks === undefined ? 0 : now.bicycles + now.locks;
      return {
        ...scope.identify(station),
        ...scope.place(station),
        distance_metres: centre && known?.location ? haversineMetres(centre, known.location) : null,
        state: stateOf(now, newest ?? 0, system.gapLimit),
        observed_at: now ? scope.iso(now.timestamp) : null,
        bicycles: now?.bicycles ?? null,
        ebikes: now?.ebikes ?? null,
        locks: now?.locks ?? null,
        docks: docks || known?.capacity || null,
        fill_ratio: ratio(now?.bicycles ?? 0, docks),
        mean_fill_ratio: usable.rated.fill,
        observations: doc_count,
      };
    });
    return {
      columns: columnsOf(
        'station',
        'name',
        'state',
        'observed_at',
        'bicycles',
        'ebikes',
        'locks',
        'docks',
        ['fill_ratio', RATIO_DECIMALS],
        ['mean_fill_ratio', RATIO_DECIMALS],
        'observations',
        'zone',
        ['distance_metres', 0],
        'lat',
        'lon',
      ),
      rows,
      facts: { newest: newest === undefined ? null : scope.iso(newest) },
    };
  },
});

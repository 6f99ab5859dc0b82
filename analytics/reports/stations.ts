import * as z from 'zod';
import { haversineMetres } from '@/lib/geo/distance';
import { jsonObject } from '@/lib/json';
import { DAY } from '@/lib/time/duration';
import { indexOf, type Observation } from '@/store/observations/observation';
import { fromDocuments } from '@/store/observations/observation-table';
import { timeFilter } from '@/store/observations/observations';
import { conditionsFor, fillRatio, usable } from '../definitions';
import { daysIn } from '../extent';
import { noteCrossings } from '../notes';
import { BY_STATION, groupsIn, stationKey } from '../queries';
import { columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';
import type { Scope } from '../scope';
import { fillMeasures } from '../sums/measures';
import { sumGroups } from '../sums/sum-groups';

export type StationState = 'open' | 'empty' | 'full' | 'closed' | 'stale' | 'unknown';

/** The first that holds, so that a station is empty or full here exactly when its time counts as such. */
function stateOf(latest: Observation, is: ReturnType<typeof conditionsFor>): StationState {
  const state = (['empty', 'full', 'closed'] as const).find((name) => is[name].holds(latest));
  return state ?? (is.usable.holds(latest) ? 'open' : 'unknown');
}

const topHit = z.object({ hits: z.object({ hits: z.tuple([z.object({ _source: jsonObject })]) }) });
const LATEST_FIELDS = ['station', 'timestamp', 'bicycles', 'locks', 'ebikes', 'installed', 'renting', 'returning'];

async function latestObservations(scope: Scope) {
  const newest = (await scope.extent(scope.range))?.last;
  if (newest === undefined) return { newest, latest: new Map<string, Observation>() };
  const from = Math.max(scope.range.from ?? 0, newest - Math.min(DAY, 2 * scope.system.gapLimit));
  const range = { from, to: newest + 1 };
  const days = daysIn(await scope.days(), range);
  const found = await groupsIn(scope, days.map(({ day }) => indexOf(scope.system.id, day)).join(), {
    query: { bool: { filter: timeFilter(range) } },
    by: BY_STATION,
    aggs: { latest: { top_hits: { size: 1, sort: [{ timestamp: 'desc' }], _source: LATEST_FIELDS } } },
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
    const [{ newest, latest }, totals] = await Promise.all([
      latestObservations(scope),
      sumGroups(scope, { filters: scope.filtersButZone, by: BY_STATION, key: stationKey, measures: fillMeasures() }),
    ]);
    const conditions = conditionsFor(system);
    const wanted = totals.filter(({ key }) => scope.includes(key.station));
    const rows = wanted.map((sums) => {
      const { station } = sums.key;
      // Spreading these into the row would take half the report's time.
      const { zone, lat, lon } = scope.place(station);
      const now = latest.get(station);
      const known = scope.station(station);
      const docks = now?.locks === undefined ? 0 : now.bicycles + now.locks;
      // The feed has gone on without it.
      const isStale = !now || Number(newest) - now.timestamp > system.gapLimit;
      return {
        station,
        name: known?.name ?? null,
        zone,
        lat,
        lon,
        distance_metres: centre && known?.location ? haversineMetres(centre, known.location) : null,
        state: isStale ? 'stale' : stateOf(now, conditions),
        observed_at: now ? scope.iso(now.timestamp) : null,
        bicycles: now?.bicycles ?? null,
        ebikes: now?.ebikes ?? null,
        locks: now?.locks ?? null,
        docks: docks || known?.capacity || null,
        fill_ratio: now?.locks !== undefined && usable.holds(now) ? fillRatio(now.bicycles, now.locks) : null,
        mean_fill_ratio: ratio(sums.fills, sums.rated),
        observations: sums.observations,
        capacity: known?.capacity ?? null,
        mean_bicycles: ratio(sums.bicycles, sums.usable),
      };
    });
    noteCrossings(scope);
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
        'capacity',
        ['mean_bicycles', 3],
      ),
      rows,
      facts: {
        newest: newest === undefined ? null : scope.iso(newest),
        /** How many stations could be seen to be full or not, at the end. With none, "0 full" would be a guess. */
        docksKnown: rows.filter(({ state, locks }) => state !== 'stale' && (system.overflow || locks !== null)).length,
      },
    };
  },
});

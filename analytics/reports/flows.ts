import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { oneOf, plural } from '@/lib/values';
import { SMALL_MOVE } from '../digest/digest';
import { tallySpans } from '../digest/monthly';
import { type HourVisitor, inStationOrder, readHours } from '../digest/read';
import { noteSparse } from '../notes';
import { wholeBetween } from '../parameters';
import { columnsOf, defineReport } from '../report';
import { readEstimatedTrips } from '../trips/estimates';
import { HOURS, hoursBetween } from '../trips/select';

class Flow {
  departures = 0;
  arrivals = 0;
  rebalanced_out = 0;
  rebalanced_in = 0;
  estimated_trips = 0;

  add(other: Flow): Flow {
    this.departures += other.departures;
    this.arrivals += other.arrivals;
    this.rebalanced_out += other.rebalanced_out;
    this.rebalanced_in += other.rebalanced_in;
    this.estimated_trips += other.estimated_trips;
    return this;
  }
}

const sumOf = (flows: Flow[]) => flows.reduce((sum, each) => sum.add(each), new Flow());

export const flows = defineReport({
  summary: 'falls and rises in the counts, with possible rebalancing apart, and an estimate of the trips',
  parameters: z.object({
    by: oneOf('station', 'zone', 'hour').default('station').describe('station, zone, or hour of the day in each zone'),
    jump: wholeBetween(SMALL_MOVE, 1000)
      .default(8)
      .describe('a change of more bikes than this at once is possible rebalancing (8)'),
    'from-hour': wholeBetween(0, 23).default(0).describe('the first local hour of each day that counts'),
    'to-hour': wholeBetween(1, 24).default(24).describe('the local hour at which each day stops counting'),
  }),
  async run(scope, { by, jump, 'from-hour': first, 'to-hour': end }) {
    const hours = hoursBetween(first, end);
    const byStation = new Map<string, Flow[]>();
    const dayOf = (station: string) => obtain(byStation, station, () => HOURS.map(() => new Flow()));
    const counter =
      (limit: number): HourVisitor =>
      (station) => {
        const day = dayOf(station);
        return ({ hourOfDay }, numbers, first) => {
          const flow = at(day, hourOfDay);
          const left = at(numbers, first);
          const came = at(numbers, first + 1);
          flow[left > limit ? 'rebalanced_out' : 'departures'] += left;
          flow[came > limit ? 'rebalanced_in' : 'arrivals'] += came;
        };
      };
    // A station that was watched and never changed has a row of zeros.
    for (const station of (await tallySpans(scope, 'observed')).keys()) dayOf(station);
    await readHours(scope, 'moves', counter(Number.POSITIVE_INFINITY));
    await readHours(scope, 'jumps', counter(jump));
    const { isReliable, warning } = await readEstimatedTrips(scope, (station) => {
      const day = dayOf(station);
      return ({ hourOfDay }, trips) => {
        at(day, hourOfDay).estimated_trips += trips;
      };
    });

    await noteSparse(scope);

    const stations = inStationOrder(byStation);
    const rowOf = (station: string, zone: string | null, hour: number | null, days: Flow[][]) => {
      const flow = sumOf(days.flatMap((day) => (hour === null ? hours : [hour]).flatMap((each) => day[each] ?? [])));
      return {
        ...scope.identify(station),
        ...scope.place(station),
        zone,
        hour,
        ...flow,
        net: flow.arrivals - flow.departures,
        estimated_trips: isReliable ? flow.estimated_trips : null,
      };
    };
    const zoneRows = (hour: number | null) =>
      ['inside', 'outside'].flatMap((zone) => {
        const days = stations.filter(([station]) => scope.sideOf(station) === zone).map(([, day]) => day);
        return days.length > 0 ? rowOf('', zone, hour, days) : [];
      });
    const unlocated = stations.filter(([station]) => scope.sideOf(station) === null).length;
    if (by !== 'station' && unlocated > 0)
      scope.notes.push(`The zones leave out ${plural(unlocated, 'station')} with no location.`);
    scope.notes.push(
      'These are estimates, not trips. Departures and arrivals are the falls and rises of the counts as they were seen; estimated_trips allows for flicker, vans and what cancels out between polls.',
      ...(warning ? [warning] : []),
    );

    const amounts = columnsOf('departures', 'arrivals', 'net', 'rebalanced_out', 'rebalanced_in');
    const estimate = columnsOf(['estimated_trips', 1]);
    const facts = {
      stations: stations.length,
      ...rowOf(
        '',
        null,
        null,
        stations.map(([, day]) => day),
      ),
    };
    if (by === 'zone') return { columns: [...columnsOf('zone'), ...amounts, ...estimate], rows: zoneRows(null), facts };
    if (by === 'hour')
      return { columns: [...columnsOf('hour', 'zone'), ...amounts, ...estimate], rows: hours.flatMap(zoneRows), facts };
    const rows = stations.map(([station, day]) => rowOf(station, scope.sideOf(station), null, [day]));
    return {
      columns: [...columnsOf('station', 'name'), ...amounts, ...columnsOf('zone', 'lat', 'lon'), ...estimate],
      rows,
      facts,
    };
  },
});

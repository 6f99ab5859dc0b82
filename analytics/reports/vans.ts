import * as z from 'zod';
import { at, firstWhere, obtain } from '@/lib/arrays';
import { DAY, SECOND } from '@/lib/time/duration';
import { oneOf, plural } from '@/lib/values';
import { dayOf } from '@/store/observations/observation';
import { type Hour, type HourVisitor, inStationOrder, readHours, readSpans } from '../digest/read';
import type { Spans } from '../digest/spans';
import { columnsOf, defineReport, ratio } from '../report';
import { Scope } from '../scope';
import { readEstimatedTrips } from '../trips/estimates';
import { Places } from '../trips/places';
import { HOURS, QUARTER_SECONDS, selectTrips } from '../trips/select';

class Ledger {
  /** By hour of the day. */
  readonly recorded = new Float64Array(24);
  readonly estimated = new Float64Array(24);
  /** By local day: the rise in the count of bikes that trips do not explain. */
  readonly unexplained = new Map<number, number>();

  book(date: number, bikes: number): void {
    this.unexplained.set(date, (this.unexplained.get(date) ?? 0) + bikes);
  }
}

const sum = (numbers: Iterable<number>) => [...numbers].reduce((total, each) => total + each, 0);

const isWithin = (spans: Spans, time: number) => firstWhere(0, spans.length, (i) => at(spans, i) > time) % 2 === 1;

/** The scope, cut to the time for which there are both trips and counts. */
async function sharedScope(scope: Scope) {
  const { store, system, parameters, signal } = scope;
  const [observed, trips] = [await scope.observedRange(), await store.trips.extent(system.id)];
  if (!observed || !trips) return undefined;
  // The poll after the last trip is the one that shows it.
  const range = { from: Math.max(observed.from, trips.first), to: Math.min(observed.to, trips.last + system.gapLimit) };
  if (range.from >= range.to) return undefined;
  const ends = { from: scope.iso(range.from), to: scope.iso(range.to) };
  return { range, ends, shared: await Scope.open(store, system, { ...parameters, ...ends }, signal) };
}

/** Books each trip's two ends at the stations that were being observed then. Returns the local days that have trips. */
async function bookTrips(scope: Scope, places: Places, observed: Map<string, Spans>, ledgerOf: (id: string) => Ledger) {
  const dates = new Set<number>();
  for await (const { day, count, quarters, starts, seconds, from, to } of selectTrips(scope, places, {
    hours: HOURS,
  })) {
    const watched = places.all.map(({ station, isJoined, isIncluded }) => {
      const spans = station !== undefined && isJoined && isIncluded ? observed.get(station) : undefined;
      return station === undefined || !spans ? undefined : { spans, ledger: ledgerOf(station) };
    });
    for (let i = 0; i < count; i++) {
      const second = starts[i] ?? 0;
      const { date, hourOfDay } = at(quarters, (second / QUARTER_SECONDS) | 0);
      const start = day * DAY + second * SECOND;
      const end = start + Math.max(0, seconds[i] ?? 0) * SECOND;
      const [origin, destination] = [watched[from[i] ?? 0], watched[to[i] ?? 0]];
      dates.add(date);
      if (origin && isWithin(origin.spans, start)) {
        origin.ledger.recorded[hourOfDay] = at(origin.ledger.recorded, hourOfDay) + 1;
        origin.ledger.book(date, 1);
      }
      if (destination && isWithin(destination.spans, end))
        destination.ledger.book(dayOf(scope.timeZone.wallTime(end)), -1);
    }
  }
  return dates;
}

async function compare(scope: Scope) {
  const ledgers = new Map<string, Ledger>();
  const { range, ends, shared } = (await sharedScope(scope)) ?? {};
  if (!range || !ends || !shared) {
    scope.notes.push('This needs both trips and counts of bikes, for the same time.');
    return { ledgers, dates: new Set<number>(), isReliable: true };
  }
  const places = new Places(shared);
  const observed = await readSpans(shared, 'observed', [range.from, range.to]);
  const dates = await bookTrips(shared, places, observed, (station) => obtain(ledgers, station, () => new Ledger()));
  const dateOf = ({ start }: Hour) => dayOf(scope.timeZone.wallTime(start));
  const bookChanges: HourVisitor = (station) => (hour, numbers, first) =>
    ledgers.get(station)?.book(dateOf(hour), at(numbers, first + 1) - at(numbers, first));
  await readHours(shared, 'moves', bookChanges);
  await readHours(shared, 'jumps', bookChanges);
  const { isReliable, warning } = await readEstimatedTrips(shared, (station) => (hour, trips) => {
    const estimated = dates.has(dateOf(hour)) && ledgers.get(station)?.estimated;
    if (estimated) estimated[hour.hourOfDay] = at(estimated, hour.hourOfDay) + trips;
  });
  const unjoined = places.all.filter(({ station, isJoined }) => station !== undefined && !isJoined).length;
  const [from, to] = [ends.from, ends.to].map((time) => time.slice(0, 16).replace('T', ' '));
  scope.notes.push(
    `Trips and counts are compared from ${from} to ${to}, while each station was observed.`,
    ...(warning ? [warning] : []),
    ...(unjoined > 0 ? [`Left out: ${plural(unjoined, 'station')} of the trips that could not be joined.`] : []),
  );
  return { ledgers, dates, isReliable };
}

export const vans = defineReport({
  summary: 'where there are both trips and counts: the estimate beside the truth, and the bikes that vans moved',
  parameters: z.object({ by: oneOf('station', 'hour').default('station').describe('station, or hour of the day') }),
  async run(scope, { by }) {
    const { ledgers, dates, isReliable } = await compare(scope);
    const all = [...ledgers.values()];
    const amountsOf = (some: Ledger[], hours: number[]) => {
      const total = (name: 'recorded' | 'estimated') =>
        sum(some.flatMap((each) => hours.map((hour) => at(each[name], hour))));
      const days = some.flatMap(({ unexplained }) =>
        [...unexplained].flatMap(([date, bikes]) => (dates.has(date) ? bikes : [])),
      );
      return {
        recorded_trips: total('recorded'),
        estimated_trips: isReliable ? total('estimated') : null,
        vans_out: sum(days.map((bikes) => Math.max(0, -bikes))),
        vans_in: sum(days.map((bikes) => Math.max(0, bikes))),
      };
    };
    const rowOf = (station: string, hour: number | null, some: Ledger[]) => ({
      ...scope.identify(station),
      ...scope.place(station),
      hour,
      ...amountsOf(some, hour === null ? HOURS : [hour]),
    });
    const totals = amountsOf(all, HOURS);
    const missed = sum(all.map(({ recorded, estimated }) => Math.abs(sum(estimated) - sum(recorded))));
    const facts = { ...totals, stationError: isReliable ? ratio(missed, totals.recorded_trips) : null };
    const trips = columnsOf('recorded_trips', ['estimated_trips', 1]);
    if (by === 'hour') {
      const rows = all.length === 0 ? [] : HOURS.map((hour) => rowOf('', hour, all));
      return { columns: [...columnsOf('hour'), ...trips], rows, facts };
    }
    return {
      columns: [...columnsOf('station', 'name'), ...trips, ...columnsOf('vans_out', 'vans_in', 'zone', 'lat', 'lon')],
      rows: inStationOrder(ledgers).map(([station, ledger]) => rowOf(station, null, [ledger])),
      facts,
    };
  },
});

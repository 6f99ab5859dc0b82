import * as z from 'zod';
import { at } from '@/lib/arrays';
import { HOUR } from '@/lib/time/duration';
import { numberBetween, oneOf, plural } from '@/lib/values';
import { dayText } from '@/store/observations/observation';
import { wholeBetween } from '../parameters';
import { type Column, columnsOf, defineReport } from '../report';
import type { Scope } from '../scope';
import { ByPair } from '../trips/pairs';
import { type Place, Places } from '../trips/places';
import { hoursBetween, type Quarter, selectTrips } from '../trips/select';
import { ByTime, Crossings } from '../trips/tallies';
import { Totals } from '../trips/totals';

const minutes = numberBetween('a number of minutes', 0, 1e7);

const MEDIAN = ['median_minutes', 2] as const;
const CROSSINGS = columnsOf('trips', MEDIAN, 'inbound', 'outbound', 'inside', 'outside');

const TIME_KEYS = new Map<string, (quarter: Quarter) => number>([
  ['hour', ({ hourOfDay }) => hourOfDay],
  ['hour-of-week', ({ weekday, hourOfDay }) => weekday * 24 + hourOfDay],
  ['day', ({ date }) => date],
]);

type TripRow = Record<'station' | 'end_station' | 'date', string> &
  Record<'name' | 'zone' | 'end_name' | 'end_zone', string | null> &
  Record<'lat' | 'lon' | 'end_lat' | 'end_lon' | 'median_minutes', number | null> &
  Record<'weekday' | 'hour' | 'days' | 'trips' | 'departures' | 'arrivals', number> &
  Record<'inbound' | 'outbound' | 'inside' | 'outside', number>;

/** Every kind of row has every cell, though only those of its columns are sent. */
const BLANK: TripRow = {
  ...cellsOf(),
  ...endCellsOf(),
  ...new Crossings().cells,
  date: '',
  weekday: 0,
  hour: 0,
  days: 0,
  departures: 0,
  arrivals: 0,
};

function cellsOf({ station = '', name, side = null, location }: Partial<Place> = {}) {
  return {
    station,
    name: name ?? null,
    zone: side,
    lat: location?.lat ?? null,
    lon: location?.lon ?? null,
  };
}

function endCellsOf(place?: Place) {
  const { station, name, zone, lat, lon } = cellsOf(place);
  return { end_station: station, end_name: name, end_zone: zone, end_lat: lat, end_lon: lon };
}

const byId = ({ station: a = '' }: Place, { station: b = '' }: Place) => Number(a > b) - Number(a < b);

/** Counts the dates that have an hour within the record. A month cut in UTC ends with a sliver of a local day. */
function dayCounter({ range, timeZone }: Scope, { first, last } = { first: 0, last: 0 }) {
  const hourAt = (instant: number) => Math.floor(timeZone.wallTime(instant) / HOUR);
  const from = hourAt(Math.max(first, range.from ?? first));
  const to = hourAt(Math.min(last, (range.to ?? Number.POSITIVE_INFINITY) - 1));
  return (dates: [date: number, weekday: number][], hour: number) =>
    dates.filter(([date]) => date * 24 + hour >= from && date * 24 + hour <= to).length;
}

export const trips = defineReport({
  summary: "the operator's own trips: where they begin and end, and when",
  parameters: z.object({
    by: oneOf('station', 'pair', 'hour', 'hour-of-week', 'day')
      .default('station')
      .describe('station, pair, hour, hour-of-week or day'),
    'from-hour': wholeBetween(0, 23).default(0).describe('the first local hour of each day that counts'),
    'to-hour': wholeBetween(1, 24).default(24).describe('the local hour at which each day stops counting'),
    'min-minutes': minutes.optional().describe('leave out shorter trips'),
    'max-minutes': minutes.optional().describe('leave out longer trips'),
    rider: z.string().optional().describe("member, casual, or the operator's own word"),
    bike: z.string().optional().describe("classic, electric, or the operator's own word"),
    top: wholeBetween(1, 1e7).default(10_000).describe('with by=pair: how many of the busiest pairs (10000)'),
  }),
  async run(scope, { by, rider, bike, top, ...limits }) {
    const hours = hoursBetween(limits['from-hour'], limits['to-hour']);
    const [shortest, longest] = [limits['min-minutes'], limits['max-minutes']].map((each) => each && each * 60);
    const places = new Places(scope);
    const days = () => selectTrips(scope, places, { hours, shortest, longest, rider, bike });
    const totals = new Totals(places, by === 'station');
    const timeKey = TIME_KEYS.get(by);
    const byTime = timeKey && new ByTime(timeKey);
    const byPair = by === 'pair' ? new ByPair() : undefined;
    for await (const selected of days()) {
      totals.add(selected);
      (byTime ?? byPair)?.add(selected, places);
    }
    const facts = totals.conclude(scope, !byTime);
    const extent = await scope.store.trips.extent(scope.system.id);
    if (!extent) scope.notes.push(`"${scope.system.id}" has no trips. "import" reads an operator's files of them.`);
    const table = (columns: Column<keyof TripRow>[], rows: Partial<TripRow>[]) => ({
      columns,
      rows: rows.map((row) => ({ ...BLANK, ...row })),
      facts,
    });

    if (byPair) {
      const rank: number[] = [];
      const inOrder = [...places.all.keys()].sort((a, b) => byId(places.at(a), places.at(b)));
      for (const [position, number] of inOrder.entries()) rank[number] = position;
      const pairs = await byPair.busiest(top, rank, days());
      if (byPair.size > top)
        scope.notes.push(
          `These are the busiest ${plural(top, 'pair')} of ${byPair.size.toLocaleString('en')}; top sets how many.`,
        );
      return table(
        [
          ...columnsOf('station', 'name', 'end_station', 'end_name', 'trips', MEDIAN),
          ...columnsOf('zone', 'lat', 'lon', 'end_zone', 'end_lat', 'end_lon'),
        ],
        pairs.map(({ from, to, trips, durations }) => ({
          ...cellsOf(places.at(from)),
          ...endCellsOf(places.at(to)),
          trips,
          median_minutes: durations.medianMinutes(),
        })),
      );
    }
    if (!byTime) {
      const stations = totals.used.filter(({ station }) => station !== undefined).sort(byId);
      return table(
        columnsOf('station', 'name', 'departures', 'arrivals', MEDIAN, 'zone', 'lat', 'lon'),
        stations.map((place) => ({
          ...cellsOf(place),
          departures: place.departures,
          arrivals: place.arrivals,
          median_minutes: at(totals.byPlace.durations, place.number).medianMinutes(),
        })),
      );
    }

    const dates = [...totals.dates].sort(([a], [b]) => a - b);
    const cellsAt = (key: number) => (byTime.rows.get(key) ?? new Crossings()).cells;
    if (by === 'day') {
      const rows = dates.map(([date, weekday]) => ({ date: dayText(date), weekday, ...cellsAt(date) }));
      return table([...columnsOf('date', 'weekday'), ...CROSSINGS], rows);
    }
    const daysWith = dayCounter(scope, extent);
    if (by === 'hour') {
      const rows =
        dates.length === 0 ? [] : hours.map((hour) => ({ hour, ...cellsAt(hour), days: daysWith(dates, hour) }));
      return table([...columnsOf('hour'), ...CROSSINGS, ...columnsOf('days')], rows);
    }
    const rows = scope.weekdays.flatMap((weekday) => {
      const own = dates.filter((date) => date[1] === weekday);
      const rowAt = (hour: number) => ({ weekday, hour, ...cellsAt(weekday * 24 + hour), days: daysWith(own, hour) });
      return own.length === 0 ? [] : hours.map(rowAt);
    });
    return table([...columnsOf('weekday', 'hour'), ...CROSSINGS, ...columnsOf('days')], rows);
  },
});

import { setImmediate as takeTurns } from 'node:timers/promises';
import { DAY, SECOND } from '@/lib/time/duration';
import { dayOf, localHour } from '@/store/observations/observation';
import { QUARTER, quartersOf } from '@/store/trips/trip';
import type { NarrowColumn, TripDay } from '@/store/trips/trip-day';
import type { Scope } from '../scope';
import type { Places } from './places';

export const QUARTER_SECONDS = QUARTER / SECOND;
export const HOURS = Array.from({ length: 24 }, (_, hour) => hour);

/** From `first` up to `end`, through midnight if `end` is not the later. */
export const hoursBetween = (first: number, end: number) =>
  HOURS.filter((hour) => (first < end ? hour >= first && hour < end : hour >= first || hour < end));

export interface TripFilter {
  hours: number[];
  /** Seconds, ends included. A trip of unknown length passes. */
  shortest?: number;
  longest?: number;
  rider?: string;
  bike?: string;
}

/** A quarter of an hour by the city's clock. */
export interface Quarter {
  /** Days since the epoch. */
  date: number;
  weekday: number;
  hourOfDay: number;
  isSelected: boolean;
}

/** The trips of one UTC day that a report counts. The arrays may be longer than `count`, and the next day reuses them. */
export interface SelectedTrips {
  day: number;
  count: number;
  quarters: Quarter[];
  /** Seconds from the start of the day. */
  starts: Int32Array;
  seconds: Int32Array;
  /** Numbers of `Places`. */
  from: Int32Array;
  to: Int32Array;
  /** Trips that only `shortest` and `longest` left out. */
  oddLengths: number;
  /** Whether the day tells members from casual riders. */
  hasMembers: boolean;
}

const buffersFor = (size: number) => ({
  starts: new Int32Array(size),
  seconds: new Int32Array(size),
  from: new Int32Array(size),
  to: new Int32Array(size),
});

const passing = ({ values }: NarrowColumn<string>, wanted: string | undefined) =>
  Uint8Array.from(values, (value) => Number(wanted === undefined || value?.toLowerCase() === wanted.toLowerCase()));

/** Goes through the trips that began in the scope's range and days. Their places are for the caller to judge. */
export async function* selectTrips(scope: Scope, places: Places, filter: TripFilter): AsyncGenerator<SelectedTrips> {
  const { range, timeZone, weekdays } = scope;
  const { shortest = 0, longest = Number.POSITIVE_INFINITY } = filter;
  let buffers = buffersFor(0);

  function select(trips: TripDay): SelectedTrips {
    const { day } = trips;
    if (buffers.starts.length < trips.count) buffers = buffersFor(Math.ceil(trips.count * 1.25));
    const { starts, seconds, from, to } = buffers;
    const quarters = quartersOf(day).map((start) => {
      const { weekday, hourOfDay } = localHour(start, timeZone);
      const isSelected = weekdays.includes(weekday) && filter.hours.includes(hourOfDay);
      return { date: dayOf(timeZone.wallTime(start)), weekday, hourOfDay, isSelected };
    });
    const isSelected = Uint8Array.from(quarters, (quarter) => Number(quarter.isSelected));
    const first = Math.max(0, ((range.from ?? 0) - day * DAY) / SECOND);
    const end = Math.min(DAY, (range.to ?? Number.POSITIVE_INFINITY) - day * DAY) / SECOND;
    const origins = new Int32Array(trips.from.values.map((each) => places.numberOf(each)));
    const destinations = new Int32Array(trips.to.values.map((each) => places.numberOf(each)));
    const [isRider, isBike] = [passing(trips.rider, filter.rider), passing(trips.bike, filter.bike)];
    const [riders, bikes, fromCodes, toCodes] = [trips.rider.codes, trips.bike.codes, trips.from.codes, trips.to.codes];
    let count = 0;
    let oddLengths = 0;
    for (let row = 0; row < trips.count; row++) {
      const start = trips.starts[row] ?? 0;
      if (start < first || start >= end || isSelected[(start / QUARTER_SECONDS) | 0] === 0) continue;
      if (isRider[riders[row] ?? 0] === 0 || isBike[bikes[row] ?? 0] === 0) continue;
      const length = trips.seconds[row] ?? 0;
      const origin = origins[fromCodes[row] ?? 0] ?? 0;
      if (length >= 0 && (length < shortest || length > longest)) {
        if (places.at(origin).isIncluded) oddLengths++;
        continue;
      }
      starts[count] = start;
      seconds[count] = length;
      from[count] = origin;
      to[count++] = destinations[toCodes[row] ?? 0] ?? 0;
    }
    return { day, count, quarters, ...buffers, oddLengths, hasMembers: trips.rider.values.includes('member') };
  }

  for await (const trips of scope.store.trips.read(scope.system.id, range, scope.signal)) {
    yield select(trips);
    await takeTurns();
  }
}

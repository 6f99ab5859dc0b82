import { at, firstWhere, obtain } from '@/lib/arrays';
import { DAY, HOUR } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { localHour } from '@/store/observations/observation';
import { type Hour, type Range, readHours, readSpans, selectedSpans } from '../../digest/read';
import { intersect, pairsOf, type Spans, subtract } from '../../digest/spans';
import { Scope } from '../../scope';
import { readEstimatedTrips } from '../../trips/estimates';
import { likeHour, type Service } from './estimate';

/** Rates rest on at least this long, where the data allows, and on less than twice this. */
const BASIS = 28 * DAY;

/** The range in parts, each with the time that its rates come from. */
export async function partsOf(scope: Scope): Promise<{ part: Range; basis: Range }[]> {
  const range = await scope.observedRange();
  const extent = await scope.store.observations.extent(scope.system.id);
  if (!range || !extent) return [];
  const { floor, next } = calendarRounding('hour', scope.timeZone);
  const count = Math.max(1, Math.floor((range.to - range.from) / BASIS));
  const edge = (i: number) =>
    i === 0 ? range.from : i === count ? range.to : floor(range.from + (i * (range.to - range.from)) / count);
  return Array.from({ length: count }, (_, i) => {
    const part = { from: edge(i), to: edge(i + 1) };
    const from = Math.max(extent.first, Math.min(part.from, part.to - BASIS));
    const to = Math.min(extent.last + 1, Math.max(part.to, from + BASIS));
    return { part, basis: { from: floor(from), to: next(floor(to - 1)) } };
  });
}

/** The part of each hour that the spans cover. `edges` are the hours' starts, and the end of the last. */
function sharesOf(spans: Spans, edges: readonly number[]): Float64Array {
  const shares = new Float64Array(edges.length - 1);
  for (const [start, end] of pairsOf(spans)) {
    const first = firstWhere(0, edges.length, (i) => at(edges, i) > start) - 1;
    for (let hour = first; at(edges, hour) < end; hour++)
      shares[hour] = at(shares, hour) + (Math.min(end, at(edges, hour + 1)) - Math.max(start, at(edges, hour))) / HOUR;
  }
  return shares;
}

/** Every station's service through `basis`. It counts as unable only within `part`, on the scope's days. */
export async function readServices(scope: Scope, part: Range, basis: Range) {
  const { next } = calendarRounding('hour', scope.timeZone);
  const edges = [basis.from];
  while (at(edges, edges.length - 1) < basis.to) edges.push(next(at(edges, edges.length - 1)));
  const hours = edges.slice(0, -1).map((start) => localHour(start, scope.timeZone));
  const placeOf = new Map(edges.map((start, i) => [start, i]));

  // Rates come from all stations and days, whichever the report is about.
  const [from, to] = [basis.from, basis.to].map((instant) => new Date(instant).toISOString());
  const whole = await Scope.open(scope.store, scope.system, { from, to, days: 'all' }, scope.signal);
  const hourly = () => new Float64Array(hours.length);
  const blank = () => ({
    empty: { riders: hourly(), chances: hourly() },
    full: { riders: hourly(), chances: hourly() },
  });
  const counts = new Map<string, ReturnType<typeof blank>>();
  const add = (sums: Float64Array, { start }: Hour, amount: number) => {
    const hour = placeOf.get(start) ?? -1;
    sums[hour] = at(sums, hour) + amount;
  };
  const { isReliable } = await readEstimatedTrips(whole, (station) => {
    const { empty, full } = obtain(counts, station, blank);
    return (hour, trips, left, came) => {
      add(empty.riders, hour, trips);
      // Flicker, and riders who cancel out between two polls, are as many returns as rentals.
      add(full.riders, hour, came + trips - left);
    };
  });
  await readHours(whole, 'chances', (station) => {
    const { empty, full } = obtain(counts, station, blank);
    return (hour, numbers, first) => {
      add(empty.chances, hour, at(numbers, first + 1));
      add(full.chances, hour, at(numbers, first + 3));
    };
  });

  const within = [basis.from, basis.to];
  const observed = await readSpans(whole, 'observed', within);
  const counted = selectedSpans(scope, part);
  const undocked = await readSpans(whole, 'undocked', within);
  const servicesOf = async (kind: 'empty' | 'full'): Promise<Service[]> => {
    const outages = await readSpans(whole, kind, within);
    return [...observed].map(([station, spans]) => {
      const out = outages.get(station) ?? [];
      const { riders, chances } = obtain(counts, station, blank)[kind];
      // An hour in which no observation offered a bike, or a dock, may be one in which the station was closed.
      const able = sharesOf(subtract(spans, out), edges).map((time, hour) => (chances[hour] ? time : 0));
      return { riders, able, unable: sharesOf(intersect(out, counted), edges) };
    });
  };
  const stations = [...observed].map(([station, spans]) => ({
    station,
    isCounted: intersect(spans, counted).length > 0,
    hasDocks: intersect(subtract(spans, undocked.get(station) ?? []), counted).length > 0,
  }));
  return {
    edges,
    hours,
    kinds: hours.map(({ weekday, hourOfDay }) => likeHour(weekday, hourOfDay)),
    stations,
    isReliable,
    /** How much of each hour the report is about. */
    counted: sharesOf(counted, edges),
    rentals: await servicesOf('empty'),
    returns: await servicesOf('full'),
  };
}

import { at } from '@/lib/arrays';

/** One station's rentals, or its returns, for each hour of some weeks. */
export interface Service {
  /** The riders who were served. */
  riders: Float64Array;
  /** The parts of the hour in which it could serve them, and in which it could not. */
  able: Float64Array;
  unable: Float64Array;
}

/** Hours are alike if they share an hour of the day and a kind of day. */
export const likeHour = (weekday: number, hourOfDay: number) => (weekday > 5 ? 24 : 0) + hourOfDay;
const LIKE_HOURS = 48;

/** A prior counts for as much as this many riders seen. */
const PRIOR_RIDERS = 2;
const shrunk = (riders: number, expected: number) => (Math.max(0, riders) + PRIOR_RIDERS) / (expected + PRIOR_RIDERS);

const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);

/**
 * How busy the system was in each hour, beside its stations' rates. Rain and holidays show here. Where few stations
 * could serve, it leans on the like hours.
 */
function paceOf(services: readonly Service[], rates: readonly Float64Array[], kinds: readonly number[]): number[] {
  const [seen, expected] = [new Float64Array(LIKE_HOURS), new Float64Array(LIKE_HOURS)];
  const hours = kinds.map((kind, hour) => {
    let [riders, usual] = [0, 0];
    for (let i = 0; i < services.length; i++) {
      riders += services[i]?.able[hour] ? (services[i]?.riders[hour] ?? 0) : 0;
      usual += (services[i]?.able[hour] ?? 0) * (rates[i]?.[kind] ?? 0);
    }
    seen[kind] = at(seen, kind) + riders;
    expected[kind] = at(expected, kind) + usual;
    return { kind, riders, usual };
  });
  return hours.map(({ kind, riders, usual }) => {
    const like = at(expected, kind) > 0 ? Math.max(0, at(seen, kind)) / at(expected, kind) : 0;
    return like * shrunk(riders, like * usual);
  });
}

/** A station's rates as multiples of the pace. Where it was seldom able, the hours on either side and its size decide. */
function ratesOf({ riders, able }: Service, pace: readonly number[], kinds: readonly number[]): Float64Array {
  const [seen, expected] = [new Float64Array(LIKE_HOURS), new Float64Array(LIKE_HOURS)];
  for (const [hour, kind] of kinds.entries()) {
    seen[kind] = (seen[kind] ?? 0) + (able[hour] ? (riders[hour] ?? 0) : 0);
    expected[kind] = (expected[kind] ?? 0) + (able[hour] ?? 0) * (pace[hour] ?? 0);
  }
  const size = shrunk(sum(seen), sum(expected));
  return seen.map((own, kind) => {
    const beside = (sums: Float64Array) =>
      [1, 23].reduce((total, step) => total + at(sums, kind - (kind % 24) + ((kind + step) % 24)), 0);
    const around = size * shrunk(beside(seen), size * beside(expected));
    return around * shrunk(own, around * at(expected, kind));
  });
}

/**
 * The riders that each station lost in each hour: its rate at like hours when it could serve them, times how busy the
 * system was in that very hour, times the time for which it could not. `kinds` has each hour's `likeHour`.
 */
export function estimateLost(services: readonly Service[], kinds: readonly number[]): Float64Array[] {
  const ratesAt = (pace: number[]) => services.map((service) => ratesOf(service, pace, kinds));
  const even = services.map(() => new Float64Array(LIKE_HOURS).fill(1));
  // Twice, since the first pace is too low in hours when the busiest stations are the ones that are out.
  const pace = paceOf(services, ratesAt(paceOf(services, even, kinds)), kinds);
  const rates = ratesAt(pace);
  return services.map(({ unable }, i) =>
    unable.map((time, hour) => time && time * at(pace, hour) * at(at(rates, i), at(kinds, hour))),
  );
}

import { at, obtain } from '@/lib/arrays';
import { haversineMetres } from '@/lib/geo/distance';
import type { GeoPoint } from '@/lib/geo/point';
import { DAY } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { type Range, readSpans } from '../digest/read';
import { appendSpan, intersect, pairsOf, type Spans, subtract, unite } from '../digest/spans';
import type { Scope } from '../scope';

/** Longer than any local day. */
const MARGIN = 2 * DAY;

/** A station in one place, and when it stood there. */
interface Site {
  station: string;
  location: GeoPoint;
  times: number[];
}

interface Neighbour {
  site: Site;
  metres: number;
}

function sitesOf({ store, system }: Scope, { from, to }: Range): Map<string, Site[]> {
  const history = store.stations.spans.during(system.id, { from: from - MARGIN, to: to + MARGIN });
  const byStation = [...history].map(([station, spans]): [string, Site[]] => {
    const placed = spans.flatMap(({ first, location }) => (location ? { first, location } : []));
    const sites = new Map<string, Site>();
    for (const [i, { first, location }] of placed.entries()) {
      const { times } = obtain(sites, `${location.lat},${location.lon}`, () => ({ station, location, times: [] }));
      appendSpan(times, i === 0 ? Number.NEGATIVE_INFINITY : first, placed[i + 1]?.first ?? Number.POSITIVE_INFINITY);
    }
    return [station, [...sites.values()]];
  });
  return new Map(byStation);
}

/**
 * Who a station's neighbours are at each moment: all within a radius, and at least the nearest few, of those that
 * exist. A station exists on the local days on which it is observed.
 */
export class Neighbourhood {
  private readonly sites: Map<string, Site[]>;
  private readonly all: Site[];
  private readonly rankings = new Map<Site, Neighbour[]>();

  constructor(
    private readonly scope: Scope,
    range: Range,
    private readonly least: number,
    private readonly radius: number,
  ) {
    this.sites = sitesOf(scope, range);
    this.all = [...this.sites.values()].flat();
  }

  isLocated(station: string): boolean {
    return Boolean(this.sites.get(station)?.length);
  }

  /** For a block of time, a function that gives the part of a station's outages in which all its neighbours are out too. */
  async during(block: Range) {
    const { floor, next: dayAfter } = calendarRounding('day', this.scope.timeZone);
    const observed = await readSpans(this.scope, 'observed', [floor(block.from), dayAfter(floor(block.to - 1))]);
    const daysOf = (station: string) => {
      const days: number[] = [];
      for (const [start, end] of pairsOf(observed.get(station) ?? []))
        if (end > (days.at(-1) ?? start)) appendSpan(days, floor(start), dayAfter(floor(end - 1)));
      return days;
    };
    const existence = new Map<Site, Spans>();
    const existenceOf = (site: Site) => obtain(existence, site, () => intersect(daysOf(site.station), site.times));

    const sharedAt = (origin: Site, out: Map<string, Spans>) => {
      let shared = intersect(out.get(origin.station) ?? [], origin.times);
      // By how many neighbours have been found: the times at which that is so. Enough is the end of it.
      let short: Spans[] = Array.from({ length: this.least }, (_, found) =>
        found === 0 ? [block.from, block.to] : [],
      );
      for (let rank = 0; shared.length > 0; rank++) {
        const next = this.nearest(origin, rank);
        if (!next || (next.metres > this.radius && short.every(({ length }) => length === 0))) break;
        const exists = existenceOf(next.site);
        if (exists.length === 0) continue;
        const counts = next.metres <= this.radius ? exists : intersect(exists, short.reduce(unite));
        shared = subtract(shared, subtract(counts, out.get(next.site.station) ?? []));
        short = short.map((times, found, all) =>
          unite(subtract(times, exists), intersect(all[found - 1] ?? [], exists)),
        );
      }
      return shared;
    };
    return (station: string, out: Map<string, Spans>): Spans => {
      const [first = [], ...more] = this.sites.get(station)?.map((site) => sharedAt(site, out)) ?? [];
      return more.reduce(unite, first);
    };
  }

  /** Few of a site's neighbours are ever asked for, so only the nearest are kept, and more are ranked when those run out. */
  private nearest(origin: Site, rank: number): Neighbour | undefined {
    const known = this.rankings.get(origin)?.[rank];
    if (known) return known;
    const others = this.all.filter(({ station }) => station !== origin.station);
    if (rank >= others.length) return undefined;
    const distances = Float64Array.from(others, ({ location }) => haversineMetres(origin.location, location));
    const reach = at(distances.toSorted(), Math.min(others.length - 1, 32 + rank * 4));
    const ranking = others
      .flatMap((site, i) => (at(distances, i) <= reach ? { site, metres: at(distances, i) } : []))
      .sort((a, b) => a.metres - b.metres || (a.site.station < b.site.station ? -1 : 1));
    this.rankings.set(origin, ranking);
    return ranking[rank];
  }
}

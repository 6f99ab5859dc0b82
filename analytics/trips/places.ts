import { at, obtain } from '@/lib/arrays';
import type { GeoPoint } from '@/lib/geo/point';
import { joinStations } from '@/store/trips/join';
import type { TripEnd } from '@/store/trips/trip-day';
import type { Scope, Side } from '../scope';

export interface Place {
  /** Undefined for the street. */
  station?: string;
  name?: string;
  location?: GeoPoint;
  side: Side | null;
  /** Whether the system also has this station's counts of bikes, under the same `station`. */
  isJoined: boolean;
  /** Whether the report's `only` and `station` let it in. */
  isIncluded: boolean;
}

/** Numbers the places at which trips begin and end: each station, and the street on either side of the zone's edge. */
export class Places {
  readonly all: Place[] = [];
  /** Whether the system has counts of bikes to join trips to. */
  readonly hasCounts: boolean;
  private readonly byEnd = new Map<string, number>();
  private readonly streets = new Map<Side | null, number>();

  constructor(private readonly scope: Scope) {
    const { store, system, range } = scope;
    const own = store.trips.stations.list(system.id, range);
    const observed = store.stations.list(system.id);
    const joined = joinStations(own, observed);
    const byObserved = new Map<string, number>();
    this.hasCounts = observed.length > 0;
    for (const { id, name, location } of own) {
      const twin = joined.get(id);
      // Where the counts are of another period, the trips' own name and place are the ones of the time.
      const counted = twin && scope.stations.get(twin.id);
      const add = () =>
        this.add(
          {
            station: twin?.id ?? id,
            name: counted?.name ?? name ?? twin?.name,
            location: counted?.location ?? location ?? twin?.location,
          },
          twin !== undefined,
        );
      this.byEnd.set(id, twin ? obtain(byObserved, twin.id, add) : add());
    }
  }

  numberOf(end: TripEnd | undefined): number {
    if (typeof end === 'string') return obtain(this.byEnd, end, () => this.add({ station: end }, false));
    const side = this.scope.sideAt(end);
    const isIncluded = this.includes(undefined, side);
    return obtain(this.streets, side, () => this.all.push({ side, isJoined: false, isIncluded }) - 1);
  }

  at(number: number): Place {
    return at(this.all, number);
  }

  private add(described: Pick<Place, 'station' | 'name' | 'location'>, isJoined: boolean): number {
    const side = this.scope.sideAt(described.location);
    return this.all.push({ ...described, side, isJoined, isIncluded: this.includes(described.station, side) }) - 1;
  }

  private includes(id: string | undefined, side: Side | null): boolean {
    const { only, station } = this.scope.parameters;
    return (station === undefined || station === id) && (only === undefined || only === side);
  }
}

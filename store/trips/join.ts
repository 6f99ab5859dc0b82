import { obtain } from '@/lib/arrays';
import { fold } from '@/lib/fold';
import { haversineMetres } from '@/lib/geo/distance';
import type { Station } from '../stations/stations';

/** Two records of one station are seldom further apart than this, and two stations seldom closer than `SAME_SPOT`. */
const NEARBY = 250;
const SAME_SPOT = 30;
const METRES_PER_DEGREE = 111_000;

/** A spreadsheet turns 007 into 7 and 61.10 into 61.1, and pandas turns 7 into 7.0. */
export const bareId = (id: string) =>
  /^\d+(\.\d+)?$/.test(id) ? id.replace(/^0+(?=\d)/, '').replace(/\.0+$|(?<=\.\d*[1-9])0+$/, '') : id;

const metresBetween = (a: Station, b: Station) => a.location && b.location && haversineMetres(a.location, b.location);

/** Whether names and places bear out that two records are of one station; undefined if they say nothing. */
function agree(a: Station, b: Station): boolean | undefined {
  const metres = metresBetween(a, b);
  if (metres !== undefined && metres <= NEARBY) return true;
  const [words, others] = [a.name, b.name].map((name) => (name === undefined ? undefined : fold(name).split(' ')));
  if (!words || !others) return metres === undefined ? undefined : false;
  return words.filter((word) => others.includes(word)).length * 2 > Math.min(words.length, others.length);
}

/** Finds a station of one source among those of another. A key that fits two of them finds neither. */
export class StationFinder {
  private readonly byKey = new Map<string, Station[]>();
  private readonly stations: Station[] = [];

  constructor(stations: readonly Station[]) {
    for (const station of stations) this.add(station);
  }

  add(station: Station): void {
    const { id, name } = station;
    this.stations.push(station);
    for (const key of [`id ${id}`, `bare ${bareId(id)}`, ...(name ? [`name ${fold(name)}`] : [])])
      obtain(this.byKey, key, () => []).push(station);
  }

  byId(id: string): Station | undefined {
    return this.only(`id ${id}`) ?? this.only(`bare ${bareId(id)}`);
  }

  /** A name may have the station's number in front, as in "0012 Main Street". */
  byName(name: string | undefined): Station | undefined {
    if (name === undefined) return undefined;
    return this.only(`name ${fold(name)}`) ?? this.only(`name ${fold(name).replace(/^\d+ /, '')}`);
  }

  byPlace(station: Station): Station | undefined {
    const lat = station.location?.lat;
    if (lat === undefined) return undefined;
    const near = this.stations.filter(
      (other) =>
        other.location &&
        Math.abs(other.location.lat - lat) * METRES_PER_DEGREE <= SAME_SPOT &&
        Number(metresBetween(station, other)) <= SAME_SPOT,
    );
    return near.length === 1 ? near[0] : undefined;
  }

  private only(key: string): Station | undefined {
    const found = this.byKey.get(key);
    return found?.length === 1 ? found[0] : undefined;
  }
}

/**
 * For each of `stations` that is among `others`, which one it is: by id, else by name, else by place. Ids count only
 * if names and places mostly bear them out, since two numberings of one city share many numbers.
 */
export function joinStations(stations: readonly Station[], others: readonly Station[]): Map<string, Station> {
  const joined = new Map<string, Station>();
  if (others.length === 0) return joined;
  const finder = new StationFinder(others);
  const verdicts = stations.map((station) => {
    const other = finder.byId(station.id);
    return other && agree(station, other);
  });
  const count = (verdict: boolean) => verdicts.filter((each) => each === verdict).length;
  const sharesIds = count(true) >= count(false);
  stations.forEach((station, i) => {
    const byId = sharesIds ? finder.byId(station.id) : undefined;
    const other =
      byId && verdicts[i] !== false
        ? byId
        : (finder.byName(station.name ?? station.id) ?? finder.byPlace(station) ?? byId);
    if (other) joined.set(station.id, other);
  });
  return joined;
}

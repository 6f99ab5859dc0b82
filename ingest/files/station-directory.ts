import { obtain } from '@/lib/arrays';
import { fold } from '@/lib/fold';
import type { Station } from '@/store/stations/stations';
import type { ListedStation } from '../common/reading';

/** A spreadsheet turns 007 into 7, and pandas turns 7 into 7.0. */
const asNumber = (id: string) => /^0*(\d+)(?:[.,]0+)?$/.exec(id)?.[1];

/** About 150 m. Stations of one name that stand this close are one station that was given a new id. */
const SAME_PLACE_DEGREES = 0.0015;

const standApart = ({ location: a }: Station, { location: b }: Station) =>
  a !== undefined && b !== undefined && Math.hypot(a.lat - b.lat, a.lon - b.lon) > SAME_PLACE_DEGREES;

/** Stations by the other ways in which a file may call them. What could mean two stations means neither. */
class Aliases {
  private readonly byNumber = new Map<string, Station[]>();
  private readonly byName = new Map<string, Station[]>();

  add(station: Station): void {
    const number = asNumber(station.id);
    if (number !== undefined) obtain(this.byNumber, number, () => []).push(station);
    // A station that came from a table with no ids has its name for an id.
    const name = fold(station.name ?? (number === undefined ? station.id : ''));
    if (name !== '') obtain(this.byName, name, () => []).push(station);
  }

  find(key: string, mayBeName: boolean): string | undefined {
    const matches = this.byNumber.get(asNumber(key) ?? '') ?? (mayBeName ? this.byName.get(fold(key)) : undefined);
    const [first, ...others] = matches ?? [];
    return first && !others.some((each) => each.id !== first.id && standApart(first, each)) ? first.id : undefined;
  }
}

/** The stations of one import: those in its lists, the first that locates a station winning, then those already known. */
export class StationDirectory {
  private readonly listed = new Map<string, ListedStation>();
  private readonly known = new Map<string, Station>();
  private readonly aliases = { listed: new Aliases(), known: new Aliases() };
  private readonly found = new Map<string, ListedStation | null>();

  constructor(
    known: Station[],
    /** The final id for a file's key, from a caller that has joined the stations itself. */
    private readonly givenIds: ReadonlyMap<string, string> = new Map(),
  ) {
    for (const station of known) this.know(station);
  }

  get stations(): ListedStation[] {
    return [...this.listed.values()];
  }

  add(stations: ListedStation[]): void {
    this.found.clear();
    for (const station of stations) {
      const earlier = this.listed.get(station.id);
      if (!earlier || (!earlier.location && station.location))
        this.listed.set(station.id, { ...station, name: station.name ?? earlier?.name });
      if (!earlier || earlier.name !== station.name) this.aliases.listed.add(station);
    }
  }

  /** Stations that one table of observations names or locates, for the import's other tables to be matched against. */
  learn(stations: Station[]): void {
    const own = new Set(stations.map(({ id }) => id));
    for (const { id, name, location } of stations) {
      if (this.known.has(id) || this.givenIds.has(id) || (name === undefined && !location)) continue;
      // A table that has both 7 and 007 means two stations by them.
      const match = this.search(id, false)?.id;
      if (match === undefined ? !/\.0$/.test(id) : match !== id && own.has(match)) this.know({ id, name, location });
    }
  }

  /** Whether a station has this id, but for lost zeros. */
  has(key: string): boolean {
    const id = this.find(key, false)?.id ?? '';
    return this.listed.has(id) || this.known.has(id);
  }

  /** `key` is an id; or, from a table that has no ids, whatever it calls the station. */
  find(key: string, mayBeName: boolean): ListedStation | undefined {
    const cacheKey = mayBeName ? `\n${key}` : key;
    return obtain(this.found, cacheKey, () => this.search(key, mayBeName) ?? null) ?? undefined;
  }

  private know(station: Station): void {
    this.found.clear();
    this.known.set(station.id, station);
    this.aliases.known.add(station);
  }

  private idFor(key: string, mayBeName: boolean): string {
    if (this.listed.has(key) || this.known.has(key)) return key;
    const isName = mayBeName || !/\d/.test(key);
    return (
      this.aliases.listed.find(key, isName) ?? this.aliases.known.find(key, isName) ?? key.replace(/^(\d+)\.0$/, '$1')
    );
  }

  private search(key: string, mayBeName: boolean): ListedStation | undefined {
    const id = this.givenIds.get(key) ?? this.idFor(key, mayBeName);
    const [listed, known] = [this.listed.get(id), this.known.get(id)];
    return listed && !listed.location && known
      ? { ...listed, location: known.location }
      : (listed ?? known ?? (id === key ? undefined : { id }));
  }
}

import { obtain } from '@/lib/arrays';
import { fold } from '@/lib/fold';
import type { Station } from '@/store/stations/stations';
import type { ListedStation } from '../common/reading';

/** A spreadsheet turns 007 into 7, and pandas turns 7 into 7.0. */
const asNumber = (id: string) => /^0*(\d+)(?:[.,]0+)?$/.exec(id)?.[1];

/** The stations of one import: those in its lists, the first that locates a station winning, then those already known. */
export class StationDirectory {
  private readonly listed = new Map<string, ListedStation>();
  private readonly known: Map<string, Station>;
  private readonly byNumber = new Map<string, string>();
  private readonly byName = new Map<string, string>();
  private readonly found = new Map<string, ListedStation | null>();

  constructor(known: Station[]) {
    this.known = new Map(known.map((station) => [station.id, station]));
  }

  get stations(): ListedStation[] {
    return [...this.listed.values()];
  }

  add(stations: ListedStation[]): void {
    this.found.clear();
    for (const station of stations) {
      const { id, name } = station;
      const earlier = this.listed.get(id);
      if (!earlier || (!earlier.location && station.location))
        this.listed.set(id, { ...station, name: name ?? earlier?.name });
      const number = asNumber(id);
      if (number !== undefined && !this.byNumber.has(number)) this.byNumber.set(number, id);
      if (name !== undefined && !this.byName.has(fold(name))) this.byName.set(fold(name), id);
    }
  }

  /** `key` is an id; or, from a table that has no ids, whatever it calls the station. */
  find(key: string, mayBeName: boolean): ListedStation | undefined {
    const cacheKey = mayBeName ? `\n${key}` : key;
    return (
      this.found.get(cacheKey) ?? obtain(this.found, cacheKey, () => this.search(key, mayBeName) ?? null) ?? undefined
    );
  }

  private search(key: string, mayBeName: boolean): ListedStation | undefined {
    const byName = () => (mayBeName || !/\d/.test(key) ? this.byName.get(fold(key)) : undefined);
    const isExact = this.listed.has(key) || this.known.has(key);
    const id = isExact ? key : (this.byNumber.get(asNumber(key) ?? '') ?? byName() ?? key.replace(/^(\d+)\.0$/, '$1'));
    const [listed, known] = [this.listed.get(id), this.known.get(id)];
    return listed && !listed.location && known
      ? { ...listed, location: known.location }
      : (listed ?? known ?? (id === key ? undefined : { id }));
  }
}

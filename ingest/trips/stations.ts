import { obtain } from '@/lib/arrays';
import { fold } from '@/lib/fold';
import type { GeoPoint } from '@/lib/geo/point';
import { middleOf, type Station } from '@/store/stations/stations';
import { joinStations, StationFinder } from '@/store/trips/join';
import { isBlank, looseNumber, looseText } from '../common/reading';
import { isLatitudeFirst, pointIn } from '../files/roles/points';
import { type Cells, cellReader } from './cells';
import type { EndColumns } from './end-columns';
import { hashOf, hashOfId } from './raw';

/** Some operators give the bike's own position, which wanders, so a station's place is the middle of this many. */
const PLACES_WEIGHED = 15;
const MOST_LOOKS = 50;
const LONGEST_TEXT = 200;
/** About 10 m. */
const STREET_DECIMALS = 1e4;

const STREET = /^(-1|poza stacj.|(no|outside|out of|hors) station|fuera de estaci.n|street)$/i;

function textIn(value: unknown): string | undefined {
  const text = isBlank(value) ? undefined : looseText(value)?.slice(0, LONGEST_TEXT);
  return text === undefined || STREET.test(text) ? undefined : text;
}

/** One end of a trip: a station, a point in the street, or neither. */
export interface TripPlace {
  /** Its place in `ImportPlaces.all`. */
  number: number;
  station?: string;
  point?: GeoPoint;
}

/** A station as one file calls it. */
interface Mention {
  place: TripPlace;
  /** Of what the file says, so that it stays the same when a station list gives it another id. */
  hash: number;
  name: string | undefined;
  points: { location: GeoPoint }[];
  /** Rows looked at for its name and place. */
  looks: number;
}

/** A function that gives a row's coordinates. 0,0 stands for nowhere. */
export function pointReader({ lat, lon, point }: EndColumns, cells: Cells): (row: number) => GeoPoint | undefined {
  const checked = (lat: number, lon: number) =>
    Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && (lat !== 0 || lon !== 0) ? { lat, lon } : undefined;
  if (lat && lon) {
    const [lats, lons] = [cellReader(cells, lat), cellReader(cells, lon)];
    return (row) => checked(looseNumber(lats(row)), looseNumber(lons(row)));
  }
  if (!point) return () => undefined;
  const [a = 0, b = 0] = pointIn(point.column.values.find((value) => pointIn(value))) ?? [];
  const isTurned = isLatitudeFirst(a, b, undefined) === false;
  const cellAt = cellReader(cells, point);
  return (row) => {
    const pair = pointIn(cellAt(row));
    return pair && (isTurned ? checked(pair[1], pair[0]) : checked(...pair));
  };
}

/** Numbers the places of one import's trips, and gathers what each file says of its stations. */
export class ImportPlaces {
  /** The first is nowhere. */
  readonly all: TripPlace[] = [{ number: 0 }];
  private readonly byKey = new Map<string | number, TripPlace>();
  private readonly known: StationFinder;
  private readonly listed: StationFinder;
  private mentions = new Map<string, Mention>();

  constructor(
    known: Station[],
    private readonly list: Station[],
  ) {
    this.known = new StationFinder(known);
    this.listed = new StationFinder(list);
  }

  /** For each row, the number of its place and a hash of how the file calls it. */
  read(end: EndColumns, cells: Cells): { numbers: Int32Array; hashes: Int32Array } {
    const { rowCount } = cells;
    const key = end.station ?? end.name;
    const { values, codes } = key ? cells.coded(key) : { values: [], codes: new Int32Array(rowCount) };
    const nameAt = cellReader(cells, end.name);
    const pointAt = pointReader(end, cells);
    const mentionAt = (row: number, id: string | undefined) => {
      const name = id !== undefined && this.mentions.has(id) ? undefined : textIn(nameAt(row));
      return id === undefined && name === undefined ? undefined : this.mention(id, name);
    };
    const byCode = new Array<Mention | undefined>(values.length);
    const [numbers, hashes] = [new Int32Array(rowCount), new Int32Array(rowCount)];
    for (let row = 0; row < rowCount; row++) {
      const code = codes[row] ?? 0;
      let mention = byCode[code];
      if (!mention) {
        const text = textIn(values[code]);
        mention = mentionAt(row, end.station && text);
        // A row that has no id may yet have a name.
        if (text !== undefined) byCode[code] = mention;
      }
      numbers[row] = mention ? mention.place.number : this.street(pointAt(row));
      if (!mention) continue;
      hashes[row] = mention.hash;
      if (mention.looks === MOST_LOOKS) continue;
      const location = pointAt(row);
      if (location) mention.points.push({ location });
      mention.name ??= textIn(nameAt(row));
      mention.looks = mention.points.length === PLACES_WEIGHED ? MOST_LOOKS : mention.looks + 1;
    }
    return { numbers, hashes };
  }

  /** The stations that were named since the last call. What the file says comes before what the lists say. */
  takeStations(): Station[] {
    const stations = new Map<string, Station>();
    for (const { place, name, points } of this.mentions.values()) {
      const id = place.station ?? '';
      const other = stations.get(id);
      stations.set(id, { id, name: other?.name ?? name, location: other?.location ?? middleOf(points) });
    }
    this.mentions = new Map();
    const listed = joinStations([...stations.values()], this.list);
    return [...stations.values()].map(({ id, name, location }) => ({
      id,
      name: name ?? listed.get(id)?.name,
      location: location ?? listed.get(id)?.location,
    }));
  }

  private mention(id: string | undefined, name: string | undefined): Mention {
    return obtain(this.mentions, id ?? `\n${name}`, () => {
      const station = id === undefined ? this.idOfName(name ?? '') : this.finalId(id, name);
      if (this.known.byId(station)?.id !== station) this.known.add({ id: station, name });
      const place = obtain(this.byKey, station, () => this.add({ station }));
      return { place, hash: id === undefined ? hashOf(fold(name ?? '')) : hashOfId(id), name, points: [], looks: 0 };
    });
  }

  private idOfName(name: string): string {
    return (this.known.byName(name) ?? this.listed.byName(name))?.id ?? name;
  }

  /** With the zeros that earlier trips or a list give it; unless this file has that id too, for another station. */
  private finalId(id: string, name: string | undefined): string {
    const found = (this.known.byId(id) ?? this.listed.byId(id))?.id;
    const rival = found === undefined ? undefined : this.mentions.get(found)?.name;
    const isAnother = rival !== undefined && name !== undefined && fold(rival) !== fold(name);
    return found === undefined || isAnother ? id.replace(/^(\d+)\.0$/, '$1') : found;
  }

  private street(point: GeoPoint | undefined): number {
    if (!point) return 0;
    const [lat, lon] = [Math.round(point.lat * STREET_DECIMALS), Math.round(point.lon * STREET_DECIMALS)];
    const add = () => this.add({ point: { lat: lat / STREET_DECIMALS, lon: lon / STREET_DECIMALS } });
    return obtain(this.byKey, lat * 400 * STREET_DECIMALS + lon, add).number;
  }

  private add(described: Omit<TripPlace, 'number'>): TripPlace {
    const place = { ...described, number: this.all.length };
    this.all.push(place);
    return place;
  }
}

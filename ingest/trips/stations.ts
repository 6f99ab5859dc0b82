import { obtain } from '@/lib/arrays';
import { fold } from '@/lib/fold';
import type { GeoPoint } from '@/lib/geo/point';
import { mix } from '@/lib/pair-index';
import { valueAt } from '@/lib/table';
import { middleOf, type Station } from '@/store/stations/stations';
import { bareId, joinStations, StationFinder } from '@/store/trips/join';
import { isBlank, looseNumber, looseText } from '../common/reading';
import { isLatitudeFirst, pointIn } from '../files/roles/points';
import type { EndColumns } from './end-columns';
import type { ColumnOf } from './times';

/** Some operators give the bike's own position, which wanders, so a station's place is the middle of this many. */
const PLACES_WEIGHED = 15;
const LONGEST_TEXT = 200;
/** About 10 m. */
const STREET_DECIMALS = 1e4;

const STREET = /^(-1|poza stacj.|(no|outside|out of|hors) station|fuera de estaci.n|street)$/i;

function textIn(value: unknown): string | undefined {
  const text = isBlank(value) ? undefined : looseText(value)?.slice(0, LONGEST_TEXT);
  return text === undefined || STREET.test(text) ? undefined : text;
}

export function hashOf(text: string): number {
  let hash = text.length;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return mix(0, hash);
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
export function pointReader(
  { lat, lon, point }: EndColumns,
  columnOf: ColumnOf,
): (row: number) => GeoPoint | undefined {
  const checked = (lat: number, lon: number) =>
    Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && (lat !== 0 || lon !== 0) ? { lat, lon } : undefined;
  if (lat && lon) {
    const [lats, lons] = [columnOf(lat), columnOf(lon)];
    return (row) => checked(looseNumber(valueAt(lats, row)), looseNumber(valueAt(lons, row)));
  }
  if (!point) return () => undefined;
  const [a = 0, b = 0] = pointIn(point.column.values.find((value) => pointIn(value))) ?? [];
  const isTurned = isLatitudeFirst(a, b, undefined) === false;
  const cells = columnOf(point);
  return (row) => {
    const pair = pointIn(valueAt(cells, row));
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
  read(end: EndColumns, columnOf: ColumnOf, rowCount: number): { numbers: Int32Array; hashes: Int32Array } {
    const texts = (profile: EndColumns['name']) => {
      const { values, codes } = profile ? columnOf(profile) : { values: [undefined], codes: new Int32Array(rowCount) };
      return { values: values.map(textIn), codes, mentions: new Array<Mention | undefined>(values.length) };
    };
    const [ids, names] = [texts(end.station), texts(end.name)];
    const pointAt = pointReader(end, columnOf);
    const [numbers, hashes] = [new Int32Array(rowCount), new Int32Array(rowCount)];
    for (let row = 0; row < rowCount; row++) {
      const key = ids.values[ids.codes[row] ?? 0] === undefined ? names : ids;
      const code = key.codes[row] ?? 0;
      if (key.values[code] === undefined) {
        numbers[row] = this.street(pointAt(row));
        continue;
      }
      const mention = key.mentions[code] ?? this.mention(valueAt(ids, row), valueAt(names, row));
      key.mentions[code] = mention;
      numbers[row] = mention.place.number;
      hashes[row] = mention.hash;
      if (mention.points.length === PLACES_WEIGHED || mention.looks > 1000) continue;
      const location = pointAt(row);
      if (location) mention.points.push({ location });
      mention.name ??= valueAt(names, row);
      mention.looks++;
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
      return { place, hash: hashOf(id === undefined ? fold(name ?? '') : bareId(id)), name, points: [], looks: 0 };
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

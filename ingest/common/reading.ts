import type { GeoPoint } from '@/lib/geo/point';
import { isObject, show, toNumber } from '@/lib/json';
import type { Observation } from '@/store/observations/observation';
import { freeDocks, MAX_COUNT, MAX_ID_LENGTH, MAX_NAME_LENGTH, PLACEHOLDER_DOCKS } from '@/store/observations/rules';
import type { Station } from '@/store/stations/stations';

export { freeDocks };

/** An observation that has no time yet. */
export type Reading = Omit<Observation, 'timestamp'>;

export const READING_FIELDS = [
  'station',
  'name',
  'lat',
  'lon',
  'bicycles',
  'locks',
  'ebikes',
  'capacity',
  'disabledBicycles',
  'disabledLocks',
  'installed',
  'renting',
  'returning',
  'status',
] as const;

/** A row of any feed or file under our names, its values not yet checked. */
export type LooseReading = Partial<Record<(typeof READING_FIELDS)[number] | 'valet' | 'virtual', unknown>>;

/** Why a row cannot be used. `kind` is the same for all rows with that fault; `value` is this row's. */
export class Fault {
  constructor(
    readonly kind: string,
    readonly value?: unknown,
  ) {}

  toString(): string {
    return this.value === undefined ? this.kind : `${this.kind} ("${show(this.value)}")`;
  }
}

export interface ListedStation extends Station {
  /** A valet, or a patch of pavement, takes any number of bikes, so its free docks mean nothing. */
  takesAny?: boolean;
  /** How many bikes a virtual station says that it has room for. Its free docks then count after all. */
  room?: number;
}

/** A virtual station that has no free docks while it still has room does not count them. */
const hidesDocks = (station: ListedStation | undefined, bicycles: number, locks: number | undefined) =>
  station?.room ? locks === 0 && bicycles < station.room : station?.takesAny;

const BLANK = /^(|null|none|nan|na|n\/a|#n\/a|\\n|[-–—])$/i;
export const isBlank = (value: unknown) =>
  value === undefined || value === null || (typeof value === 'string' ? BLANK.test(value.trim()) : Number.isNaN(value));

/** A number with a decimal point or a decimal comma; NaN if it is none. */
export function looseNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'string') return Number.NaN;
  const plain = toNumber(value);
  return Number.isNaN(plain) ? toNumber(value.normalize('NFKC').replace(',', '.').replace('\u2212', '-')) : plain;
}

const isCount = (number: number) => Number.isInteger(number) && number >= 0 && number <= MAX_COUNT;

export function optionalCount(value: unknown): number | undefined {
  if (value === undefined) return undefined;
  const number = looseNumber(value);
  return isCount(number) ? number : undefined;
}

const words = (text: string) => new Set(text.split(' '));
const YES = words(
  '1 1.0 1,0 true t yes y oui o vrai si sí sì sim verdadero vero ja j wahr sann waar tak ano да истина 是 예',
);
const NO = words(
  '0 0.0 0,0 false f no n non não faux falso nein falsch nei usann nee nej onwaar nie ne нет ложь 否 아니오',
);
/** A dot stands for a space, an underscore or a hyphen. */
const CLOSED_WORDS = `closed? cls out.?of.?(service|order) not.?(in.?service|operational|installed|working) (in.|under.)?(maintenance|repair)
  inactive (station.)?off offline unavailable disabled suspended planned removed decommissioned end.of.life coming.?soon
  d[eé]connect[eé]e? ferm[eé]e? hors.service en.(panne|maintenance|travaux) indisponible cerrad[ao] fuera.de.servicio ina[ct]+iv[ao]
  (en.)?mantenimiento no.(disponible|operativa) tanca(t|da) fechad[ao] em.manutenção chius[ao] non.(attiva|operativa) fuori.servizio
  geschlossen gesperrt inaktiv (nicht.in|au(ß|ss)er).betrieb gesloten buiten.(gebruik|dienst) stengt stängd lukket suljettu zamknięta
  nieaktywna mimo.provoz kapalı закрыта? не.работает 暫停營運 停止營運 暂停运营 停用 休止中? 운영.?중지 폐쇄`;
const CLOSED = new RegExp(`^(?:${CLOSED_WORDS.split(/\s+/).join('|')})$`, 'i');

export const isClosed = (status: unknown) => typeof status === 'string' && CLOSED.test(status.trim());

/** Undefined if it is neither yes nor no. */
export function looseFlag(value: unknown, fallback: boolean): boolean | undefined {
  if (typeof value === 'boolean') return value;
  if (isBlank(value)) return fallback;
  const word = String(value).trim().toLowerCase();
  return YES.has(word) ? true : NO.has(word) ? false : undefined;
}

/** Plain text, or the first of GBFS 3's translations. */
export function looseText(value: unknown): string | undefined {
  if (Array.isArray(value)) return isObject(value[0]) ? looseText(value[0].text) : undefined;
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  return String(value).trim() || undefined;
}

/** Undefined if missing, impossible, or 0,0, which feeds write for "nowhere". */
export function locationOf(row: LooseReading): GeoPoint | undefined {
  if (row.lat === undefined) return undefined;
  const [lat, lon] = [looseNumber(row.lat), looseNumber(row.lon)];
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && (lat !== 0 || lon !== 0) ? { lat, lon } : undefined;
}

export function stationId(value: unknown): string | Fault {
  const id = looseText(value);
  if (id === undefined) return new Fault('no station id');
  return id.length > MAX_ID_LENGTH ? new Fault(`a station id of over ${MAX_ID_LENGTH} characters`, id) : id;
}

export const stationName = (value: unknown) => looseText(value)?.slice(0, MAX_NAME_LENGTH);

export function bikeCount(value: unknown): number | Fault {
  const count = looseNumber(value);
  if (isCount(count)) return count;
  return isBlank(value)
    ? new Fault('no bike count')
    : new Fault('a bike count that is not a whole number from 0 up', value);
}

export function dockCount(value: unknown): number | undefined | Fault {
  const count = looseNumber(value);
  if (isBlank(value) || count >= PLACEHOLDER_DOCKS) return undefined;
  return isCount(count) ? count : new Fault('a dock count that is not a whole number from 0 up', value);
}

export const flagOr = (value: unknown, fallback: boolean) =>
  looseFlag(value, fallback) ?? new Fault('a flag that is neither yes nor no', value);

export function toStation(row: LooseReading): ListedStation | Fault {
  const id = stationId(row.station);
  if (id instanceof Fault) return id;
  const capacity = optionalCount(row.capacity);
  const [isValet, isVirtual] = [looseFlag(row.valet, false), looseFlag(row.virtual, false)];
  return {
    id,
    name: stationName(row.name),
    location: locationOf(row),
    // No docks at all, which reports must tell from docks that are not counted.
    capacity: capacity ?? (isVirtual ? 0 : undefined),
    takesAny: isValet || isVirtual,
    ...(isVirtual && !isValet && capacity ? { room: capacity } : {}),
  };
}

/** Checks a row of a feed; a table's columns go through the same checks. A bad optional count is merely unknown. */
export function toReading(row: LooseReading): Reading | Fault {
  const station = toStation(row);
  if (station instanceof Fault) return station;
  const [bicycles, locks] = [bikeCount(row.bicycles), dockCount(row.locks)];
  if (bicycles instanceof Fault) return bicycles;
  if (locks instanceof Fault) return locks;
  const isOpen = !isClosed(row.status);
  const [installed, renting, returning] = [
    flagOr(row.installed, true),
    flagOr(row.renting, isOpen),
    flagOr(row.returning, isOpen),
  ];
  if (installed instanceof Fault) return installed;
  if (renting instanceof Fault) return renting;
  if (returning instanceof Fault) return returning;
  return {
    station: station.id,
    name: station.name,
    location: station.location,
    bicycles,
    locks: freeDocks(locks, station.capacity, hidesDocks(station, bicycles, locks)),
    ebikes: optionalCount(row.ebikes),
    capacity: station.capacity,
    disabledBicycles: optionalCount(row.disabledBicycles),
    disabledLocks: optionalCount(row.disabledLocks),
    installed,
    renting,
    returning,
  };
}

/** A reading at a time, completed by what a station list says. What the reading says itself comes first. */
export function observe(reading: Reading, timestamp: number, listed: ListedStation | undefined): Observation {
  const capacity = reading.capacity ?? listed?.capacity;
  return {
    timestamp,
    station: reading.station,
    name: reading.name ?? listed?.name,
    location: reading.location ?? listed?.location,
    bicycles: reading.bicycles,
    locks: freeDocks(reading.locks, capacity, hidesDocks(listed, reading.bicycles, reading.locks)),
    ebikes: reading.ebikes,
    capacity,
    disabledBicycles: reading.disabledBicycles,
    disabledLocks: reading.disabledLocks,
    installed: reading.installed,
    renting: reading.renting,
    returning: reading.returning,
  };
}

export const stationOf = ({ station, name, location, capacity }: Reading): Station => ({
  id: station,
  name,
  location,
  capacity,
});

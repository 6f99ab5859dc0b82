import { illegalArgument } from '../errors';
import { toNumber } from '../json';
import type { GeoPoint } from './point';

/** The mean radius that Lucene uses. */
const EARTH_RADIUS_METRES = 6_371_008.7714;

const RADIANS = Math.PI / 180;

export function haversineMetres(from: GeoPoint, to: GeoPoint): number {
  const north = Math.sin(((to.lat - from.lat) * RADIANS) / 2);
  const east = Math.sin(((to.lon - from.lon) * RADIANS) / 2);
  const chord = north * north + Math.cos(from.lat * RADIANS) * Math.cos(to.lat * RADIANS) * east * east;
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, Math.sqrt(chord)));
}

/** As on a flat map: close to the arc over a city, and ever further from it beyond. */
export function planeMetres(from: GeoPoint, to: GeoPoint): number {
  const east = (to.lon - from.lon) * Math.cos(((from.lat + to.lat) / 2) * RADIANS);
  return Math.hypot(east, to.lat - from.lat) * RADIANS * EARTH_RADIUS_METRES;
}

const UNITS: [names: string[], metres: number][] = [
  [['mm', 'millimeters'], 0.001],
  [['cm', 'centimeters'], 0.01],
  [['m', 'meters'], 1],
  [['km', 'kilometers'], 1000],
  [['in', 'inch'], 0.0254],
  [['ft', 'feet'], 0.3048],
  [['yd', 'yards'], 0.9144],
  [['mi', 'miles'], 1609.344],
  [['NM', 'nmi', 'nauticalmiles'], 1852],
];

export function metresPerUnit(unit: string): number {
  const found = UNITS.find(([names]) => names.includes(unit));
  if (!found) throw illegalArgument(`no distance unit matches [${unit}]`);
  return found[1];
}

/** Metres in `500`, `"500m"` or `"0.5km"`. */
export function parseDistance(value: string | number): number {
  const text = String(value).trim();
  const unit = /[a-zA-Z]{1,13}$/.exec(text)?.[0] ?? '';
  const amount = toNumber(text.slice(0, text.length - unit.length));
  if (!Number.isFinite(amount)) throw illegalArgument(`[${value}] is not a distance`);
  return amount * metresPerUnit(unit || 'm');
}

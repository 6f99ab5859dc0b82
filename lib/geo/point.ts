import { illegalArgument } from '../errors';
import { isObject, show, toNumber } from '../json';

export interface GeoPoint {
  readonly lat: number;
  readonly lon: number;
}

export const GEOHASH_DIGITS = '0123456789bcdefghjkmnpqrstuvwxyz';

/** The south-west corner of the cell, which is the point Elasticsearch takes. */
function decodeGeohash(hash: string): GeoPoint {
  const lon = { low: -180, size: 360 };
  const lat = { low: -90, size: 180 };
  let axis = lon;
  for (const character of hash.slice(0, 12)) {
    const digit = GEOHASH_DIGITS.indexOf(character);
    for (let bit = 16; bit > 0; bit >>= 1) {
      axis.size /= 2;
      if (digit & bit) axis.low += axis.size;
      axis = axis === lon ? lat : lon;
    }
  }
  return { lat: lat.low, lon: lon.low };
}

function coordinates(value: unknown): [lat: unknown, lon: unknown] | undefined {
  if (Array.isArray(value)) return value.length === 2 || value.length === 3 ? [value[1], value[0]] : undefined;
  if (isObject(value)) {
    const size = Object.keys(value).length;
    if (size === 1 && typeof value.geohash === 'string') return coordinates(value.geohash);
    if (size === 2 && value.type === 'Point') return coordinates(value.coordinates);
    return size === 2 ? [value.lat, value.lon] : undefined;
  }
  if (typeof value !== 'string') return undefined;
  const wkt = /^\s*POINT\s*\(([^()]*)\)\s*$/i.exec(value)?.[1];
  if (wkt !== undefined) return coordinates(wkt.trim().split(/\s+/));
  const parts = value.split(',');
  if (parts.length === 2 || parts.length === 3) return [parts[0], parts[1]];
  if (!/^[0-9b-hjkmnp-z]+$/.test(value)) return undefined;
  const { lat, lon } = decodeGeohash(value);
  return [lat, lon];
}

/** Reads `{lat, lon}`, `[lon, lat]`, `"lat,lon"`, a geohash, WKT or GeoJSON. A height is dropped. */
export function parsePoint(value: unknown): GeoPoint {
  const pair = coordinates(value);
  const lat = toNumber(pair?.[0]);
  const lon = toNumber(pair?.[1]);
  if (Number.isNaN(lat) || Number.isNaN(lon)) throw illegalArgument(`[${show(value)}] is not a geo_point`);
  if (Math.abs(lat) > 90) throw illegalArgument(`illegal latitude value [${lat}]`);
  if (Math.abs(lon) > 180) throw illegalArgument(`illegal longitude value [${lon}]`);
  return { lat, lon };
}

import lookUpZone from '@photostructure/tz-lookup';
import { parsePoint } from '@/lib/geo/point';
import { isObject } from '@/lib/json';
import { TimeZone } from '@/lib/time/zone';
import { looseNumber } from '../../common/reading';

const PAIR = /^[\s([]*(-?\d+(?:[.,]\d+)?)\s*[,; ]\s*(-?\d+(?:[.,]\d+)?)[\s)\]]*$/;
const named = (name: string) => new RegExp(String.raw`${name}\w*['"]?\s*[:=]\s*['"]?(-?\d+\.?\d*)`, 'i');
const [NAMED_LAT, NAMED_LON] = [named('lat'), named('l(?:on|ng)')];

/** The two coordinates in one cell. The latitude is first if the cell says which it is; otherwise they are as written. */
export function pointIn(cell: unknown): [number, number] | undefined {
  const numbers = (first: unknown, second: unknown): [number, number] | undefined => {
    const [a, b] = [looseNumber(first), looseNumber(second)];
    return Math.abs(a) <= 180 && Math.abs(b) <= 180 ? [a, b] : undefined;
  };
  if (Array.isArray(cell)) return cell.length === 2 || cell.length === 3 ? numbers(cell[0], cell[1]) : undefined;
  const text =
    typeof cell === 'string'
      ? cell
      : isObject(cell)
        ? Object.entries(cell)
            .map(([k, v]) => `${k}:${v}`)
            .join()
        : '';
  // Many a place's name is also a valid geohash.
  if (text.length > 200 || !/\d/.test(text)) return undefined;
  const pair = PAIR.exec(text);
  if (pair) return numbers(pair[1], pair[2]);
  const listed = /coordinates\W+?(-?\d+\.?\d*),\s*(-?\d+\.?\d*)/.exec(text);
  if (listed) return numbers(listed[2], listed[1]);
  if (NAMED_LAT.test(text)) return numbers(NAMED_LAT.exec(text)?.[1], NAMED_LON.exec(text)?.[1]);
  if (!/^\s*POINT|,/i.test(text)) return undefined;
  try {
    const { lat, lon } = parsePoint(text);
    return [lat, lon];
  } catch {
    return undefined;
  }
}

/** Whether `a` is the latitude and `b` the longitude: only that is on land, or in the city's zone. Undefined if both could be. */
export function isLatitudeFirst(a: number, b: number, zone: string | undefined): boolean | undefined {
  const offset = (id: string) => TimeZone.of(id).offsetAt(Date.UTC(2024, 0, 1));
  const likelihood = (lat: number, lon: number) => {
    if (!(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) return -1;
    const there = lookUpZone(lat, lon);
    if (/^(Etc|Antarctica)/.test(there) || Math.abs(lat) > 72) return 0;
    return zone !== undefined && offset(zone) === offset(there) ? 2 : 1;
  };
  const lead = likelihood(a, b) - likelihood(b, a);
  return lead === 0 ? undefined : lead > 0;
}

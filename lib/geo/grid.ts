import { illegalArgument } from '../errors';
import { parseDistance } from './distance';
import { GEOHASH_DIGITS, type GeoPoint } from './point';

const MAX_GEOHASH_LENGTH = 12;

/** The degrees that a geohash of this length spans. */
function cellSize(length: number): GeoPoint {
  return { lat: 180 / 2 ** Math.floor((length * 5) / 2), lon: 360 / 2 ** Math.ceil((length * 5) / 2) };
}

export function geohash(point: GeoPoint, length: number): string {
  const lon = { share: (point.lon + 180) / 360 };
  const lat = { share: (point.lat + 90) / 180 };
  let axis = lon;
  let hash = '';
  while (hash.length < length) {
    let digit = 0;
    for (let bit = 0; bit < 5; bit++) {
      const half = axis.share >= 0.5 ? 1 : 0;
      axis.share = axis.share * 2 - half;
      digit = digit * 2 + half;
      axis = axis === lon ? lat : lon;
    }
    hash += GEOHASH_DIGITS.charAt(digit);
  }
  return hash;
}

/** The cell of a point and the eight around it. */
export function geohashesAround({ lat, lon }: GeoPoint, length: number): string[] {
  const size = cellSize(length);
  return [-1, 0, 1].flatMap((north) =>
    [-1, 0, 1].map((east) =>
      geohash({ lat: lat + north * size.lat, lon: ((lon + east * size.lon + 540) % 360) - 180 }, length),
    ),
  );
}

const METRES_PER_DEGREE = 111_319.49;

/** A geohash length, given as such or as a distance that the diagonal of a cell may not exceed. */
export function parseGeohashLength(precision: string | number): number {
  let length = Number(precision);
  if (Number.isNaN(length)) {
    const metres = parseDistance(precision);
    const diagonal = ({ lat, lon }: GeoPoint) => Math.hypot(lat, lon) * METRES_PER_DEGREE;
    for (length = 1; length <= MAX_GEOHASH_LENGTH && diagonal(cellSize(length)) > metres; ) length++;
  }
  if (Number.isInteger(length) && length >= 1 && length <= MAX_GEOHASH_LENGTH) return length;
  throw illegalArgument(`Invalid geohash precision of ${precision}. Must be between 1 and ${MAX_GEOHASH_LENGTH}.`);
}

/** The web-map tile that holds a point, as `zoom/x/y`. */
export function geotile({ lat, lon }: GeoPoint, zoom: number): string {
  const tiles = 2 ** zoom;
  const index = (share: number) => Math.max(0, Math.min(tiles - 1, Math.floor(share * tiles)));
  const sine = Math.sin((lat * Math.PI) / 180);
  return `${zoom}/${index((lon + 180) / 360)}/${index(0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI))}`;
}

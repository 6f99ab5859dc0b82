import type { GeoPoint } from '@/app/types';

// A flat earth: right to a fraction of a pixel at a city's scale. Which stations are inside is the server's to say.
const METRES_PER_DEGREE = 111_195;
const metresPerDegreeEast = (lat: number) => METRES_PER_DEGREE * Math.cos((lat * Math.PI) / 180);

export function moved({ lat, lon }: GeoPoint, east: number, north: number): GeoPoint {
  return {
    lat: Math.max(-85, Math.min(85, lat + north / METRES_PER_DEGREE)),
    lon: lon + east / metresPerDegreeEast(lat),
  };
}

export const metresBetween = (a: GeoPoint, b: GeoPoint) =>
  Math.hypot((a.lat - b.lat) * METRES_PER_DEGREE, (a.lon - b.lon) * metresPerDegreeEast(a.lat));

export const circleAround = (centre: GeoPoint, radius: number) =>
  Array.from({ length: 96 }, (_, i) =>
    moved(centre, radius * Math.cos((i * Math.PI) / 48), radius * Math.sin((i * Math.PI) / 48)),
  );

export const lonLat = ({ lat, lon }: GeoPoint): [number, number] => [lon, lat];

const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)] ?? 0;

/** The map's first view: the whole city, but not the station that a feed has put in another country. */
export function firstView(points: GeoPoint[], around: GeoPoint | undefined): [[number, number], [number, number]] {
  const middle = around ?? {
    lat: quantile(
      points.map(({ lat }) => lat),
      0.5,
    ),
    lon: quantile(
      points.map(({ lon }) => lon),
      0.5,
    ),
  };
  const distances = points.map((point) => metresBetween(middle, point));
  const reach = around ? Math.max(900, quantile(distances, 0.5)) : 3 * quantile(distances, 0.75);
  const near = around
    ? circleAround(middle, reach)
    : [...points.filter((point) => metresBetween(middle, point) <= reach), ...circleAround(middle, 300)];
  const [lats, lons] = [near.map(({ lat }) => lat), near.map(({ lon }) => lon)];
  return [
    [Math.min(...lons), Math.min(...lats)],
    [Math.max(...lons), Math.max(...lats)],
  ];
}

import { at } from '../arrays';
import type { GeoPoint } from './point';

/** The even-odd rule on a flat latitude and longitude grid. The edge counts as inside. */
export function polygonContains(corners: readonly GeoPoint[], { lat, lon }: GeoPoint): boolean {
  let inside = false;
  let from = at(corners, corners.length - 1);
  for (const to of corners) {
    const side = (to.lon - from.lon) * (lat - from.lat) - (lon - from.lon) * (to.lat - from.lat);
    if (side === 0 && between(lat, from.lat, to.lat) && between(lon, from.lon, to.lon)) return true;
    if (from.lat > lat !== to.lat > lat && side > 0 === to.lat > from.lat) inside = !inside;
    from = to;
  }
  return inside;
}

const between = (value: number, a: number, b: number) => value >= Math.min(a, b) && value <= Math.max(a, b);

/** Whether a point is in any of some polygons, each an outer ring and then its holes. A hole's edge belongs to the hole. */
export const polygonsContain = (polygons: readonly (readonly GeoPoint[])[][], point: GeoPoint) =>
  polygons.some(
    ([outer, ...holes]) =>
      outer && polygonContains(outer, point) && !holes.some((hole) => polygonContains(hole, point)),
  );

/** The same polygons as a GeoJSON geometry. */
export const polygonsGeometry = (polygons: GeoPoint[][][]) => ({
  type: 'MultiPolygon',
  coordinates: polygons.map((rings) => rings.map((ring) => ring.map(({ lat, lon }) => [lon, lat]))),
});

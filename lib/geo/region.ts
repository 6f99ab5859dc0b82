import type { JsonObject } from '../json';
import { haversineMetres } from './distance';
import type { GeoPoint } from './point';
import { polygonContains, polygonsContain } from './polygon';

/** Of a circle, in metres. */
export const DEFAULT_RADIUS = 500;

/** A circle, a polygon, or several polygons that are each an outer ring and then its holes. */
export type Region = { centre: GeoPoint; radius: number } | { polygon: GeoPoint[] } | { polygons: GeoPoint[][][] };

export function regionContains(region: Region, point: GeoPoint): boolean {
  if ('polygons' in region) return polygonsContain(region.polygons, point);
  if ('polygon' in region) return polygonContains(region.polygon, point);
  return haversineMetres(region.centre, point) <= region.radius;
}

/** `regionContains` in the query DSL. */
export function regionClause(field: string, region: Region): JsonObject {
  const ring = (points: GeoPoint[]) => ({ geo_polygon: { [field]: { points } } });
  if ('polygon' in region) return ring(region.polygon);
  if ('centre' in region) return { geo_distance: { [field]: region.centre, distance: `${region.radius}m` } };
  const parts = region.polygons.flatMap(([outer, ...holes]) =>
    outer ? { bool: { filter: ring(outer), must_not: holes.map(ring) } } : [],
  );
  return parts.length > 0 ? { bool: { should: parts, minimum_should_match: 1 } } : { match_none: {} };
}

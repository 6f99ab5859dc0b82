import type { Area, GeoPoint } from '@/app/types';
import { type Parameters, withQuery } from './api';
import { useSystem } from './contexts';
import { useAddress } from './use-address';

export const DEFAULT_RADIUS = 500;

export const pointText = ({ lat, lon }: GeoPoint) => `${Number(lat.toFixed(6))},${Number(lon.toFixed(6))}`;

function parsePoint(text: string | undefined): GeoPoint | undefined {
  const [lat = Number.NaN, lon = Number.NaN] = text?.split(',').map(Number) ?? [];
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}

export const areaParameters = (area: Area) =>
  'polygon' in area
    ? { polygon: area.polygon.map(pointText).join(';') }
    : { centre: pointText(area.centre), radius: String(Math.round(area.radius)) };

/** The time and the zone that every page of a system shares. */
export function useScope() {
  const system = useSystem();
  const [get, change] = useAddress('from', 'to', 'days', 'centre', 'radius', 'polygon', 'zone');
  const time = { from: get('from'), to: get('to'), days: get('days') };
  const place = { centre: get('centre'), radius: get('radius'), polygon: get('polygon'), zone: get('zone') };

  const corners = place.polygon?.split(';').flatMap((each) => parsePoint(each) ?? []) ?? [];
  const centre = parsePoint(place.centre) ?? system.centre;
  const circle = centre
    ? { centre, radius: Number(place.radius) > 0 ? Number(place.radius) : DEFAULT_RADIUS }
    : undefined;
  const saved = system.zones.find(({ name }) => name === place.zone)?.area;
  const area: Area | undefined = saved ?? (corners.length >= 3 ? { polygon: corners } : circle);
  const noPlace = { centre: null, radius: null, polygon: null, zone: null };

  return {
    time,
    place,
    /** What a report is asked with. */
    all: { ...time, ...place },
    area,
    setTime: change,
    setArea(next: Area | undefined) {
      const isAtHome = next && 'centre' in next && system.centre && pointText(next.centre) === pointText(system.centre);
      change(
        { ...noPlace, ...(next && areaParameters(next)), ...(isAtHome ? { centre: null } : {}) },
        next !== undefined,
      );
    },
    setZone: (zone: string | null) => change({ ...noPlace, zone }),
    /** A link to another of the system's pages, keeping the time and the zone. */
    link: (page: string, more: Parameters = {}) => withQuery(`/s/${system.id}${page}`, { ...time, ...place, ...more }),
  };
}

import { useContext } from 'react';
import type { Area, GeoPoint } from '@/app/types';
import { DEFAULT_RADIUS } from '@/lib/geo/region';
import { type Parameters, withQuery } from './api';
import { HomeContext, useSystem } from './contexts';
import { useAddress } from './use-address';

export const pointText = ({ lat, lon }: GeoPoint) => `${Number(lat.toFixed(6))},${Number(lon.toFixed(6))}`;

function parsePoint(text: string | undefined): GeoPoint | undefined {
  const [lat = Number.NaN, lon = Number.NaN] = text?.split(',').map(Number) ?? [];
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}

export const areaParameters = (area: Area) =>
  'polygon' in area
    ? { polygon: area.polygon.map(pointText).join(';') }
    : { centre: pointText(area.centre), radius: String(Math.round(area.radius)) };

const NO_PLACE = { centre: null, radius: null, polygon: null, zone: null, district: null };

/** The time and the zone that every page of a system shares. */
export function useScope() {
  const system = useSystem();
  const home = useContext(HomeContext)?.circle ?? (system.centre && { centre: system.centre, radius: system.radius });
  const [get, change] = useAddress('from', 'to', 'days', 'centre', 'radius', 'polygon', 'zone', 'district');
  const time = { from: get('from'), to: get('to'), days: get('days') };
  const drawn = { polygon: get('polygon'), zone: get('zone'), district: get('district') };
  const chosen = { centre: get('centre'), radius: get('radius'), ...drawn };

  const corners = drawn.polygon?.split(';').flatMap((each) => parsePoint(each) ?? []) ?? [];
  const centre = parsePoint(chosen.centre) ?? home?.centre;
  const radius = Number(chosen.radius) > 0 ? Number(chosen.radius) : (home?.radius ?? DEFAULT_RADIUS);
  const saved = system.zones.find(({ name }) => name === drawn.zone)?.area;
  const area: Area | undefined = saved ?? (corners.length >= 3 ? { polygon: corners } : centre && { centre, radius });

  // A route's default is not the pages', so it is told whatever differs.
  const isCircle = Object.values(drawn).every((each) => each === undefined);
  const place = {
    ...drawn,
    centre: chosen.centre ?? (home && !system.isCentreSet ? pointText(home.centre) : undefined),
    radius: chosen.radius ?? (isCircle && radius !== DEFAULT_RADIUS ? String(radius) : undefined),
  };

  return {
    time,
    place,
    /** What a report is asked with. */
    all: { ...time, ...place },
    /** The circle or polygon. Where `place` has a district, that is inside instead. */
    area,
    /** The name of what is inside, if it has one. */
    areaName: drawn.district ?? drawn.zone,
    setTime: change,
    setArea(next: Area | undefined) {
      const isAtHome = next && 'centre' in next && home && pointText(next.centre) === pointText(home.centre);
      change(
        { ...NO_PLACE, ...(next && areaParameters(next)), ...(isAtHome ? { centre: null } : {}) },
        next !== undefined,
      );
    },
    setZone: (zone: string | null) => change({ ...NO_PLACE, zone }),
    setDistrict: (district: string | null) => change({ ...NO_PLACE, district }),
    /** A link to another of the system's pages, keeping the time and the zone. */
    link: (page: string, more: Parameters = {}) => withQuery(`/s/${system.id}${page}`, { ...time, ...chosen, ...more }),
  };
}

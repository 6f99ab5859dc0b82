import { DAY } from '@/lib/time/duration';
import { type Adapter, objectOr, objectsIn } from './adapter';

/** Versions 1 and 3 of JCDecaux's API. */
export const jcDecaux: Adapter = (json) => {
  const stations = objectsIn(json);
  if (!stations.some((each) => 'position' in each && ('available_bike_stands' in each || 'totalStands' in each)))
    return undefined;
  // Numbers start again in each city.
  const contractOf = (station: Record<string, unknown>) => station.contract_name ?? station.contractName;
  const isMixed = new Set(stations.map(contractOf).filter(Boolean)).size > 1;
  return {
    format: 'JCDecaux',
    about: { credit: 'JCDecaux' },
    reported: stations.map((station) => station.last_update ?? station.lastUpdate),
    staleAfter: DAY,
    rows: stations.map((station) => {
      const position = objectOr(station.position);
      const stands = objectOr(station.totalStands);
      const available = objectOr(stands.availabilities);
      return {
        station: isMixed && station.number !== undefined ? `${contractOf(station)}-${station.number}` : station.number,
        name: station.name,
        lat: position.lat ?? position.latitude,
        lon: position.lng ?? position.longitude,
        bicycles: station.available_bikes ?? available.bikes,
        locks: station.available_bike_stands ?? available.stands,
        ebikes: available.electricalBikes,
        capacity: station.bike_stands ?? stands.capacity,
        status: station.status,
      };
    }),
  };
};

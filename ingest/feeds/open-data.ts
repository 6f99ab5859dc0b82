import { DAY } from '@/lib/time/duration';
import { type Adapter, objectOr, objectsIn } from './adapter';

/** Vélib' as the City of Paris's open-data portal exports it. */
export const parisOpenData: Adapter = (json) => {
  const stations = objectsIn(json);
  if (!stations.some((each) => 'stationcode' in each && 'numbikesavailable' in each && 'coordonnees_geo' in each))
    return undefined;
  return {
    format: 'Paris open data',
    about: { name: "Vélib' Métropole", timezone: 'Europe/Paris', credit: 'Ville de Paris' },
    reported: stations.map((station) => station.duedate),
    staleAfter: DAY,
    rows: stations.map((station) => ({
      station: station.stationcode,
      name: station.name,
      lat: objectOr(station.coordonnees_geo).lat,
      lon: objectOr(station.coordonnees_geo).lon,
      bicycles: station.numbikesavailable,
      locks: station.numdocksavailable,
      ebikes: station.ebike,
      capacity: station.capacity,
      installed: station.is_installed,
      renting: station.is_renting,
      returning: station.is_returning,
    })),
  };
};

import { looseText } from '../common/reading';
import { type Adapter, objectOr, objectsIn } from './adapter';

export const cityBikes: Adapter = (json) => {
  const network = objectOr(objectOr(json).network);
  if (!Array.isArray(network.stations)) return undefined;
  const stations = objectsIn(network.stations);
  return {
    format: 'CityBikes',
    about: { name: looseText(network.name), credit: 'CityBikes (https://citybik.es)' },
    reported: stations.map((station) => station.timestamp),
    rows: stations.map((station) => {
      const extra = objectOr(station.extra);
      return {
        // The API's own id is a hash of the coordinates, and so changes when a station is moved.
        station: extra.uid ?? station.id,
        name: station.name,
        lat: station.latitude,
        lon: station.longitude,
        bicycles: station.free_bikes,
        locks: station.empty_slots,
        ebikes: extra.ebikes,
        capacity: extra.slots,
        installed: extra.installed,
        renting: extra.renting,
        returning: extra.returning,
        status: extra.status,
      };
    }),
  };
};

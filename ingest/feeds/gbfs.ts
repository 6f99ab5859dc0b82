import { isObject, type JsonObject } from '@/lib/json';
import { Fault, type ListedStation, looseText, toStation } from '../common/reading';
import { type About, type FeedReply, objectOr, objectsIn } from './adapter';
import { countOf, totalOf, type VehicleTypes, vehicleCounts, vehicleNotes } from './vehicles';

// GBFS 1.0 to 3.0. Versions are told apart by their fields, as many feeds state none, or the wrong one.

const dataOf = (json: unknown) => objectOr(objectOr(json).data);

/** The address of each feed that a discovery file names; undefined if the reply is no discovery file. */
export function readDiscovery(json: unknown): Map<string, string> | undefined {
  const data = dataOf(json);
  // Before 3.0 there is a list for each language. The first to name a feed counts.
  const lists = [data, ...Object.values(data).map(objectOr)].map(({ feeds }) => feeds).filter(Array.isArray);
  if (lists.length === 0) return undefined;
  const addresses = new Map<string, string>();
  for (const { name, url } of lists.flatMap(objectsIn).reverse()) {
    if (typeof name === 'string' && typeof url === 'string') addresses.set(name.replace(/\.json$/, ''), url);
  }
  return addresses;
}

export function readSystemInformation(json: unknown): About | undefined {
  const data = dataOf(json);
  if (data.system_id === undefined && data.timezone === undefined) return undefined;
  return {
    name: looseText(data.name),
    timezone: looseText(data.timezone),
    credit: looseText(data.attribution_organization_name) ?? looseText(data.operator) ?? looseText(data.name),
    licence: looseText(data.license_id) ?? looseText(data.license_url),
  };
}

export function readStationInformation(json: unknown): ListedStation[] | undefined {
  const stations = objectsIn(dataOf(json).stations);
  const isList =
    stations.some((each) => 'lat' in each || 'name' in each) &&
    stations.every((each) => totalOf(each) === undefined && !each.vehicle_types_available);
  if (!isList) return undefined;
  return stations.flatMap(({ station_id, name, lat, lon, capacity, is_valet_station, is_virtual_station }) => {
    const station = toStation({
      station: station_id,
      name,
      lat,
      lon,
      capacity,
      valet: is_valet_station,
      virtual: is_virtual_station,
    });
    return station instanceof Fault ? [] : station;
  });
}

function ebikesOf(station: JsonObject, kinds: VehicleTypes | undefined): unknown {
  if (station.num_ebikes_available !== undefined) return station.num_ebikes_available;
  const byKind = station.num_bikes_available_types;
  if (byKind) {
    // An object in most feeds; in Paris, a list of objects with one key each.
    const counts = isObject(byKind) ? [byKind] : objectsIn(byKind);
    return counts.map((each) => each.ebike ?? each.electric).find((count) => count !== undefined);
  }
  return kinds && countOf(station, kinds, (kind) => kind === 'e-bike');
}

export function readStationStatus(json: unknown, kinds?: VehicleTypes): FeedReply | undefined {
  const listed = dataOf(json).stations;
  if (!Array.isArray(listed) || readStationInformation(json)) return undefined;
  const { last_updated, lastUpdatedOther, ttl } = objectOr(json);
  const stations = objectsIn(listed);
  const counts = vehicleCounts(stations, kinds);
  return {
    format: 'GBFS',
    time: last_updated ?? lastUpdatedOther,
    ttl,
    reported: stations.map((station) => station.last_reported),
    notes: vehicleNotes(stations, counts, kinds),
    rows: stations.map((station, position) => ({
      station: station.station_id,
      bicycles: counts[position],
      locks: station.num_docks_available,
      ebikes: ebikesOf(station, kinds),
      disabledBicycles: station.num_bikes_disabled ?? station.num_vehicles_disabled,
      disabledLocks: station.num_docks_disabled,
      installed: station.is_installed,
      renting: station.is_renting,
      returning: station.is_returning,
    })),
  };
}

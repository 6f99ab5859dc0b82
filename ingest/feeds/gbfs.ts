import { isObject, type JsonObject } from '@/lib/json';
import { Fault, type ListedStation, looseText, toStation } from '../common/reading';
import { type About, type FeedReply, objectOr, objectsIn } from './adapter';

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

/** The ids of the vehicle types that are e-bikes. */
export function readVehicleTypes(json: unknown): Set<string> | undefined {
  const types = dataOf(json).vehicle_types;
  if (!Array.isArray(types)) return undefined;
  const isEbike = (type: JsonObject) =>
    /bicycle/.test(String(type.form_factor)) && /^electric/.test(String(type.propulsion_type));
  return new Set(
    objectsIn(types)
      .filter(isEbike)
      .map((type) => String(type.vehicle_type_id)),
  );
}

const bikesOf = (station: JsonObject) => station.num_bikes_available ?? station.num_vehicles_available;

export function readStationInformation(json: unknown): ListedStation[] | undefined {
  const stations = objectsIn(dataOf(json).stations);
  const isList =
    stations.some((each) => 'lat' in each || 'name' in each) && stations.every((each) => bikesOf(each) === undefined);
  if (!isList) return undefined;
  return stations.flatMap(({ station_id, name, lat, lon, capacity, is_valet_station }) => {
    const station = toStation({ station: station_id, name, lat, lon, capacity, valet: is_valet_station });
    return station instanceof Fault ? [] : station;
  });
}

function ebikesOf(station: JsonObject, ebikeTypes: Set<string> | undefined): unknown {
  if (station.num_ebikes_available !== undefined) return station.num_ebikes_available;
  const byKind = station.num_bikes_available_types;
  if (byKind) {
    // An object in most feeds; in Paris, a list of objects with one key each.
    const kinds = isObject(byKind) ? [byKind] : objectsIn(byKind);
    return kinds.map((each) => each.ebike ?? each.electric).find((count) => count !== undefined);
  }
  if (!ebikeTypes || !Array.isArray(station.vehicle_types_available)) return undefined;
  return objectsIn(station.vehicle_types_available)
    .filter((each) => ebikeTypes.has(String(each.vehicle_type_id)))
    .reduce((sum, each) => sum + Number(each.count), 0);
}

export function readStationStatus(json: unknown, ebikeTypes?: Set<string>): FeedReply | undefined {
  const listed = dataOf(json).stations;
  if (!Array.isArray(listed) || readStationInformation(json)) return undefined;
  const { last_updated, lastUpdatedOther, ttl } = objectOr(json);
  const stations = objectsIn(listed);
  return {
    format: 'GBFS',
    time: last_updated ?? lastUpdatedOther,
    ttl,
    reported: stations.map((station) => station.last_reported),
    rows: stations.map((station) => ({
      station: station.station_id,
      bicycles: bikesOf(station),
      locks: station.num_docks_available,
      ebikes: ebikesOf(station, ebikeTypes),
      disabledBicycles: station.num_bikes_disabled ?? station.num_vehicles_disabled,
      disabledLocks: station.num_docks_disabled,
      installed: station.is_installed,
      renting: station.is_renting,
      returning: station.is_returning,
    })),
  };
}

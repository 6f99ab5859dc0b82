import type { JsonObject } from '@/lib/json';
import { plural } from '@/lib/values';
import { isBlank, looseNumber } from '../common/reading';
import { objectOr, objectsIn } from './adapter';

// What kinds of vehicle stand behind a GBFS feed's counts.

/** The kind of each vehicle type, by its id: bike, e-bike, scooter, moped, car or other vehicle. */
export type VehicleTypes = Record<string, string>;

function kindOf({ form_factor: form = 'bicycle', propulsion_type: propulsion }: JsonObject): string {
  if (/bicycle/.test(String(form))) return /^electric/.test(String(propulsion)) ? 'e-bike' : 'bike';
  return /^(scooter|moped|car$)/.exec(String(form))?.[0] ?? 'other vehicle';
}

export function readVehicleTypes(json: unknown): VehicleTypes | undefined {
  const types = objectOr(objectOr(json).data).vehicle_types;
  if (!Array.isArray(types)) return undefined;
  return Object.fromEntries(objectsIn(types).map((type) => [String(type.vehicle_type_id), kindOf(type)]));
}

const isBike = (kind: string) => kind === 'bike' || kind === 'e-bike';

/** A type that no file describes is a bike, as GBFS says. */
function countsByKind(station: JsonObject, kinds: VehicleTypes = {}): [kind: string, count: number][] {
  return objectsIn(station.vehicle_types_available).map(({ vehicle_type_id: id, count }) => [
    (Object.hasOwn(kinds, String(id)) && kinds[String(id)]) || 'bike',
    looseNumber(count) || 0,
  ]);
}

/** Undefined if the station gives no counts by type. */
export function countOf(station: JsonObject, kinds: VehicleTypes | undefined, isWanted: (kind: string) => boolean) {
  if (!Array.isArray(station.vehicle_types_available)) return undefined;
  return countsByKind(station, kinds).reduce((sum, [kind, count]) => (isWanted(kind) ? sum + count : sum), 0);
}

export const totalOf = (station: JsonObject) => station.num_bikes_available ?? station.num_vehicles_available;

const hasNoTotal = (station: JsonObject) => isBlank(totalOf(station)) || looseNumber(totalOf(station)) === 0;

/** Each station's count: the operator's total, or its counts by type where the total is missing or a false 0. */
export function vehicleCounts(stations: JsonObject[], kinds: VehicleTypes | undefined): unknown[] {
  // Where totals are in use, a 0 beside a scooter may mean that they leave scooters out.
  const isWanted = stations.every(hasNoTotal) ? () => true : isBike;
  return stations.map((station) =>
    hasNoTotal(station) && !('num_scooters_available' in station)
      ? (countOf(station, kinds, isWanted) ?? totalOf(station))
      : totalOf(station),
  );
}

/** Says so if the counts hold more than bikes, or leave out vehicles that stand at the stations. */
export function vehicleNotes(stations: JsonObject[], counts: unknown[], kinds: VehicleTypes | undefined): string[] {
  const all = new Set(Object.values(kinds ?? {}));
  if (all.size > 0 && ![...all].some(isBike))
    return [`this system has no bikes: its ${[...all].map((kind) => `${kind}s`).join(' and ')} are counted as bikes`];
  const [counted, leftOut] = [new Map<string, number>(), new Map<string, number>()];
  for (const [position, station] of stations.entries()) {
    const scooters = looseNumber(station.num_scooters_available);
    const others = scooters > 0 ? [['scooter', scooters] as const] : countsByKind(station, kinds);
    const isCounted = !(scooters > 0) && looseNumber(counts[position]) > (countOf(station, kinds, isBike) ?? 0);
    const tally = isCounted ? counted : leftOut;
    for (const [kind, count] of others) if (count > 0 && !isBike(kind)) tally.set(kind, (tally.get(kind) ?? 0) + count);
  }
  const listed = (tally: Map<string, number>) => [...tally].map(([kind, count]) => plural(count, kind)).join(' and ');
  return [
    ...(counted.size > 0 ? [`the feed counts ${listed(counted)} among its bikes`] : []),
    ...(leftOut.size > 0 ? [`the feed's counts leave out ${listed(leftOut)} at its stations`] : []),
  ];
}

import type { JsonObject } from '@/lib/json';
import { plural } from '@/lib/values';
import { looseFlag, looseNumber, looseText } from '../common/reading';
import { type Adapter, objectOr, objectsIn, overfullAsFull } from './adapter';

/** Where a brand caps its counts, this stands for itself or more. */
const CAP = 5;

/** A place's bikes. Behind a capped count, the racks that are taken tell how many there are, unless all are. */
function bikesAt(place: JsonObject, isCapping: boolean): { bicycles: unknown; doubt?: 'worked out' | 'at least' } {
  const stated = place.bikes_available_to_rent ?? place.bikes;
  const least = Number(/^(\d+)\+$/.exec(String(stated))?.[1] ?? (isCapping && looseNumber(stated) === CAP ? CAP : 0));
  if (least === 0) return { bicycles: stated };
  const [racks, free] = [looseNumber(place.bike_racks), looseNumber(place.free_racks)];
  const booked = place.bikes_available_to_rent === undefined ? 0 : looseNumber(place.booked_bikes) || 0;
  const taken = racks > 0 && !Number.isNaN(free) ? racks - free - booked : 0;
  return { bicycles: Math.max(taken, least), doubt: free > 0 && taken >= least ? 'worked out' : 'at least' };
}

export const nextbike: Adapter = (json) => {
  const { countries } = objectOr(json);
  if (!Array.isArray(countries)) return undefined;
  const [first = {}] = objectsIn(countries);
  const places = objectsIn(countries).flatMap((country) =>
    objectsIn(country.cities)
      .flatMap((city) => objectsIn(city.places))
      // A place marked `bike` is one bike left in the street.
      .filter((place) => place.bike !== true)
      .map((place) => ({ place, ...bikesAt(place, looseFlag(country.capped_available_bikes, false) === true) })),
  );
  const stationsWith = (doubt: string) => places.filter((each) => each.doubt === doubt).length;
  const [workedOut, atLeast] = [stationsWith('worked out'), stationsWith('at least')];
  const doubts = [
    ...(workedOut > 0 ? [`at ${plural(workedOut, 'station')} the count is worked out from the racks taken`] : []),
    ...(atLeast > 0 ? [`at ${plural(atLeast, 'station')} it is a lower bound`] : []),
  ];
  return {
    format: 'nextbike',
    about: { name: looseText(first.name), timezone: looseText(first.timezone), credit: 'nextbike' },
    notes: doubts.length > 0 ? [`nextbike caps its count of bikes: ${doubts.join(', and ')}`] : [],
    rows: places.map(({ place, bicycles }) => ({
      station: place.uid,
      name: place.name,
      lat: place.lat,
      lon: place.lng,
      bicycles,
      // A place with no racks is a marked patch of pavement, which is never full.
      locks: place.bike_racks === 0 ? undefined : overfullAsFull(place.free_racks),
      capacity: place.bike_racks || undefined,
      status: place.maintenance === true ? 'closed' : undefined,
    })),
  };
};

import { looseText } from '../common/reading';
import { type Adapter, objectOr, objectsIn } from './adapter';

export const nextbike: Adapter = (json) => {
  const { countries } = objectOr(json);
  if (!Array.isArray(countries)) return undefined;
  const [first = {}] = objectsIn(countries);
  const places = objectsIn(countries)
    .flatMap((country) => objectsIn(country.cities))
    .flatMap((city) => objectsIn(city.places));
  return {
    format: 'nextbike',
    about: { name: looseText(first.name), timezone: looseText(first.timezone), credit: 'nextbike' },
    // A place marked `bike` is one bike left in the street.
    rows: places
      .filter((place) => place.bike !== true)
      .map((place) => ({
        station: place.uid,
        name: place.name,
        lat: place.lat,
        lon: place.lng,
        bicycles: place.bikes_available_to_rent ?? place.bikes,
        // A place with no racks is a marked patch of pavement, which is never full.
        locks: place.bike_racks === 0 ? undefined : place.free_racks,
        capacity: place.bike_racks || undefined,
        status: place.maintenance === true ? 'closed' : undefined,
      })),
  };
};

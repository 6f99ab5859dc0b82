import { DAY } from '@/lib/time/duration';
import { looseFlag } from '../common/reading';
import { type Adapter, objectsIn } from './adapter';

/** In the words that TfL's terms ask for. */
const CREDIT =
  'Powered by TfL Open Data. Contains OS data © Crown copyright and database rights 2016 and Geomni UK Map data © and database rights [2019]';

/** Transport for London's BikePoint, whose values are text in a list of properties. */
export const tflBikePoint: Adapter = (json) => {
  const places = objectsIn(json);
  if (!places.some((place) => 'additionalProperties' in place && 'commonName' in place)) return undefined;
  return {
    format: 'TfL BikePoint',
    about: { name: 'Santander Cycles', timezone: 'Europe/London', credit: CREDIT },
    reported: places.map((place) => objectsIn(place.additionalProperties)[0]?.modified),
    staleAfter: DAY,
    rows: places.map((place) => {
      const properties = new Map(objectsIn(place.additionalProperties).map(({ key, value }) => [key, value]));
      return {
        station: place.id,
        name: place.commonName,
        lat: place.lat,
        lon: place.lon,
        bicycles: properties.get('NbBikes'),
        locks: properties.get('NbEmptyDocks'),
        ebikes: properties.get('NbEBikes'),
        capacity: properties.get('NbDocks'),
        installed: properties.get('Installed'),
        status: looseFlag(properties.get('Locked'), false) ? 'closed' : undefined,
      };
    }),
  };
};

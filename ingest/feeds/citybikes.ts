import type { JsonObject } from '@/lib/json';
import { HOUR } from '@/lib/time/duration';
import { plural } from '@/lib/values';
import { isClosed, type LooseReading, looseFlag, looseText } from '../common/reading';
import { type Adapter, objectOr, objectsIn, overfullAsFull } from './adapter';

// Each network's scraper has words of its own. A status that is a number means different things in each, and is left alone.
const NOT_BUILT = /^(planned|under.construction|coming.soon|not.installed|removed)$/i;
const OUT_OF_USE = /^(off.?line|cls|disabled|unavailable|locked|hors.service|en.panne|(in|under).maintenance)$/i;
const IN_USE = /^(on.?line|open|opn|active|available|ok|operational|(in|en).service|-?\d+)$/i;

/** What a station's `extra` says, in the API and in CityBikes' archives alike. */
export function readCityBikesExtra(extra: JsonObject): LooseReading {
  const status = looseText(extra.status) ?? '';
  const isShut =
    [extra.online, objectOr(extra.status).online, extra.open, extra.active].some(
      (flag) => looseFlag(flag, true) === false,
    ) ||
    [extra.closed, extra.locked].some((flag) => looseFlag(flag, false)) ||
    OUT_OF_USE.test(status) ||
    NOT_BUILT.test(status);
  return {
    ebikes: extra.ebikes,
    capacity: extra.slots,
    virtual: extra.virtual,
    installed: NOT_BUILT.test(status) ? false : extra.installed,
    renting: isShut ? false : extra.renting,
    returning: isShut ? false : extra.returning,
    status,
  };
}

/** A word that is not known may mean closed, and such a rack would count as empty. */
function statusNotes(extras: JsonObject[]): string[] {
  const unknown = extras
    .flatMap((extra) => looseText(extra.status) ?? [])
    .filter((status) => !isClosed(status) && ![IN_USE, OUT_OF_USE, NOT_BUILT].some((words) => words.test(status)));
  const words = [...new Set(unknown)].slice(0, 5).map((word) => `"${word.slice(0, 40)}"`);
  return unknown.length > 0
    ? [
        `at ${plural(unknown.length, 'station')} the status is not known, and is not read as closed: ${words.join(', ')}`,
      ]
    : [];
}

export const cityBikes: Adapter = (json) => {
  const network = objectOr(objectOr(json).network);
  if (!Array.isArray(network.stations)) return undefined;
  const stations = objectsIn(network.stations);
  const extras = stations.map(({ extra }) => objectOr(extra));
  const capped = extras.filter((extra) => extra.bikes_approximate === true).length;
  const licence = objectOr(network.license);
  return {
    format: 'CityBikes',
    about: {
      name: looseText(network.name),
      credit: 'CityBikes (https://citybik.es)',
      licence: looseText(licence.name) ?? looseText(licence.url),
    },
    reported: stations.map((station) => station.timestamp),
    // These are the times of CityBikes' own visits to the operator, which come every few minutes.
    staleAfter: HOUR,
    notes: statusNotes(extras).concat(
      capped > 0 ? `the operator caps its count of bikes: at ${plural(capped, 'station')} it is a lower bound` : [],
    ),
    rows: stations.map((station) => {
      const extra = objectOr(station.extra);
      return {
        // The API's own id is a hash of the coordinates, and so changes when a station is moved.
        station: extra.uid ?? station.id,
        name: station.name,
        lat: station.latitude,
        lon: station.longitude,
        bicycles: station.free_bikes,
        locks: overfullAsFull(station.empty_slots),
        ...readCityBikesExtra(extra),
      };
    }),
  };
};

import { BY_WORDS } from './column-names';
import { type Draft, rankOf } from './draft';
import { isLatitudeFirst, pointIn } from './points';
import { isMostly, labelOf, numberAt, type Profile } from './profile';
import { median, quantile } from './relations';

const numbersOf = (profile: Profile) =>
  [...profile.numbers].filter((number) => Number.isFinite(number) && number !== 0);

/** A city is a few degrees across at most; a ratio from 0 to 1 is as narrow, but lies in the sea. */
function couldBeCoordinate(profile: Profile): boolean {
  const numbers = numbersOf(profile);
  return isMostly(profile, 'decimal') && quantile(numbers, 0.9) - quantile(numbers, 0.1) < 4;
}

/** Two neighbouring columns of decimals that change together, as a place's coordinates do and the weather does not. */
function findPair(draft: Draft): [Profile, Profile] | undefined {
  const decimals = draft.unnamed.filter(couldBeCoordinate);
  for (const [i, a] of decimals.entries()) {
    const b = decimals[i + 1];
    if (!b || b.position !== a.position + 1 || Math.abs(a.distinct - b.distinct) > a.distinct / 4) continue;
    if (Math.max(Math.abs(numberAt(a, 0)), Math.abs(numberAt(b, 0))) > 1) return [a, b];
  }
  return undefined;
}

/** Gives the roles of the coordinates. Returns whether a cell that holds both has the longitude first. */
export function choosePlace(draft: Draft): boolean {
  const { zone } = draft.hints;
  const isUsable = (profile: Profile) => rankOf(profile) < BY_WORDS || isMostly(profile, 'number');
  const axis = (name: RegExp) => draft.unnamed.find((each) => name.test(each.header) && isMostly(each, 'decimal'));
  // What a record inherits from the one around it is the city's place, not the station's.
  const isOwn = ({ header, distinct }: Profile) => !header.startsWith('outer.') || distinct > 1;
  for (const [field, letter] of [
    ['lat', /(^|[^a-z])y($|[^a-z])/i],
    ['lon', /(^|[^a-z])x($|[^a-z])/i],
  ] as const) {
    const named = draft.named(field).filter(isUsable).filter(isOwn);
    const lettered = draft.named('location').find((each) => letter.test(each.header) && isMostly(each, 'decimal'));
    draft.offer(field, named.find(({ filled }) => filled > 0) ?? named[0] ?? lettered ?? axis(letter));
  }
  if (!draft.roles.has('lat') || !draft.roles.has('lon')) {
    draft.offer(
      'location',
      [...draft.named('location'), ...draft.unnamed].find((each) => each.share.point >= 0.5),
    );
  }

  const location = draft.get('location');
  if (location) {
    const points = location.column.values
      .slice(0, 200)
      .flatMap((cell) => [pointIn(cell) ?? []].filter((pair) => pair.length > 0));
    const [first, second] = [0, 1].map((i) => median(points.map((pair) => pair[i] ?? Number.NaN)));
    // GeoJSON and Elasticsearch put longitude first in a list; open-data portals put latitude first.
    const isGeoJson =
      Array.isArray(location.column.values[1]) && /location|geometry|coordinates/i.test(location.header);
    const byValues = isLatitudeFirst(first ?? 0, second ?? 0, zone);
    const isOverruled = zone !== undefined || !isGeoJson || Math.abs(second ?? 0) > 90;
    return isOverruled && byValues !== undefined ? !byValues : isGeoJson;
  }

  const [lat, lon] = [draft.get('lat'), draft.get('lon')];
  const pair = lat && lon ? [lat, lon] : draft.wants('lat') && draft.wants('lon') ? findPair(draft) : undefined;
  const [a, b] = pair ?? [];
  if (!a || !b || draft.isGiven('lat')) return false;
  const [x, y] = [median(numbersOf(a)), median(numbersOf(b))];
  const isInOrder = isLatitudeFirst(x, y, zone);
  const isSwapped = isInOrder === false;
  draft.give('lat', isSwapped ? b : a);
  draft.give('lon', isSwapped ? a : b);
  if (lat ? isSwapped : isInOrder === undefined) {
    const reason = lat ? 'though its header says otherwise' : `though it could be ${labelOf(b)}`;
    draft.notes.push(
      `The latitude is taken from ${draft.label('lat')}, ${reason}. --column lat= and lon= override it.`,
    );
  }
  return false;
}

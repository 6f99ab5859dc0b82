import lookUpZone from '@photostructure/tz-lookup';
import { UserError } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { DAY } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { canonicalZone } from '@/lib/values';
import { middleOf } from '@/store/stations/stations';

function keepSameTime(a: string, b: string): boolean {
  const seasons = [Date.now(), Date.now() + 182 * DAY];
  return seasons.every((instant) => TimeZone.of(a).offsetAt(instant) === TimeZone.of(b).offsetAt(instant));
}

/** The zone for a new system whose user named none: the one its data states, else the one where its stations stand. */
export function chooseZone(
  stated: string | undefined,
  stations: readonly { location?: GeoPoint }[],
  tell: (note: string) => void,
): string {
  const middle = middleOf(stations);
  const local = middle && lookUpZone(middle.lat, middle.lon);
  // Mirrors say UTC for every city, so that says nothing.
  const claimed = stated === undefined || /^(Etc\/)?(UTC|GMT)$/i.test(stated) ? undefined : canonicalZone(stated);
  if (claimed) {
    if (local && !keepSameTime(claimed, local)) {
      tell(
        `The data gives its time zone as ${claimed}, which is used, but the stations stand in ${local}. --timezone overrides it.`,
      );
    }
    return claimed;
  }
  if (!local)
    throw new UserError(
      'the data gives neither a time zone nor coordinates: name the zone with --timezone, such as Europe/Oslo',
    );
  tell(`The time zone is ${local}, going by the stations' coordinates. --timezone overrides it.`);
  return local;
}

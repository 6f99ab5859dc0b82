import { haversineMetres } from '@/lib/geo/distance';
import type { GeoPoint } from '@/lib/geo/point';

/** What a station gains on a weekday morning. */
export interface Gain {
  location: GeoPoint;
  bikes: number;
  /** Its mean count, against which a gain is large or small. */
  usual: number;
  /** The variance of `bikes`, from how the five weekdays differ. */
  variance: number;
}

export interface Circle {
  centre: GeoPoint;
  radius: number;
  stations: number;
  bikes: number;
}

const RADII = [300, 400, 500, 600, 750, 1000, 1250, 1500, 2000];
const WIDEST = Math.max(...RADII);
/** At most this many metres make a degree of latitude. */
const WIDEST_DEGREES = WIDEST / 111_000;
const MOST_CIRCLES = 5;

/** The best of a city's thousands of circles is some 3.5 standard errors above nothing by chance alone. */
const MIN_STANDARD_ERRORS = 4.5;
const MIN_BIKES_A_STATION = 0.75;
const MIN_SHARE_OF_USUAL = 0.1;
/** A lesser circle is a centre too only if it gains this share of what the first does. */
const MIN_SHARE_OF_FIRST = 0.1;

/** A circle's centre as it will be typed, so that the same stations fall inside it then. */
const rounded = ({ lat, lon }: GeoPoint) => ({ lat: Number(lat.toFixed(5)), lon: Number(lon.toFixed(5)) });

/** Every circle around one station whose gain is clear of noise, and large enough to matter. */
function clearCirclesAt(centre: GeoPoint, gains: Gain[], typicalVariance: number): Circle[] {
  const near = gains
    .filter(({ location }) => Math.abs(location.lat - centre.lat) <= WIDEST_DEGREES)
    .map((gain) => ({ gain, metres: haversineMetres(centre, gain.location) }))
    .filter(({ metres }) => metres <= WIDEST);
  return RADII.flatMap((radius) => {
    const inside = near.filter(({ metres }) => metres <= radius);
    const sum = (name: 'bikes' | 'usual' | 'variance') => inside.reduce((total, { gain }) => total + gain[name], 0);
    const [stations, bikes] = [inside.length, sum('bikes')];
    const error = Math.sqrt(Math.max(sum('variance'), stations * typicalVariance));
    const least = Math.max(
      MIN_STANDARD_ERRORS * error,
      MIN_BIKES_A_STATION * stations,
      MIN_SHARE_OF_USUAL * sum('usual'),
    );
    return bikes >= least && stations < gains.length ? { centre, radius, stations, bikes } : [];
  });
}

/** The gain alone would favour a circle as wide as the city, and the gain a station a single rack. */
const merit = ({ bikes, stations }: Circle) => bikes / Math.sqrt(stations);

/** Circles that do not overlap, the one that gains most first. None if no gain is clear. */
export function findCircles(gains: Gain[]): Circle[] {
  const typicalVariance = gains.reduce((sum, { variance }) => sum + variance, 0) / gains.length;
  const candidates = gains
    .flatMap(({ location }) => clearCirclesAt(rounded(location), gains, typicalVariance))
    .sort((a, b) => merit(b) - merit(a) || a.radius - b.radius);
  const chosen: Circle[] = [];
  for (const circle of candidates) {
    if (chosen.length === MOST_CIRCLES) break;
    const overlaps = (other: Circle) => haversineMetres(other.centre, circle.centre) <= other.radius + circle.radius;
    if (!chosen.some(overlaps)) chosen.push(circle);
  }
  const most = Math.max(...chosen.map(({ bikes }) => bikes));
  return chosen.filter(({ bikes }) => bikes >= most * MIN_SHARE_OF_FIRST).sort((a, b) => b.bikes - a.bikes);
}

import proj4 from 'proj4';
import definitions from 'proj4-list';
import { UserError } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { polygonsContain } from '@/lib/geo/polygon';
import { show } from '@/lib/json';
import type { Layer, Position } from './layer';

type Projection = (position: Position) => GeoPoint;

const DEGREES: Projection = ([lon, lat]) => ({ lat, lon });

/** From an EPSG code, in any of its spellings, or from a PROJ or well-known text. */
function projectionOf(crs: string): Projection {
  if (/CRS:?84$/i.test(crs)) return DEGREES;
  const code = /^(?:.*EPSG[^[\]]*[:/])?(\d+)$/i.exec(crs.trim())?.[1];
  try {
    const converter = proj4(code === undefined ? crs : (definitions[`EPSG:${code}`]?.[1] ?? crs), 'WGS84');
    return ([x, y]) => {
      const point = converter.forward({ x, y });
      return DEGREES([point.x, point.y]);
    };
  } catch {
    throw new UserError(`the projection "${show(crs)}" is not known: give its EPSG code, as in --crs 25833`);
  }
}

const isOnEarth = ({ lat, lon }: GeoPoint) => Math.abs(lat) <= 90 && Math.abs(lon) <= 180;

/** To about a centimetre. */
const rounded = ({ lat, lon }: GeoPoint) => ({ lat: Number(lat.toFixed(7)), lon: Number(lon.toFixed(7)) });

const project = ({ shapes }: Layer, projection: Projection) =>
  shapes.map(({ polygons }) => polygons.map((rings) => rings.map((ring) => ring.map((at) => rounded(projection(at))))));

const holdsAny = (shapes: GeoPoint[][][][], stations: GeoPoint[]) =>
  stations.some((station) => shapes.some((polygons) => polygonsContain(polygons, station)));

/** The web's projection, and the UTM zones at and beside the stations. */
function likelyCodes(stations: GeoPoint[]): number[] {
  const middle = stations[Math.floor(stations.length / 2)];
  if (!middle) return [];
  const zone = Math.floor((middle.lon + 180) / 6);
  return [0, 1, -1, 2, -2].map((step) => (middle.lat < 0 ? 32_701 : 32_601) + ((zone + step + 60) % 60)).concat(3857);
}

/** Each shape's polygons in degrees. A wrong projection would give a table of zeros, so they must hold some station. */
export function locate(layer: Layer, given: string | undefined, stations: GeoPoint[]): GeoPoint[][][][] {
  const crs = given ?? layer.crs;
  const shapes = project(layer, crs === undefined ? DEGREES : projectionOf(crs));
  const isInDegrees = shapes.flat(3).every(isOnEarth);
  if (isInDegrees && (stations.length === 0 || holdsAny(shapes, stations))) return shapes;

  const fits = (projection: Projection) => holdsAny(project(layer, projection), stations);
  if (fits(([lat, lon]) => ({ lat, lon })))
    throw new UserError('the file has latitude before longitude; GeoJSON needs them the other way round');
  const code = likelyCodes(stations).find((each) => fits(projectionOf(String(each))));
  const cause = isInDegrees
    ? "no station lies in any of the districts: they are another city's, or in another projection"
    : `the coordinates are not degrees, and ${crs === undefined ? 'the file does not say what they are' : `not in "${show(crs)}"`}`;
  const hint = code === undefined ? '' : ` (--crs ${code} would put them over the stations)`;
  throw new UserError(`${cause}. Give the projection's EPSG code with --crs${hint}`);
}

import type { GeoPoint } from '@/app/types';
import type { Rgb } from '../data/colours';

/** A station as the map draws it. */
export interface Mark extends GeoPoint {
  station: string;
  name: string | null;
  /** From 0 to 1; a mark's area follows it. */
  size: number;
  /** Without one the mark is a hollow ring. */
  colour?: Rgb;
  glyph?: string;
  /** From 0 to 1: what hexagons take the mean of. */
  value?: number | null;
  /** In the tooltip, and in the table that stands in for the map. */
  text: string;
}

/** An area as the map draws it. */
export interface Shade {
  name: string;
  /** Each polygon is its outer ring, then its holes. */
  polygons: GeoPoint[][][];
  /** Without one it is only outlined. */
  colour?: Rgb;
  text: string;
}

interface Placed {
  station: string;
  name: string | null;
  lat: number | null;
  lon: number | null;
}

export function marksOf<Row extends Placed>(
  rows: readonly Row[],
  look: (row: Row) => Omit<Mark, keyof Placed>,
): Mark[] {
  return rows.flatMap((row) =>
    row.lat === null || row.lon === null
      ? []
      : { station: row.station, name: row.name, lat: row.lat, lon: row.lon, ...look(row) },
  );
}

import { HexagonLayer } from '@deck.gl/aggregation-layers';
import type { Color, Layer } from '@deck.gl/core';
import { PathLayer, PolygonLayer, ScatterplotLayer, TextLayer } from '@deck.gl/layers';
import type { GeoPoint } from '@/app/types';
import type { Region } from '@/lib/geo/region';
import { FILL, type Rgb } from '../data/colours';
import { arcLayer } from '../trips/arc-layer';
import type { Arc } from '../trips/arcs';
import { circleAround, lonLat } from './geometry';
import type { Mark, Shade } from './marks';

export interface Scene {
  marks: Mark[];
  arcs?: Arc[];
  shades?: Shade[];
  /** What is inside. */
  area?: Region;
  /** The corners of a polygon that is being drawn. */
  draft?: GeoPoint[];
  hasHexagons?: boolean;
  isDark: boolean;
}

const HEXAGON_METRES = 350;
const HEXAGON_COLOURS = Array.from({ length: 10 }, (_, step) => FILL.at((step + 0.5) / 10));
const CLEAR: Color = [0, 0, 0, 0];

const polygonsOf = (area: Region) =>
  'polygons' in area ? area.polygons : [['polygon' in area ? area.polygon : circleAround(area.centre, area.radius)]];

export function layersOf({ marks, arcs = [], shades = [], area, draft, hasHexagons, isDark }: Scene): Layer[] {
  const ink: Rgb = isDark ? [233, 237, 234] : [26, 34, 32];
  const zone: Rgb = isDark ? [245, 147, 79] : [201, 80, 15];
  const inside = draft || !area ? [] : polygonsOf(area);
  return [
    new PolygonLayer<Shade & { rings: GeoPoint[][] }>({
      id: 'shades',
      data: shades.flatMap((shade) => shade.polygons.map((rings) => ({ ...shade, rings }))),
      pickable: true,
      getPolygon: ({ rings }) => rings.map((ring) => ring.map(lonLat)),
      getFillColor: ({ colour }) => (colour ? [...colour, 215] : [...ink, 8]),
      getLineColor: [...ink, 90],
      getLineWidth: 1,
      lineWidthUnits: 'pixels',
    }),
    new PolygonLayer<GeoPoint[][]>({
      id: 'zone',
      data: inside,
      getPolygon: (rings) => rings.map((ring) => ring.map(lonLat)),
      getFillColor: [...zone, 26],
      stroked: false,
    }),
    new HexagonLayer<Mark>({
      id: 'hexagons',
      visible: hasHexagons === true,
      data: hasHexagons ? marks.filter(({ value }) => typeof value === 'number') : [],
      getPosition: lonLat,
      getColorWeight: ({ value }) => value ?? 0,
      colorAggregation: 'MEAN',
      colorDomain: [0, 1],
      colorRange: HEXAGON_COLOURS,
      radius: HEXAGON_METRES,
      coverage: 0.94,
      opacity: 0.7,
      gpuAggregation: false,
    }),
    arcLayer(arcs, isDark),
    new ScatterplotLayer<Mark>({
      id: 'racks',
      // Large first, so that none hides a smaller one.
      data: marks.toSorted((a, b) => b.size - a.size),
      pickable: true,
      stroked: true,
      getPosition: lonLat,
      // In metres, so that a dense city does not turn into one blot when zoomed out.
      getRadius: ({ size }) => 105 * Math.sqrt(Math.max(0.06, size)),
      radiusMinPixels: hasHexagons ? 1.5 : 2.5,
      radiusMaxPixels: hasHexagons ? 2 : 13,
      getFillColor: ({ colour }) => colour ?? CLEAR,
      getLineColor: ({ colour }) => [...ink, colour ? (isDark ? 70 : 110) : 190],
      getLineWidth: 1,
      lineWidthUnits: 'pixels',
      updateTriggers: { getLineColor: isDark },
    }),
    new TextLayer<Mark>({
      id: 'glyphs',
      data: hasHexagons ? [] : marks.filter(({ glyph }) => glyph),
      characterSet: ['×', '?'],
      fontFamily: 'sans-serif',
      fontWeight: 700,
      getPosition: lonLat,
      getText: ({ glyph }) => glyph ?? '',
      getSize: 130,
      sizeUnits: 'meters',
      sizeMinPixels: 8,
      sizeMaxPixels: 16,
      getColor: ink,
    }),
    // Over the racks, which would hide a small circle.
    new PathLayer<GeoPoint[]>({
      id: 'outline',
      data: draft && draft.length > 1 ? [draft] : inside.flat().map((ring) => [...ring, ...ring.slice(0, 1)]),
      getPath: (corners) => corners.map(lonLat),
      getColor: shades.some(({ colour }) => colour) ? ink : zone,
      getWidth: 2.5,
      widthUnits: 'pixels',
    }),
    new ScatterplotLayer<GeoPoint>({
      id: 'corners',
      data: draft ?? [],
      getPosition: lonLat,
      getFillColor: zone,
      getRadius: 5,
      radiusUnits: 'pixels',
    }),
  ];
}

import 'maplibre-gl/dist/maplibre-gl.css';
import type { PickingInfo } from '@deck.gl/core';
import { MapLibreOverlay } from '@deck.gl/maplibre';
import { useQuery } from '@tanstack/react-query';
import { Map as LibreMap, NavigationControl, ScaleControl, type StyleSpecification, setWorkerUrl } from 'maplibre-gl';
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Area, GeoPoint } from '@/app/types';
import { request } from '../data/api';
import { useSite } from '../data/contexts';
import { firstView } from './geometry';
import { AreaHandles } from './handles';
import { layersOf, type Scene } from './layers';
import type { Mark, Shade } from './marks';

setWorkerUrl('/generated/maplibre-gl-worker.mjs');

/** Draws nothing, so the page's own ground shows through. */
const PLAIN_GROUND: StyleSpecification = { version: 8, sources: {}, layers: [] };

export interface MapCanvasProps extends Omit<Scene, 'isDark'> {
  label: string;
  /** Starts on the centre, not on the whole city. */
  startsClose?: boolean;
  onArea?(area: Area): void;
  /** A click, or Enter for the middle of the map, while `draft` is being drawn. */
  onCorner?(corner: GeoPoint): void;
  onStation(station: string): void;
  onShade?(name: string): void;
}

/** The basemap comes when it can. The racks never wait for it, and do without it if there is no network. */
function useBasemapStyle(): StyleSpecification {
  const { basemap, isDark } = useSite();
  const url = basemap?.[isDark ? 'dark' : 'light'];
  const { data } = useQuery({
    queryKey: ['basemap', url],
    queryFn: async (): Promise<StyleSpecification> => (await request(url ?? '')).json(),
    enabled: url !== undefined,
    staleTime: Number.POSITIVE_INFINITY,
  });
  return data ?? PLAIN_GROUND;
}

const keyOf = (picked: Mark | Shade) => ('station' in picked ? picked.station : `area ${picked.name}`);

/** Of the areas that are coloured, as the others can reach far beyond the stations. */
function cornersOf(shades: Shade[]): GeoPoint[] {
  const coloured = shades.filter(({ colour }) => colour);
  const corners = (coloured.length > 0 ? coloured : shades).flatMap(({ polygons }) => polygons.flat(2));
  return corners.filter((_, i) => i % Math.ceil(corners.length / 5000) === 0);
}

export default function MapCanvas({
  label,
  startsClose,
  onArea,
  onCorner,
  onStation,
  onShade,
  ...scene
}: MapCanvasProps) {
  const { isDark } = useSite();
  const container = useRef<HTMLDivElement>(null);
  const [parts, setParts] = useState<{ map: LibreMap; overlay: MapLibreOverlay }>();
  const [hover, setHover] = useState<{ key: string; x: number; y: number }>();
  const { marks, shades, area, draft } = scene;

  const startingBounds = useEffectEvent(() =>
    firstView(
      marks.length === 0 && shades ? cornersOf(shades) : marks,
      startsClose && area && 'centre' in area ? area.centre : undefined,
    ),
  );
  const addCorner = useEffectEvent(
    ({ lat, lng }: { lat: number; lng: number }) => draft && onCorner?.({ lat, lon: lng }),
  );
  const open = useEffectEvent(
    (picked: Mark | Shade | undefined) =>
      picked && !draft && ('station' in picked ? onStation(picked.station) : onShade?.(picked.name)),
  );

  useEffect(() => {
    if (!container.current) return;
    const map = new LibreMap({
      container: container.current,
      style: PLAIN_GROUND,
      bounds: startingBounds(),
      fitBoundsOptions: { padding: 24 },
      // The basemap's own credit shows; with no basemap there is none to give.
      attributionControl: { customAttribution: [] },
      // So that a picture can be taken of it.
      canvasContextAttributes: { preserveDrawingBuffer: true },
      dragRotate: false,
      touchPitch: false,
      locale: { 'Map.Title': label },
    });
    const overlay = new MapLibreOverlay({
      pickingRadius: 4,
      onHover({ object, x, y }: PickingInfo<Mark | Shade>) {
        map.getCanvas().style.cursor = object ? 'pointer' : '';
        setHover(object && { key: keyOf(object), x, y });
      },
      onClick: ({ object }: PickingInfo<Mark | Shade>) => void open(object),
    });
    map
      .addControl(overlay)
      .addControl(new NavigationControl({ showCompass: false }))
      .addControl(new ScaleControl());
    map.on('click', ({ lngLat }) => addCorner(lngLat.wrap()));
    map.getCanvas().addEventListener('keydown', ({ key }) => key === 'Enter' && addCorner(map.getCenter().wrap()));
    // A tile that does not load leaves the plain ground, which is no error.
    map.on('error', () => {});
    setParts({ map, overlay });
    return () => map.remove();
  }, [label]);

  const style = useBasemapStyle();
  const shownStyle = useRef(PLAIN_GROUND);
  useEffect(() => {
    if (!parts || shownStyle.current === style) return;
    shownStyle.current = style;
    parts.map.setStyle(style, { diff: false });
  }, [parts, style]);

  const { arcs, hasHexagons } = scene;
  useEffect(() => {
    parts?.overlay.setProps({ layers: layersOf({ marks, arcs, shades, area, draft, hasHexagons, isDark }) });
  }, [parts, marks, arcs, shades, area, draft, hasHexagons, isDark]);

  const hovered = hover && [...marks, ...(shades ?? [])].find((each) => keyOf(each) === hover.key);
  const isOnRight = hover && hover.x > (container.current?.clientWidth ?? 0) / 2;
  return (
    <>
      <div ref={container} className="map-canvas" />
      {parts && area && !('polygons' in area) && onArea && !draft && (
        <AreaHandles map={parts.map} area={area} onArea={onArea} />
      )}
      {draft && (
        <span className="crosshair" aria-hidden="true">
          +
        </span>
      )}
      {hovered && (
        <div
          className="tooltip"
          role="tooltip"
          style={{
            left: hover.x,
            top: Math.max(0, hover.y - 56),
            translate: isOnRight ? 'calc(-100% - 10px)' : '10px',
            width: 'max-content',
          }}
        >
          <strong>{hovered.name ?? hover.key}</strong>
          <div>{hovered.text}</div>
        </div>
      )}
    </>
  );
}

import { type Map as LibreMap, Marker } from 'maplibre-gl';
import { useCallback, useEffect, useEffectEvent, useRef, useSyncExternalStore } from 'react';
import type { Area, GeoPoint } from '@/app/types';
import { lonLat, metresBetween, moved } from './geometry';

const ARROWS = new Map(Object.entries({ ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }));
const METRES_PER_KEY = 50;
// In pixels.
const SMALL_RADIUS = 30;
const SMALL_OFFSET = 22;

interface HandleProps {
  map: LibreMap;
  label: string;
  kind?: 'centre';
  at: GeoPoint;
  /** Keeps out of the way of a circle that is hardly larger than its handles. */
  isSmall?: boolean;
  onMove(to: GeoPoint): void;
}

/** A point that can be dragged, or moved with the arrow keys. */
function Handle({ map, label, kind, at, isSmall = false, onMove }: HandleProps) {
  const marker = useRef<Marker>(undefined);
  const isDragging = useRef(false);
  const move = useEffectEvent(onMove);
  const position = useEffectEvent(() => at);

  useEffect(() => {
    const element = Object.assign(document.createElement('button'), {
      type: 'button',
      className: 'map-handle',
      title: label,
    });
    element.setAttribute('aria-label', `${label}: drag, or use the arrow keys`);
    if (kind) element.dataset.kind = kind;
    // Captured, so that neither the marker nor the map also acts on the key.
    const onKeyDown = (event: KeyboardEvent) => {
      const [east, north] = ARROWS.get(event.key) ?? [];
      if (east === undefined || north === undefined) return;
      event.preventDefault();
      event.stopImmediatePropagation();
      move(moved(position(), east * METRES_PER_KEY, north * METRES_PER_KEY));
    };
    element.addEventListener('keydown', onKeyDown, { capture: true });
    const added = new Marker({ element, draggable: true }).setLngLat(lonLat(position())).addTo(map);
    added.on('drag', () => {
      isDragging.current = true;
      const { lat, lng } = added.getLngLat().wrap();
      move({ lat, lon: lng });
    });
    added.on('dragend', () => {
      isDragging.current = false;
      added.setLngLat(lonLat(position()));
    });
    marker.current = added;
    return () => void added.remove();
  }, [map, label, kind]);

  useEffect(() => {
    if (!isDragging.current) marker.current?.setLngLat([at.lon, at.lat]);
  }, [at.lat, at.lon]);

  useEffect(() => {
    if (isDragging.current) return;
    marker.current?.getElement().toggleAttribute('data-small', isSmall);
    marker.current?.setOffset([isSmall && !kind ? SMALL_OFFSET : 0, 0]);
  });

  return null;
}

function useIsSmall(map: LibreMap, area: Area): boolean {
  const onZoom = useCallback((notify: () => void) => map.on('zoom', notify).unsubscribe, [map]);
  const x = (point: GeoPoint) => map.project(lonLat(point)).x;
  return useSyncExternalStore(
    onZoom,
    () => 'centre' in area && x(moved(area.centre, area.radius, 0)) - x(area.centre) < SMALL_RADIUS,
  );
}

export function AreaHandles({ map, area, onArea }: { map: LibreMap; area: Area; onArea(area: Area): void }) {
  const isSmall = useIsSmall(map, area);
  if ('polygon' in area) {
    const { polygon } = area;
    return polygon.map((corner, i) => {
      const label = `Corner ${i + 1}`;
      return (
        <Handle
          key={label}
          map={map}
          label={label}
          at={corner}
          onMove={(to) => onArea({ polygon: polygon.with(i, to) })}
        />
      );
    });
  }
  const { centre, radius } = area;
  const resize = (to: GeoPoint) =>
    onArea({ centre, radius: Math.max(50, Math.round(metresBetween(centre, to) / 10) * 10) });
  return (
    <>
      <Handle
        map={map}
        label="Centre"
        isSmall={isSmall}
        kind="centre"
        at={centre}
        onMove={(to) => onArea({ centre: to, radius })}
      />
      <Handle map={map} label="Edge of the circle" isSmall={isSmall} at={moved(centre, radius, 0)} onMove={resize} />
    </>
  );
}

import { type Map as LibreMap, Marker } from 'maplibre-gl';
import { useEffect, useEffectEvent, useRef } from 'react';
import type { Area, GeoPoint } from '@/app/types';
import { lonLat, metresBetween, moved } from './geometry';

const ARROWS = new Map(Object.entries({ ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }));
const METRES_PER_KEY = 50;

interface HandleProps {
  map: LibreMap;
  label: string;
  kind?: 'centre';
  at: GeoPoint;
  onMove(to: GeoPoint): void;
}

/** A point that can be dragged, or moved with the arrow keys. */
function Handle({ map, label, kind, at, onMove }: HandleProps) {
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

  return null;
}

export function AreaHandles({ map, area, onArea }: { map: LibreMap; area: Area; onArea(area: Area): void }) {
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
      <Handle map={map} label="Centre" kind="centre" at={centre} onMove={(to) => onArea({ centre: to, radius })} />
      <Handle map={map} label="Edge of the circle" at={moved(centre, radius, 0)} onMove={resize} />
    </>
  );
}

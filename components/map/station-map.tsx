import dynamic from 'next/dynamic';
import { useRouter } from 'next/navigation';
import { useSyncExternalStore } from 'react';
import { useScope } from '../data/use-scope';
import { STATION_COLUMN } from '../ui/report-table';
import { Table } from '../ui/table';
import type { MapCanvasProps } from './map-canvas';
import type { Mark } from './marks';

// By far the largest part of the dashboard, so it is fetched only when a map is to be drawn.
const MapCanvas = dynamic(() => import('./map-canvas'), {
  ssr: false,
  loading: () => (
    <div className="placeholder skeleton" role="status">
      Loading the map…
    </div>
  ),
});

let webGl: boolean | undefined;

function hasWebGl(): boolean {
  if (webGl !== undefined) return webGl;
  const context = document.createElement('canvas').getContext('webgl2');
  context?.getExtension('WEBGL_lose_context')?.loseContext();
  webGl = context !== null;
  return webGl;
}

const neverChanges = () => () => {};

interface StationMapProps extends Omit<MapCanvasProps, 'onStation'> {
  isTall?: boolean;
  /** In place of opening the station's page. */
  onStation?(station: string): void;
}

export function StationMap({ isTall, onStation, ...props }: StationMapProps) {
  const router = useRouter();
  const { link } = useScope();
  const canDraw = useSyncExternalStore(neverChanges, hasWebGl, () => true);
  if (props.marks.length === 0) {
    return (
      <div className="placeholder">
        <p>No station here has a location. Importing again with a station list adds them.</p>
      </div>
    );
  }
  if (!canDraw) {
    return (
      <>
        <p className="notice">This browser has no WebGL, so a table stands in for the map.</p>
        <Table<Mark>
          label={props.label}
          rows={props.marks}
          columns={[STATION_COLUMN, { title: 'State', cell: ({ text }) => text }]}
        />
      </>
    );
  }
  return (
    <div className={isTall ? 'map tall' : 'map'}>
      <MapCanvas {...props} onStation={onStation ?? ((id) => router.push(link('/station', { id })))} />
    </div>
  );
}

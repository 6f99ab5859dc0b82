import dynamic from 'next/dynamic';
import { useRouter } from 'next/navigation';
import { useMemo, useSyncExternalStore } from 'react';
import { useDistrictShapes } from '../data/use-districts';
import { useScope } from '../data/use-scope';
import { STATION_COLUMN } from '../ui/report-table';
import { Table, type TableColumn } from '../ui/table';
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

interface PlainMapProps extends MapCanvasProps {
  isTall?: boolean;
  /** Names the stations in the table that stands in for the map. */
  nameColumn?: TableColumn<Mark>;
}

const PLAIN_NAME: TableColumn<Mark> = { title: 'Station', cell: ({ name, station }) => name ?? station };

/** Needs no system, and so can show stations that are not stored yet. */
export function PlainMap({ isTall, nameColumn = PLAIN_NAME, ...props }: PlainMapProps) {
  const canDraw = useSyncExternalStore(neverChanges, hasWebGl, () => true);
  if (canDraw) {
    return (
      <div className={isTall ? 'map tall' : 'map'}>
        <MapCanvas {...props} />
      </div>
    );
  }
  return (
    <>
      <p className="notice">This browser has no WebGL, so a table stands in for the map.</p>
      {props.marks.length > 0 && (
        <Table<Mark>
          label={props.label}
          rows={props.marks}
          columns={[nameColumn, { title: 'State', cell: ({ text }) => text }]}
        />
      )}
    </>
  );
}

interface StationMapProps extends Omit<PlainMapProps, 'onStation' | 'nameColumn'> {
  /** In place of opening the station's page. */
  onStation?(station: string): void;
}

export function StationMap({ onStation, area, ...props }: StationMapProps) {
  const router = useRouter();
  const { link, place, setDistrict } = useScope();
  const districts = useDistrictShapes(props.onArea !== undefined || place.district !== undefined).data;
  const outlines = useMemo(
    () => districts?.map((each) => ({ ...each, text: 'Click to make it “inside”' })),
    [districts],
  );
  if (props.marks.length === 0 && !props.shades) {
    return (
      <div className="placeholder">
        <p>No station here has a location. Importing again with a station list adds them.</p>
      </div>
    );
  }
  return (
    <PlainMap
      // A map on which the zone can be moved also offers the districts.
      {...(props.onArea && { shades: outlines, onShade: setDistrict })}
      {...props}
      area={place.district === undefined ? area : districts?.find(({ name }) => name === place.district)}
      nameColumn={STATION_COLUMN}
      onStation={onStation ?? ((id) => router.push(link('/station', { id })))}
    />
  );
}

import { useMemo } from 'react';
import type { RowOf } from '@/app/types';
import { css, GREY } from '../data/colours';
import { useSite } from '../data/contexts';
import { clock, counted, number } from '../data/format';
import { useWhole } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { ReportCard } from '../ui/card';
import { Slider } from '../ui/controls';
import { Key, Legend } from '../ui/legend';
import { Table, type TableColumn } from '../ui/table';
import { type Arc, arcColours } from './arcs';
import { NO_TRIPS, useTrips } from './use-trips';

type Row = RowOf<'trips'>;

const ALL_DAY = -1;
/** More arcs than this are a tangle. */
const ARCS = 200;
const LISTED = 10;

export const MEDIAN_COLUMN: TableColumn<Row> = {
  title: 'Median ride',
  sort: 'median_minutes',
  kind: 'number',
  cell: ({ median_minutes }) => (median_minutes === null ? '–' : `${number(median_minutes, 1)} min`),
};

const PAIR_COLUMNS: TableColumn<Row>[] = [
  { title: 'From', kind: 'wraps', cell: (row) => row.name ?? row.station },
  {
    title: 'To',
    kind: 'wraps',
    cell: (row) => (row.end_station === row.station ? 'Round trip' : (row.end_name ?? row.end_station)),
  },
  { title: 'Trips', kind: 'number', cell: (row) => number(row.trips) },
  MEDIAN_COLUMN,
];

function arcsOf(pairs: Row[]): Arc[] {
  const drawn = pairs.flatMap(({ station, end_station, lat, lon, end_lat, end_lon, trips }) =>
    station === end_station || lat === null || lon === null || end_lat === null || end_lon === null
      ? []
      : { from: { lat, lon }, to: { lat: end_lat, lon: end_lon }, trips },
  );
  // A pair with a trip or two is never drawn as a main road, however quiet the hour.
  const most = Math.max(5, drawn[0]?.trips ?? 0);
  return drawn.map(({ from, to, trips }) => ({ from, to, weight: trips / most }));
}

function PairsMap({ pairs, stations }: { pairs: Row[]; stations: Row[] }) {
  const { area, setArea } = useScope();
  const { origin, setOrigin } = useTrips();
  const { isDark } = useSite();
  const [start, end] = arcColours(isDark);
  const arcs = useMemo(() => arcsOf(pairs), [pairs]);
  const marks = useMemo(() => {
    const most = stations.reduce((top, { departures, arrivals }) => Math.max(top, departures + arrivals), 1);
    const reached = new Map(origin === undefined ? [] : pairs.map((pair) => [pair.end_station, pair.trips]));
    const [startColour, endColour] = arcColours(isDark);
    return marksOf(stations, ({ station, departures, arrivals }) => {
      const came = reached.get(station);
      return {
        size: station === origin ? 1 : (0.5 * (departures + arrivals)) / most,
        colour: station === origin ? startColour : came ? endColour : GREY,
        text:
          came && station !== origin
            ? `${counted(came, 'trip')} from the chosen station`
            : `${counted(departures, 'departure')}, ${counted(arrivals, 'arrival')}`,
      };
    });
  }, [stations, pairs, origin, isDark]);
  return (
    <div>
      <StationMap
        label="Trips between stations"
        isTall
        marks={marks}
        arcs={arcs}
        area={area}
        onArea={setArea}
        onStation={(station) => setOrigin(station === origin ? null : station)}
      />
      {arcs.length > 0 && (
        <Legend>
          <Key colour={css(start)}>Start</Key>
          <Key colour={css(end)}>End</Key>
          <li>A wider arc has more trips</li>
        </Legend>
      )}
    </div>
  );
}

/** The busiest pairs of stations, or where one station's riders go. */
export function PairsCard() {
  const { parameters, origin, setOrigin } = useTrips();
  const [hour, setHour] = useWhole('hour', ALL_DAY, ALL_DAY, 23);
  const hours = hour === ALL_DAY ? {} : { 'from-hour': hour, 'to-hour': hour + 1 };
  const pairs = useReport('trips', { ...parameters, ...hours, by: 'pair', station: origin, top: ARCS });
  const everyStation = useReport('trips', parameters).data?.rows;
  const ofHour = useReport('trips', { ...parameters, ...hours }).data?.rows;
  // A station with no trip in this hour stays on the map, so that it can still be chosen.
  const stations = useMemo(() => {
    const byId = new Map(ofHour?.map((row) => [row.station, row]));
    return everyStation?.map((row) => byId.get(row.station) ?? { ...row, departures: 0, arrivals: 0 });
  }, [everyStation, ofHour]);
  const originName = stations?.find(({ station }) => station === origin)?.name ?? origin;
  return (
    <ReportCard
      title={origin === undefined ? 'The busiest routes' : `Where riders from ${originName} go`}
      subtitle={origin === undefined && 'Click a station to see where its riders go'}
      report={pairs}
      offers={[]}
      empty={stations?.length === 0 ? NO_TRIPS : null}
      controls={
        <>
          <Slider
            label="Hour"
            min={ALL_DAY}
            max={23}
            value={hour}
            text={hour === ALL_DAY ? 'All day' : `${clock(hour)}–${clock(hour + 1)}`}
            onChange={setHour}
          />
          {origin !== undefined && (
            <button type="button" className="button quiet" onClick={() => setOrigin(null)}>
              Show all stations
            </button>
          )}
        </>
      }
    >
      {({ rows }) => (
        <div className="trip-pairs">
          {stations ? <PairsMap pairs={rows} stations={stations} /> : <div className="placeholder skeleton" />}
          {rows.length === 0 ? (
            <p className="small">{NO_TRIPS}</p>
          ) : (
            <Table label="The busiest pairs" rows={rows.slice(0, LISTED)} columns={PAIR_COLUMNS} />
          )}
        </div>
      )}
    </ReportCard>
  );
}

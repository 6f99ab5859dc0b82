'use client';

import './trips.css';
import Link from 'next/link';
import type { RowOf } from '@/app/types';
import { BarChart } from '../charts/bar-chart';
import { HeatMap } from '../charts/heat-map';
import { useSystem } from '../data/contexts';
import { clock, counted, dateText, dayText, number, signed, weekdayName } from '../data/format';
import { type ReportState, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { PageHead } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Check, Segmented } from '../ui/controls';
import { ReportTable } from '../ui/report-table';
import { Stats } from '../ui/stats';
import type { TableColumn } from '../ui/table';
import { MEDIAN_COLUMN, PairsCard } from './pairs-card';
import { NO_TRIPS, RIDERS, useTrips } from './use-trips';

type Row = RowOf<'trips'>;

const mean = (value: number) => number(value, value < 10 ? 1 : 0);

const perDay = (row: Row, name: 'trips' | 'inbound' | 'outbound') => (row.days > 0 ? row[name] / row.days : null);

function peakOf(hours: Row[], way: 'inbound' | 'outbound'): string {
  const size = (row: Row) => perDay(row, way) ?? 0;
  const peak = hours.reduce((best, row) => (size(row) > size(best) ? row : best));
  const riding = way === 'inbound' ? 'in' : 'out';
  return size(peak) === 0
    ? `Nobody rides ${riding}.`
    : `Riding ${riding} peaks at ${clock(peak.hour)}–${clock(peak.hour + 1)}, with ${mean(size(peak))} on an average day.`;
}

function CrossingsCard({ report }: { report: ReportState<'trips'> }) {
  const { areaName: zone = 'the centre' } = useScope();
  const series = [
    { key: 'inbound', name: `Into ${zone}`, colour: 'var(--inside)' },
    { key: 'outbound', name: `Out of ${zone}`, colour: 'var(--outside)' },
  ];
  return (
    <ReportCard
      title={`Into ${zone}, and out of it`}
      subtitle="Trips that cross the edge of the zone on an average day, by the hour in which they began"
      report={report}
      offers={[]}
      empty={NO_TRIPS}
    >
      {({ rows, facts }) =>
        rows.some(({ inbound, outbound }) => inbound + outbound > 0) ? (
          <>
            <p>
              {peakOf(rows, 'inbound')} {peakOf(rows, 'outbound')}
            </p>
            <BarChart
              label={`Trips into and out of ${zone} by hour of the day`}
              series={series}
              format={mean}
              categories={rows.map((row) => ({
                name: clock(row.hour),
                values: { inbound: perDay(row, 'inbound'), outbound: perDay(row, 'outbound') },
              }))}
            />
          </>
        ) : (
          <div className="placeholder">
            <p>
              {facts.stations > 0 && facts.unlocated === facts.stations
                ? 'These stations have no locations, so there is no centre. Importing again with a station list adds them.'
                : 'No trip crosses the edge of the zone. Move it, or change its size, on the map below.'}
            </p>
          </div>
        )
      }
    </ReportCard>
  );
}

function Rhythms() {
  const { parameters } = useTrips();
  const week = useReport('trips', { ...parameters, by: 'hour-of-week' });
  const days = useReport('trips', { ...parameters, by: 'day' });
  return (
    <div className="columns even">
      <ReportCard title="The week" subtitle="Trips in an average hour" report={week} offers={[]} empty={NO_TRIPS}>
        {({ rows }) => (
          <HeatMap
            label="Trips by hour of the week"
            format={mean}
            cells={rows.map((row) => ({ weekday: row.weekday, hour: row.hour, value: perDay(row, 'trips') }))}
          />
        )}
      </ReportCard>
      <ReportCard title="Day by day" subtitle="Days with any trip" report={days} offers={[]} empty={NO_TRIPS}>
        {({ rows }) => (
          <BarChart
            label="Trips by day"
            series={[{ key: 'trips', name: 'Trips', colour: 'var(--accent)' }]}
            format={number}
            categories={rows.map(({ date, weekday, trips }) => ({
              name: rows[0]?.date.slice(0, 4) === rows.at(-1)?.date.slice(0, 4) ? dayText(date) : dateText(date),
              detail: `${weekdayName(weekday)} ${dateText(date)}`,
              values: { trips },
            }))}
          />
        )}
      </ReportCard>
    </div>
  );
}

function OriginButton({ station, name }: Row) {
  const { setOrigin } = useTrips();
  const show = () => {
    setOrigin(station);
    document.querySelector('.trip-pairs')?.scrollIntoView({ block: 'center' });
  };
  return (
    <button type="button" className="trip-origin" title="Show where its riders go" onClick={show}>
      {name ?? station}
    </button>
  );
}

const STATION_COLUMNS: TableColumn<Row>[] = [
  { title: 'Station', sort: 'name', kind: 'wraps', cell: (row) => <OriginButton {...row} /> },
  { title: 'Departures', sort: 'departures', kind: 'number', cell: (row) => number(row.departures) },
  { title: 'Arrivals', sort: 'arrivals', kind: 'number', cell: (row) => number(row.arrivals) },
  { title: 'Net', kind: 'number', cell: (row) => signed(row.arrivals - row.departures) },
  MEDIAN_COLUMN,
];

function RecordedTrips() {
  const { parameters, rider, setRider, isTrimmed, setTrimmed } = useTrips();
  const { areaName: zone = 'the centre' } = useScope();
  const hourly = useReport('trips', { ...parameters, by: 'hour' });
  const { rows = [], facts } = hourly.data ?? {};
  const daily = (name: 'trips' | 'inbound' | 'outbound') =>
    !facts?.days || (name !== 'trips' && facts.stations > 0 && facts.unlocated === facts.stations)
      ? '–'
      : mean(rows.reduce((sum, row) => sum + (perDay(row, name) ?? 0), 0));
  return (
    <>
      <PageHead title="Trips" lead="The operator's own record of each ride: where it began and ended, and when.">
        {(facts?.hasMembers || rider !== 'all') && (
          <Segmented label="Riders" value={rider} choices={RIDERS} onChange={setRider} />
        )}
        <Check checked={isTrimmed} onChange={setTrimmed}>
          Only 1 min to 3 h
        </Check>
      </PageHead>
      <Stats
        items={[
          ['Trips', number(facts?.trips), facts && `at ${counted(facts.stations, 'station')}`],
          ['An average day', daily('trips'), facts && `from the recorded hours of ${counted(facts.days, 'day')}`],
          [`Into ${zone}`, daily('inbound'), 'a day'],
          [`Out of ${zone}`, daily('outbound'), 'a day'],
        ]}
      />
      <CrossingsCard report={hourly} />
      <PairsCard />
      <Rhythms />
      <ReportTable
        name="trips"
        title="By station"
        parameters={parameters}
        columns={STATION_COLUMNS}
        defaultSort="-departures"
        empty={NO_TRIPS}
      />
    </>
  );
}

export function TripsPage() {
  const { id, trips } = useSystem();
  if (trips.count > 0) return <RecordedTrips />;
  return (
    <>
      <PageHead title="Trips" filters="none" />
      <p className="notice">
        This system has no trips. Many operators publish a file of them each month:{' '}
        <Link href={`/systems/import?system=${id}`}>import one</Link>.
      </p>
    </>
  );
}

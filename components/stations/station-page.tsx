'use client';

import Link from 'next/link';
import type { RowOf } from '@/app/types';
import { hourOfWeek, WEEK_AXIS, withGaps } from '../charts/axes';
import { HeatMap } from '../charts/heat-map';
import { LineChart, type Series } from '../charts/line-chart';
import { counted, distance, number, percent, timeText } from '../data/format';
import { useAddress, useChoice } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { StationForecastCard } from '../forecast/station-forecast-card';
import { PageHead } from '../shell/page-head';
import { Problem, ReportCard } from '../ui/card';
import { Segmented } from '../ui/controls';
import { STATION_COLUMN } from '../ui/report-table';
import { Stats } from '../ui/stats';
import { Table } from '../ui/table';
import { HistoryCard } from './history-card';
import { StateBadge } from './stations-page';

const SPREAD: Series[] = [
  { key: 'spread', name: 'Eight observations in ten', colour: 'var(--accent)', shape: 'band' },
  { key: 'median', name: 'Median', colour: 'var(--accent)' },
];

export const WANTED = [
  ['bike', 'A bike'],
  ['dock', 'A free dock'],
] as const;

function TypicalWeekCard({ station }: { station: string }) {
  const report = useReport('typical-week', { ...useScope().time, station });
  return (
    <ReportCard title="A typical week" subtitle="Bikes at the station, and how much they vary" report={report}>
      {({ rows }) => (
        <LineChart
          label="Bikes by hour of the week"
          series={SPREAD}
          axis={WEEK_AXIS}
          height={220}
          format={(value) => number(value, 1)}
          points={withGaps(
            rows.map((row) => ({
              x: hourOfWeek(row.weekday, row.hour),
              median: row.median_bicycles,
              spread: [row.p10_bicycles ?? 0, row.p90_bicycles ?? 0],
            })),
            1,
          )}
        />
      )}
    </ReportCard>
  );
}

function ChanceCard({ station }: { station: string }) {
  const [wanted, setWanted] = useChoice('find', ['bike', 'dock']);
  const report = useReport('availability', { ...useScope().time, station });
  return (
    <ReportCard
      title={`The chance of finding a ${wanted}`}
      report={report}
      offers={[]}
      controls={<Segmented label="What to find" value={wanted} choices={WANTED} onChange={setWanted} />}
    >
      {({ rows }) => {
        const days = rows.map((row) => row.days);
        const [fewest, most] = [Math.min(...days), Math.max(...days)];
        return (
          <>
            <HeatMap
              label={`The chance of a ${wanted} by weekday and hour`}
              range={[0, 1]}
              format={(value) => percent(value)}
              cells={rows.map((row) => ({
                ...row,
                value: row[`${wanted}_chance`],
                detail: `from ${counted(row.observations, 'observation')} on ${counted(row.days, 'day')}`,
              }))}
            />
            <p className="small">
              Each square rests on {fewest === most ? '' : `${fewest} to `}
              {counted(most, 'day')}.
            </p>
          </>
        );
      }}
    </ReportCard>
  );
}

function NeighboursCard({ station }: { station: string }) {
  const report = useReport('neighbours', { station });
  return (
    <ReportCard
      title="Nearest stations"
      report={report}
      offers={[]}
      empty="This station has no location, or no other station has."
    >
      {({ rows }) => (
        <Table<RowOf<'neighbours'>>
          label="Nearest stations"
          rows={rows}
          columns={[
            STATION_COLUMN,
            { title: 'Distance', kind: 'number', cell: (row) => distance(row.distance_metres) },
          ]}
        />
      )}
    </ReportCard>
  );
}

function Station({ station }: { station: string }) {
  const { place, link } = useScope();
  const { data, error } = useReport('stations', { ...place, station });
  const now = data?.rows[0];
  if (error) {
    return (
      <>
        <PageHead title="Station" filters="none" lead={<Link href={link('/stations')}>See all stations</Link>} />
        <Problem error={error} />
      </>
    );
  }
  const where = now?.zone
    ? `${distance(now.distance_metres)} from the centre, ${now.zone} the zone`
    : 'with no known location';
  return (
    <>
      <PageHead title={now?.name ?? station} lead={now ? `Station ${station}, ${where}.` : `Station ${station}.`} />
      <Stats
        items={[
          [
            'Last seen',
            now ? <StateBadge key="state" state={now.state} /> : '–',
            now?.observed_at ? timeText(now.observed_at) : 'not lately',
          ],
          ['Bikes', number(now?.bicycles), now?.ebikes ? `${now.ebikes} of them electric` : undefined],
          ['Free docks', number(now?.locks), now?.docks ? `of ${now.docks}` : undefined],
          ['Mean fill', percent(now?.mean_fill_ratio), now && `over all ${counted(now.observations, 'observation')}`],
        ]}
      />
      <StationForecastCard station={station} />
      <HistoryCard station={station} />
      <div className="columns even">
        <TypicalWeekCard station={station} />
        <ChanceCard station={station} />
      </div>
      <NeighboursCard station={station} />
    </>
  );
}

export function StationPage() {
  const [get] = useAddress('id');
  const station = get('id') ?? '?';
  return <Station key={station} station={station} />;
}

'use client';

import type { RowOf } from '@/app/types';
import { BarChart } from '../charts/bar-chart';
import type { Series } from '../charts/line-chart';
import { severityScale } from '../data/colours';
import { useSite } from '../data/contexts';
import { clock, number, percent } from '../data/format';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { PageHead } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Legend, Ramp } from '../ui/legend';
import { ReportTable, STATION_COLUMN } from '../ui/report-table';
import { Stats } from '../ui/stats';
import type { TableColumn } from '../ui/table';

type Loss = RowOf<'lost-demand'>;

const RENTALS: Series = { key: 'rentals', name: 'Lost rentals', colour: 'var(--inside)' };
const RETURNS: Series = { key: 'returns', name: 'Lost returns', colour: 'var(--outside)' };

const COLUMNS: TableColumn<Loss>[] = [
  STATION_COLUMN,
  { title: 'Lost rentals', sort: 'lost_rentals', kind: 'number', cell: (row) => number(row.lost_rentals) },
  { title: 'Lost returns', sort: 'lost_returns', kind: 'number', cell: (row) => number(row.lost_returns) },
  { title: 'Hours empty', sort: 'empty_hours', kind: 'number', cell: (row) => number(row.empty_hours) },
  { title: 'Hours full', sort: 'full_hours', kind: 'number', cell: (row) => number(row.full_hours) },
];

const lostAt = (row: Loss) => row.lost_rentals + (row.lost_returns ?? 0);

function LossMap() {
  const severity = severityScale(useSite().isDark);
  const report = useReport('lost-demand', useScope().time);
  return (
    <ReportCard title="Where" subtitle="Lost rentals and returns together" report={report} offers={['geojson']}>
      {({ rows }) => {
        // Scaled to all but the most extreme, or one hub would turn the rest pale.
        const reach = Math.max(1, rows.map(lostAt).sort((a, b) => a - b)[Math.floor(rows.length * 0.95)] ?? 1);
        const marks = marksOf(rows, (row) => ({
          size: 0.15 + 0.85 * Math.min(1, lostAt(row) / reach),
          colour: severity.at(lostAt(row) / reach),
          text: `Lost rentals: ${number(row.lost_rentals)}; lost returns: ${number(row.lost_returns)}`,
        }));
        return (
          <>
            <StationMap label="Lost demand by station" marks={marks} />
            <Legend>
              <Ramp scale={severity} low="None" high={`${number(reach)} or more`} />
            </Legend>
          </>
        );
      }}
    </ReportCard>
  );
}

function shareText(lost: number | null | undefined, served = 0): string | undefined {
  if (lost === null) return 'free docks are not counted';
  return lost ? `${percent(lost / (lost + served))} of those wanted` : undefined;
}

export function LostDemandPage() {
  const { time } = useScope();
  const hourly = useReport('lost-demand', { ...time, by: 'hour' });
  const facts = hourly.data?.facts;
  return (
    <>
      <PageHead title="Lost demand" lead="The riders who would have come while a station was empty or full." />
      <p className="notice">
        {hourly.data?.notes.find((note) => note.startsWith('These are estimates')) ?? 'These are estimates.'}
        {facts?.is_too_low && (
          <strong> The polls are over half an hour apart, so all these figures are too low.</strong>
        )}
      </p>
      <Stats
        items={[
          ['Lost rentals', number(facts?.lost_rentals), shareText(facts?.lost_rentals, facts?.served_rentals)],
          ['Lost returns', number(facts?.lost_returns), shareText(facts?.lost_returns, facts?.served_returns)],
          ['Hours empty', number(facts?.empty_hours), 'over all stations'],
          ['Hours full', number(facts?.full_hours), 'over all stations'],
        ]}
      />
      <div className="columns even">
        <LossMap />
        <ReportCard title="When" subtitle="By hour of the day" report={hourly} offers={[]}>
          {({ rows }) => (
            <BarChart
              label="Lost demand by hour of the day"
              height={380}
              series={facts?.lost_returns === null ? [RENTALS] : [RENTALS, RETURNS]}
              format={(value) => number(value)}
              categories={rows.map((row) => ({
                name: clock(row.hour ?? 0),
                values: { rentals: row.lost_rentals, returns: row.lost_returns },
              }))}
            />
          )}
        </ReportCard>
      </div>
      <ReportTable
        name="lost-demand"
        title="By station"
        parameters={time}
        columns={COLUMNS}
        defaultSort="-lost_rentals"
      />
    </>
  );
}

import type { RowOf } from '@/app/types';
import { BarChart } from '../charts/bar-chart';
import { clock, counted, number, percent } from '../data/format';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { ReportCard } from '../ui/card';
import { ReportTable, STATION_COLUMN } from '../ui/report-table';
import type { TableColumn } from '../ui/table';

const NO_OVERLAP = 'The trips and the counts of bikes share none of these dates and days.';

const SERIES = [
  { key: 'estimated', name: 'Estimated from the counts', colour: 'var(--line-strong)' },
  { key: 'recorded', name: 'Recorded by the operator', colour: 'var(--accent)' },
];

const COLUMNS: TableColumn<RowOf<'vans'>>[] = [
  STATION_COLUMN,
  { title: 'Vans took', sort: 'vans_out', kind: 'number', cell: (row) => number(row.vans_out) },
  { title: 'Vans brought', sort: 'vans_in', kind: 'number', cell: (row) => number(row.vans_in) },
  { title: 'Recorded trips', sort: 'recorded_trips', kind: 'number', cell: (row) => number(row.recorded_trips) },
  { title: 'Estimated trips', sort: 'estimated_trips', kind: 'number', cell: (row) => number(row.estimated_trips) },
];

/** For a system that has both trips and counts. */
export function TruthCards() {
  const { time } = useScope();
  const hourly = useReport('vans', { ...time, by: 'hour' });
  return (
    <>
      <ReportCard
        title="The estimate beside the truth"
        subtitle="Trips that began in each hour of the day"
        report={hourly}
        offers={[]}
        empty={NO_OVERLAP}
      >
        {({ rows, facts: { recorded_trips, estimated_trips, stationError } }) => (
          <>
            <p>
              While the racks were observed, the operator recorded {counted(recorded_trips, 'trip')}.
              {estimated_trips !== null &&
                ` The counts alone suggest ${number(estimated_trips)}, and the stations' errors sum to ${percent(stationError)} of the truth.`}
            </p>
            <BarChart
              label="Estimated and recorded trips by hour of the day"
              series={SERIES}
              format={number}
              categories={rows.map((row) => ({
                name: clock(row.hour ?? 0),
                values: { estimated: row.estimated_trips, recorded: row.recorded_trips },
              }))}
            />
          </>
        )}
      </ReportCard>
      {hourly.data?.rows.length !== 0 && (
        <ReportTable
          name="vans"
          title="What the vans must have moved"
          subtitle="The change in each day's count that the trips do not explain"
          prefix="vans-"
          parameters={time}
          columns={COLUMNS}
          defaultSort="-vans_in"
          empty={NO_OVERLAP}
          summary={({ facts }) => (
            <p>
              Vans took away {counted(facts.vans_out, 'bike')} and brought {number(facts.vans_in)}.
            </p>
          )}
        />
      )}
    </>
  );
}

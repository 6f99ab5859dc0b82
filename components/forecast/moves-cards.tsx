import { useState } from 'react';
import type { RowOf } from '@/app/types';
import { BALANCE } from '../data/colours';
import { counted, dateText, number, timeText } from '../data/format';
import { useReport } from '../data/use-report';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { ReportCard } from '../ui/card';
import { Legend, Ramp } from '../ui/legend';
import { Table, type TableColumn } from '../ui/table';
import { STATION_FROM_ORIGIN } from './origin';
import { ShowAll } from './show-all';

type Move = Extract<RowOf<'moves'>, { station: string }>;
type Plan = Extract<RowOf<'moves'>, { plan: string }>;

const FIRST_ROWS = 10;

const moveText = ({ move }: Move) =>
  move === 0 ? 'Leave as it is' : `${move > 0 ? 'Bring' : 'Take'} ${Math.abs(move)}`;

const MOVE_COLUMNS: TableColumn<Move>[] = [
  STATION_FROM_ORIGIN,
  { title: 'Move', kind: 'number', cell: (row) => <strong>{moveText(row)}</strong> },
  { title: 'Bikes', kind: 'number', cell: (row) => `${row.bicycles} → ${row.target}` },
  { title: 'Saves', kind: 'number', cell: (row) => (Math.round(row.failures_avoided * 10) / 10).toFixed(1) },
];

function Moves({ rows }: { rows: Move[] }) {
  const [limit, setLimit] = useState(FIRST_ROWS);
  const listed = rows.filter(({ move }) => move !== 0);
  const reach = Math.max(1, ...listed.map(({ move }) => Math.abs(move)));
  return (
    <div className="columns even">
      <div className="stack beside-table">
        <StationMap
          label="Moves by station"
          marks={marksOf(rows, (row) => ({
            size: 0.1 + (0.9 * Math.abs(row.move)) / reach,
            colour: BALANCE.at(0.5 + (Math.sign(row.move) * Math.sqrt(Math.abs(row.move) / reach)) / 2),
            text: `${moveText(row)}: it has ${counted(row.bicycles, 'bike')}`,
          }))}
        />
        <Legend>
          <Ramp scale={BALANCE} low={`Take ${reach}`} high={`Bring ${reach}`} />
        </Legend>
      </div>
      <div className="stack">
        <Table label="Moves" columns={MOVE_COLUMNS} rows={listed.slice(0, limit)} />
        <div className="row small">
          “Saves” is failed rentals and returns. A station that only gives bikes to others may lose a little.
          <ShowAll count={listed.length} limit={limit} onLimit={setLimit} />
        </div>
      </div>
    </div>
  );
}

export function MovesCard({ at, horizon }: { at: string | undefined; horizon: string }) {
  const report = useReport('moves', { at, horizon });
  const facts = report.data?.facts;
  return (
    <ReportCard
      title="What to move"
      subtitle={facts && `At ${timeText(facts.from)}, to last until ${facts.to.slice(11, 16)}; best first`}
      report={report}
      offers={['geojson']}
      empty="No station was open and observed at this time."
    >
      {({ rows }) =>
        facts?.moved ? (
          <>
            <p className="insight">
              Moving {counted(facts.moved, 'bike')} would avoid about {number(facts.avoided)} of the{' '}
              {number(facts.expected)} rentals and returns that are expected to fail.
            </p>
            <Moves rows={rows.filter((row) => 'station' in row)} />
          </>
        ) : (
          <p className="insight">No bike is worth moving.</p>
        )
      }
    </ReportCard>
  );
}

const PLAN_NAMES = { moves: 'These moves', 'fill-to-half': 'Fill to half', nothing: 'Do nothing' };

const PLAN_COLUMNS: TableColumn<Plan>[] = [
  { title: 'Plan', kind: 'wraps', cell: ({ plan }) => PLAN_NAMES[plan] },
  { title: 'Bikes moved', kind: 'number', cell: (row) => number(row.bikes_moved) },
  { title: 'Found no bike', kind: 'number', cell: (row) => number(row.failed_rentals) },
  { title: 'Found no dock', kind: 'number', cell: (row) => number(row.failed_returns) },
];

export function ReplayCard({ horizon }: { horizon: string }) {
  const report = useReport('moves', { by: 'plan', horizon });
  const facts = report.data?.facts;
  return (
    <ReportCard
      title="Would it have helped? (simulated)"
      subtitle={facts && `The riders of ${dateText(facts.from)} to ${dateText(facts.to)}, replayed under three plans`}
      report={report}
      offers={[]}
      empty="A replay takes more than a day of history."
    >
      {({ rows }) => (
        <>
          <Table label="Failures under each plan" columns={PLAN_COLUMNS} rows={rows.filter((row) => 'plan' in row)} />
          <p className="small">
            Each round starts from the real counts. Bikes move at once and at no cost, and riders who found a station
            empty or full are drawn at its usual rate, so real vans would gain less.
          </p>
        </>
      )}
    </ReportCard>
  );
}

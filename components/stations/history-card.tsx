import { type Point, timeAxis, withGaps } from '../charts/axes';
import { LineChart, type Series } from '../charts/line-chart';
import { useSystem } from '../data/contexts';
import { DAY, HOUR, number, timeText } from '../data/format';
import { useAddress } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { useChosenSpan } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { useGapLimit } from './use-gap-limit';

const BIKES: Series = { key: 'bikes', name: 'Bikes', colour: 'var(--accent)' };
const LOCKS: Series = { key: 'locks', name: 'Free docks', colour: 'var(--line-strong)' };

function HistoryChart({ points, series, isStepped }: { points: Point[]; series: Series[]; isStepped?: boolean }) {
  const { timezone } = useSystem();
  const [get] = useAddress('mark');
  const [start = '', end = ''] = get('mark')?.split('/') ?? [];
  const isMarked = Date.parse(start) < Date.parse(end);
  return (
    <>
      <LineChart
        label="The station's history"
        points={points}
        series={series}
        axis={timeAxis(points, timezone)}
        format={(value) => number(value, 1)}
        height={240}
        isStepped={isStepped}
        marked={isMarked ? [Date.parse(start), Date.parse(end)] : undefined}
      />
      {isMarked && (
        <p className="small">
          Shaded: {timeText(start)} to {timeText(end)}.
        </p>
      )}
    </>
  );
}

function EveryObservation({ station }: { station: string }) {
  const gapLimit = useGapLimit();
  const report = useReport('observations', { ...useScope().time, station, carried: 'yes' });
  return (
    <ReportCard title="History" subtitle="Every observation" report={report} offers={[]}>
      {({ rows }) => (
        <HistoryChart
          isStepped
          series={rows.some(({ locks }) => locks !== null) ? [BIKES, LOCKS] : [BIKES]}
          points={withGaps(
            rows.map((row) => ({ x: Date.parse(row.timestamp), bikes: row.bicycles, locks: row.locks })),
            gapLimit,
          )}
        />
      )}
    </ReportCard>
  );
}

function Means({ station, step }: { station: string; step: '1h' | '1d' }) {
  const report = useReport('frames', { ...useScope().time, station, step });
  return (
    <ReportCard
      title="History"
      subtitle={`The mean of each ${step === '1h' ? 'hour' : 'day'}; a week or less shows every observation`}
      report={report}
    >
      {({ rows, parameters }) => (
        <HistoryChart
          series={[BIKES]}
          points={withGaps(
            rows.map((row) => ({ x: Date.parse(row.time ?? ''), bikes: row.mean_bicycles })),
            parameters.step === '1h' ? HOUR : DAY + HOUR,
          )}
        />
      )}
    </ReportCard>
  );
}

export function HistoryCard({ station }: { station: string }) {
  const span = useChosenSpan();
  return span <= 7.5 * DAY ? (
    <EveryObservation station={station} />
  ) : (
    <Means station={station} step={span > 60 * DAY ? '1d' : '1h'} />
  );
}

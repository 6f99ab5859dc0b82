'use client';

import type { RowOf } from '@/app/types';
import { BarChart } from '../charts/bar-chart';
import type { Series } from '../charts/line-chart';
import { counted, dateText, duration, number, percent } from '../data/format';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { PageHead } from '../shell/page-head';
import { Card, ReportCard } from '../ui/card';
import { Table, type TableColumn } from '../ui/table';
import { CalibrationCard } from './calibration-card';
import { type Contest, contestsOf, RIVAL_NAMES, verdictsOf } from './verdicts';

type Score = RowOf<'forecast-accuracy'>;

const SERIES: (Series & { key: Score['method'] })[] = [
  { key: 'forecast', name: RIVAL_NAMES.forecast, colour: 'var(--accent)' },
  { key: 'nothing-changes', name: RIVAL_NAMES['nothing-changes'], colour: 'var(--line-strong)' },
  { key: 'usual', name: RIVAL_NAMES.usual, colour: 'var(--inside)' },
];

const COLUMNS: TableColumn<Score>[] = [
  { title: 'Ahead', cell: (row) => duration(row.horizon_minutes) },
  { title: 'Method', cell: (row) => RIVAL_NAMES[row.method] },
  { title: 'Error in bikes', kind: 'number', cell: (row) => row.rmse.toFixed(2) },
  { title: 'Brier: a bike', kind: 'number', cell: (row) => row.brier.toFixed(4) },
  { title: 'Brier: a dock', kind: 'number', cell: (row) => row.dock_brier?.toFixed(4) ?? '–' },
  { title: 'In the band', kind: 'number', cell: (row) => percent(row.band_coverage) },
  { title: 'Cases', kind: 'number', cell: (row) => number(row.cases) },
];

function ErrorChart({ contests }: { contests: Contest[] }) {
  return (
    <BarChart
      label="The error in bikes, by how far ahead"
      series={SERIES}
      format={(value) => number(value, 2)}
      categories={contests.map(({ ours, rules }) => ({
        name: duration(ours.horizon_minutes),
        detail: `${duration(ours.horizon_minutes)} ahead, ${counted(ours.cases, 'case')}`,
        values: Object.fromEntries([ours, ...rules].map(({ method, rmse }) => [method, rmse])),
      }))}
    />
  );
}

export function AccuracyPage() {
  const report = useReport('forecast-accuracy', { to: useScope().time.to });
  const data = report.error ? undefined : report.data;
  const { from, to } = data?.facts ?? {};
  const contests = contestsOf(data?.rows ?? []);
  return (
    <>
      <PageHead
        title="Forecast accuracy"
        lead="The last week, replayed: a forecast from every hour, made only from what was known then, beside two simple rules."
        filters="none"
      />
      <ReportCard
        title="How good is it here?"
        subtitle={from && to && `${dateText(from)} to ${dateText(to)}`}
        report={report}
        offers={[]}
        empty="There is too little history to score a forecast on. It takes more than a day."
      >
        {() =>
          verdictsOf(contests).map((verdict, i) => (
            <p key={verdict} className={i === 0 ? 'insight' : undefined}>
              {verdict}
            </p>
          ))
        }
      </ReportCard>
      {data && contests.length > 0 && (
        <>
          <div className="columns even">
            <Card title="The error in bikes" subtitle="Root mean square; lower is better">
              <ErrorChart contests={contests} />
            </Card>
            <CalibrationCard calibration={data.facts.calibration} />
          </div>
          <Card title="All scores" subtitle="A Brier score is the mean squared error of a chance; lower is better">
            <Table label="All scores" columns={COLUMNS} rows={data.rows} />
          </Card>
        </>
      )}
    </>
  );
}

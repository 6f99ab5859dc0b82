import { BarChart } from '../charts/bar-chart';
import { counted, distance, number, percent } from '../data/format';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { ReportCard } from '../ui/card';

const SERIES = [
  { key: 'night', name: 'Night (00–05)', colour: 'var(--line-strong)' },
  { key: 'midday', name: 'Midday (11–16)', colour: 'var(--accent)' },
];

export function RingsCard() {
  const { all } = useScope();
  const report = useReport('rings', { ...all, radius: undefined, polygon: undefined });
  const rings = report.data?.rows ?? [];
  const inBikes = rings.some((row) => row.mean_bicycles !== null) && rings.every((row) => row.fill_ratio === null);
  const categories = rings.map((row) => ({
    name: `${distance(row.from_metres)}${row.to_metres === null ? '+' : ''}`,
    detail: `${distance(row.from_metres)} ${row.to_metres === null ? 'and beyond' : `to ${distance(row.to_metres)}`}: ${counted(row.stations, 'station')}`,
    values: inBikes
      ? { night: row.night_bicycles, midday: row.midday_bicycles }
      : { night: row.night_fill_ratio, midday: row.midday_fill_ratio },
  }));
  return (
    <ReportCard
      title={`${inBikes ? 'Bikes' : 'Fill'} by distance from the centre`}
      subtitle={`${inBikes ? 'Mean bikes at a station, in rings' : 'Rings'}, by their inner edge`}
      report={report}
      empty="No station has a location, so there are no distances."
    >
      {() =>
        categories.every(({ values }) => values.night === null && values.midday === null) ? (
          <div className="placeholder">
            <p>This needs observations at night or at midday, and there are none for these dates.</p>
          </div>
        ) : (
          <BarChart
            label={`${inBikes ? 'Bikes' : 'Fill ratio'} by distance from the centre`}
            series={SERIES}
            format={(value) => (inBikes ? number(value, 1) : percent(value))}
            categories={categories}
          />
        )
      }
    </ReportCard>
  );
}

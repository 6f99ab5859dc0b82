import Link from 'next/link';
import type { RowOf } from '@/app/types';
import { type Point, timeAxis } from '../charts/axes';
import { LineChart, type Series } from '../charts/line-chart';
import { useSystem } from '../data/contexts';
import { HOUR, MINUTE, number, timeText } from '../data/format';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { useGapLimit } from '../stations/use-gap-limit';
import { ReportCard } from '../ui/card';
import { OriginControl, useOrigin } from './origin';
import { chancesText } from './words';

/** The chart reaches this far to either side of the origin. */
const REACH = 12 * HOUR;
const STEP = 20 * MINUTE;
const HORIZONS = Array.from({ length: REACH / STEP }, (_, i) => `${((i + 1) * STEP) / MINUTE}m`).join();

const SERIES: Series[] = [
  { key: 'bikes', name: 'Bikes', colour: 'var(--accent)' },
  { key: 'expected', name: 'Forecast', colour: 'var(--inside)', shape: 'dashed' },
  { key: 'band', name: 'Eight times in ten', colour: 'var(--inside)', shape: 'band' },
];

/** The count is read off at this step, as a chart needs all its series at the same times. */
const GRAIN = 5 * MINUTE;

function pointsOf(
  start: RowOf<'forecast'>,
  forecast: RowOf<'forecast'>[],
  observations: RowOf<'observations'>[],
  gapLimit: number,
): Point[] {
  const origin = Date.parse(start.at);
  const seen = observations.map((row) => ({ time: Date.parse(row.timestamp), bikes: row.bicycles }));
  const newest = Math.max(origin, seen.at(-1)?.time ?? origin);
  const now = start.bicycles ?? start.expected_bicycles;
  const steps = [{ expected_bicycles: now, low_bicycles: now, high_bicycles: now }, ...forecast];
  return Array.from({ length: (2 * REACH) / GRAIN + 1 }, (_, i): Point => {
    const x = origin - REACH + i * GRAIN;
    const last = x <= newest ? seen.findLast(({ time }) => time <= x) : undefined;
    const bikes = last && x - last.time <= gapLimit ? last.bikes : null;
    const position = (x - origin) / STEP;
    const [before, after] = [steps[Math.floor(position)], steps[Math.ceil(position)]];
    if (!before || !after) return { x, bikes };
    const between = (name: keyof typeof before) => before[name] + (after[name] - before[name]) * (position % 1);
    return {
      x,
      bikes,
      expected: between('expected_bicycles'),
      band: [between('low_bicycles'), between('high_bicycles')],
    };
  });
}

function ForecastChart({ start, rows }: { start: RowOf<'forecast'>; rows: RowOf<'forecast'>[] }) {
  const { timezone } = useSystem();
  const gapLimit = useGapLimit();
  const around = (span: number) => new Date(Date.parse(start.at) + span).toISOString();
  const range = { from: around(-REACH - gapLimit), to: around(REACH) };
  const { data, isBusy } = useReport('observations', { station: start.station, carried: 'yes', ...range });
  const points = pointsOf(start, rows, data?.rows ?? [], gapLimit);
  return (
    <div aria-busy={isBusy}>
      <LineChart
        label="Bikes at the station, and their forecast"
        points={points}
        series={SERIES}
        axis={timeAxis(points, timezone)}
        format={(value) => number(value, 1)}
        height={220}
      />
    </div>
  );
}

function sentenceOf(row: RowOf<'forecast'>): string {
  if (row.method === 'closed') return 'The station is closed, and there is no telling when it will open.';
  return `In an hour, at ${row.time.slice(11, 16)}, ${chancesText(row)}.`;
}

export function StationForecastCard({ station }: { station: string }) {
  const { isLive } = useSystem();
  const { link } = useScope();
  const origin = useOrigin();
  const report = useReport('forecast', { station, at: origin, horizon: HORIZONS });
  const from = report.data?.rows[0]?.at;
  return (
    <ReportCard
      title="Forecast"
      subtitle={from && `From ${timeText(from)}, knowing nothing of what came later`}
      report={report}
      offers={[]}
      controls={<OriginControl />}
      empty="This station was not observed in the week before."
    >
      {({ rows }) => {
        const inAnHour = rows.find((row) => row.horizon_minutes === 60);
        return (
          inAnHour && (
            <>
              <p className="insight">{sentenceOf(inAnHour)}</p>
              <ForecastChart start={inAnHour} rows={rows} />
              <p className="small">
                {!isLive &&
                  !origin &&
                  'This history has ended: choose an earlier time to see the forecast over what really happened. '}
                <Link prefetch={false} href={link('/forecast-accuracy')}>
                  How good is the forecast?
                </Link>
              </p>
            </>
          )
        );
      }}
    </ReportCard>
  );
}

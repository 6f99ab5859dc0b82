import type { ReactNode } from 'react';
import type { Area } from '@/app/types';
import { DAY_AXIS, hourOfWeek, timeAxis, WEEK_AXIS, withGaps } from '../charts/axes';
import { LineChart, type Series } from '../charts/line-chart';
import { useSystem } from '../data/contexts';
import { DAY, dateText, distance, HOUR, number, percent } from '../data/format';
import { useChoice } from '../data/use-address';
import { type Loaded, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { useChosenSpan } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Check, Segmented } from '../ui/controls';

const VIEWS = [
  ['hour-of-week', 'Week'],
  ['hour-of-day', 'Day'],
  ['calendar', 'Calendar'],
] as const;
/** Beyond this an hourly line is a blur. */
const LONGEST_HOURLY = 45 * DAY;

export function zoneSeries(area: Area | undefined, zone?: string): Series[] {
  if (!area) return [{ key: 'all', name: 'All stations', colour: 'var(--accent)' }];
  return [
    {
      key: 'inside',
      name: `Inside ${zone ?? ('polygon' in area ? 'the polygon' : distance(area.radius))}`,
      colour: 'var(--inside)',
    },
    { key: 'outside', name: 'Outside', colour: 'var(--outside)' },
  ];
}

/** What the fill charts on a page all ask with. */
export function useFillParameters() {
  const { all, area } = useScope();
  const [bikes] = useChoice('bikes', ['all', 'ebikes']);
  const [closed] = useChoice('closed', ['include', 'exclude']);
  return {
    ...all,
    closed: closed === 'include' ? undefined : closed,
    bikes: bikes === 'all' ? undefined : bikes,
    split: area ? undefined : 'none',
  };
}

function FillChart({ data, height }: { data: Loaded<'fill'>; height: number }) {
  const { timezone } = useSystem();
  const { area, areaName } = useScope();
  const { by, compare } = data.parameters;
  const { hasNoDocks, previous } = data.facts;
  const step = by === 'hour' ? HOUR : by === 'day' ? DAY + HOUR : 1;
  const points = withGaps(
    data.rows.map((row) => ({
      x: row.time ? Date.parse(row.time) : hourOfWeek(row.weekday, row.hour),
      [row.zone]: hasNoDocks ? row.mean_bicycles : row.fill_ratio,
      [`previous ${row.zone}`]: hasNoDocks ? row.previous_mean_bicycles : row.previous_fill_ratio,
    })),
    step,
  );
  const current = zoneSeries(area, areaName);
  const earlier = current.map(
    ({ key, colour }): Series => ({
      key: `previous ${key}`,
      name: `${key === 'all' ? 'All' : key === 'inside' ? 'Inside' : 'Outside'}, before`,
      colour,
      shape: 'dashed',
    }),
  );
  return (
    <>
      <LineChart
        label={hasNoDocks ? 'Mean bikes at a station' : 'Fill ratio inside and outside the centre'}
        points={points}
        series={compare ? [...current, ...earlier] : current}
        axis={by === 'hour-of-week' ? WEEK_AXIS : by === 'hour-of-day' ? DAY_AXIS : timeAxis(points, timezone)}
        format={hasNoDocks ? (value) => number(value, 1) : (value) => percent(value)}
        height={height}
      />
      {previous && <p className="small">Dashed: the period that begins {dateText(previous.from)}.</p>}
    </>
  );
}

function Insight({ data }: { data: Loaded<'fill'> }): ReactNode {
  const { insight } = data.facts;
  if (insight) return <p className={insight.warning ? 'insight notice warning' : 'insight'}>{insight.sentence}</p>;
  if (data.parameters.split) return null;
  const hasBoth = ['inside', 'outside'].every((zone) => data.rows.some((row) => row.zone === zone));
  return (
    <p className="small">
      {hasBoth
        ? 'There is too little data to describe a pattern yet; it takes a full day in both zones.'
        : 'One of the zones has no stations. Move or resize the centre to compare the two.'}
    </p>
  );
}

/** The headline chart. */
export function FillCard({ height = 290, children }: { height?: number; children?: ReactNode }) {
  const [view, setView] = useChoice('by', ['hour-of-week', 'hour-of-day', 'calendar']);
  const [compare, setCompare] = useChoice('compare', ['none', 'previous']);
  const [closed, setClosed] = useChoice('closed', ['include', 'exclude']);
  const span = useChosenSpan();
  const by = view === 'calendar' ? (span > LONGEST_HOURLY ? 'day' : 'hour') : view;
  const report = useReport('fill', { ...useFillParameters(), by, compare: compare === 'none' ? undefined : compare });
  const hasNoDocks = report.data?.facts.hasNoDocks;
  return (
    <ReportCard
      title={hasNoDocks ? 'Bikes at a station' : 'Fill ratio'}
      subtitle={hasNoDocks ? 'The mean number of bikes' : "The share of a rack's docks that hold a bike"}
      report={report}
      controls={
        <>
          <Segmented label="Time axis" value={view} choices={VIEWS} onChange={setView} />
          <Check checked={compare === 'previous'} onChange={(on) => setCompare(on ? 'previous' : 'none')}>
            Compare with the period before
          </Check>
          {(closed === 'exclude' || Boolean(report.data?.facts.closed)) && (
            <Check checked={closed === 'exclude'} onChange={(on) => setClosed(on ? 'exclude' : 'include')}>
              Leave out closed racks
            </Check>
          )}
        </>
      }
    >
      {(data) => (
        <>
          <FillChart data={data} height={height} />
          <Insight data={data} />
          {children}
        </>
      )}
    </ReportCard>
  );
}

'use client';

import { useEffect, useState } from 'react';
import { BarChart } from '../charts/bar-chart';
import { HeatMap } from '../charts/heat-map';
import { useSystem } from '../data/contexts';
import { age, counted, dateText, distance, number, percent, timeText } from '../data/format';
import { useChoice } from '../data/use-address';
import { type Loaded, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { FillLegend, latestMarks } from '../map/fill-marks';
import { StationMap } from '../map/station-map';
import { RadiusSlider } from '../map/zone-controls';
import { PageHead } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Check, Segmented } from '../ui/controls';
import { Stats } from '../ui/stats';
import { FillCard, useFillParameters } from './fill-card';

/** Undefined on the server and at first, so that both render alike. */
function useNow(): number | undefined {
  const [now, setNow] = useState<number>();
  useEffect(() => {
    setNow(Date.now());
    const timer = setInterval(() => setNow(Date.now()), 15_000);
    return () => clearInterval(timer);
  }, []);
  return now;
}

function Latest({ data }: { data: Loaded<'stations'> | undefined }) {
  const now = useNow();
  const newest = data?.facts.newest;
  const current = data?.rows.filter(({ state }) => state !== 'stale') ?? [];
  const sum = (name: 'bicycles' | 'ebikes') => current.reduce((total, row) => total + (row[name] ?? 0), 0);
  const countOf = (wanted: string) => (newest ? number(current.filter(({ state }) => state === wanted).length) : '–');
  const among = `of ${counted(current.length, 'station')}`;
  return (
    <Stats
      items={[
        [
          'Bikes at stations',
          newest ? number(sum('bicycles')) : '–',
          sum('ebikes') > 0 ? `${number(sum('ebikes'))} of them electric` : 'at the last observation',
        ],
        ['Empty stations', countOf('empty'), among],
        ['Full stations', countOf('full'), among],
        ['Last observation', newest && now ? age(now - Date.parse(newest)) : '–', newest ? timeText(newest) : 'none'],
      ]}
    />
  );
}

function WeekCard() {
  const { area } = useScope();
  const [side, setSide] = useChoice('heat', ['inside', 'outside']);
  const report = useReport('fill', { ...useFillParameters(), by: 'hour-of-week', only: area && side });
  return (
    <ReportCard
      title="The week, hour by hour"
      report={report}
      controls={
        area && (
          <Segmented
            label="Zone of the heat map"
            value={side}
            choices={[
              ['inside', 'Inside'],
              ['outside', 'Outside'],
            ]}
            onChange={setSide}
          />
        )
      }
      empty="This zone has no observations for these dates and days."
    >
      {({ rows, facts: { hasNoDocks } }) => (
        <HeatMap
          label="Fill by weekday and hour"
          cells={rows.map((row) => ({ ...row, value: hasNoDocks ? row.mean_bicycles : row.fill_ratio }))}
          format={(value) => (hasNoDocks ? `${number(value, 1)} bikes` : `${percent(value)} full`)}
        />
      )}
    </ReportCard>
  );
}

const RING_SERIES = [
  { key: 'night', name: 'Night (00–05)', colour: 'var(--line-strong)' },
  { key: 'midday', name: 'Midday (11–16)', colour: 'var(--accent)' },
];

function RingsCard() {
  const { all } = useScope();
  const report = useReport('rings', { ...all, radius: undefined, polygon: undefined });
  return (
    <ReportCard
      title="Fill by distance from the centre"
      subtitle="Rings, by their inner edge"
      report={report}
      empty="No station has a location, so there are no distances."
    >
      {({ rows }) =>
        rows.every((row) => row.night_fill_ratio === null && row.midday_fill_ratio === null) ? (
          <div className="placeholder">
            <p>This needs dock counts at night or at midday, and there are none for these dates.</p>
          </div>
        ) : (
          <BarChart
            label="Fill ratio by distance from the centre"
            series={RING_SERIES}
            format={(value) => percent(value)}
            categories={rows.map((row) => ({
              name: `${distance(row.from_metres)}${row.to_metres === null ? '+' : ''}`,
              detail: `${distance(row.from_metres)} ${row.to_metres === null ? 'and beyond' : `to ${distance(row.to_metres)}`}: ${counted(row.stations, 'station')}`,
              values: { night: row.night_fill_ratio, midday: row.midday_fill_ratio },
            }))}
          />
        )
      }
    </ReportCard>
  );
}

export function OverviewPage() {
  const { name, stations, observations, first, last, hasEbikes } = useSystem();
  const { time, area, setArea } = useScope();
  const [bikes, setBikes] = useChoice('bikes', ['all', 'ebikes']);
  const latest = useReport('stations', time);
  const span = first && last ? `, ${dateText(first)} to ${dateText(last)}` : '';
  return (
    <>
      <PageHead
        title={name}
        lead={`${counted(stations, 'station')} and ${counted(observations, 'observation')}${span}.`}
      >
        {(hasEbikes || bikes === 'ebikes') && (
          <Check checked={bikes === 'ebikes'} onChange={(on) => setBikes(on ? 'ebikes' : 'all')}>
            E-bikes only
          </Check>
        )}
      </PageHead>
      <Latest data={latest.data} />
      <div className="columns">
        <FillCard />
        <ReportCard
          title="The racks and the centre"
          subtitle="Drag the circle; the charts follow"
          report={latest}
          offers={['geojson']}
          controls={<RadiusSlider />}
        >
          {({ rows }) => (
            <>
              <StationMap
                label="Racks at the last observation"
                marks={latestMarks(rows)}
                area={area}
                onArea={setArea}
                startsClose
              />
              <FillLegend />
            </>
          )}
        </ReportCard>
      </div>
      <div className="columns">
        <WeekCard />
        <RingsCard />
      </div>
    </>
  );
}

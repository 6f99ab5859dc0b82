'use client';

import Link from 'next/link';
import type { RowOf } from '@/app/types';
import { BarChart } from '../charts/bar-chart';
import { BALANCE } from '../data/colours';
import { useSystem } from '../data/contexts';
import { clock, HOURS, number, signed } from '../data/format';
import { useChoice, useWhole } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { zoneSeries } from '../overview/fill-card';
import { PageHead } from '../shell/page-head';
import { TruthCards } from '../trips/truth-cards';
import { ReportCard } from '../ui/card';
import { Segmented, Slider } from '../ui/controls';
import { Legend, Ramp } from '../ui/legend';
import { ReportTable, STATION_COLUMN } from '../ui/report-table';
import { Stats } from '../ui/stats';
import { Table, type TableColumn } from '../ui/table';
import { NEEDS_TWO_POLLS } from './outages-page';

const PERIODS = { morning: [6, 10], evening: [15, 19], day: [0, 24] };
const PERIOD_NAMES = [
  ['morning', '06–10'],
  ['evening', '15–19'],
  ['day', 'All day'],
] as const;

const AMOUNTS: TableColumn<RowOf<'flows'>>[] = [
  { title: 'Estimated trips', sort: 'estimated_trips', kind: 'number', cell: (row) => number(row.estimated_trips) },
  { title: 'Departures', sort: 'departures', kind: 'number', cell: (row) => number(row.departures) },
  { title: 'Arrivals', sort: 'arrivals', kind: 'number', cell: (row) => number(row.arrivals) },
  { title: 'Net', sort: 'net', kind: 'number', cell: (row) => signed(row.net) },
  { title: 'Jumps out', sort: 'rebalanced_out', kind: 'number', cell: (row) => number(row.rebalanced_out) },
  { title: 'Jumps in', sort: 'rebalanced_in', kind: 'number', cell: (row) => number(row.rebalanced_in) },
];

function NetMap({ jump }: { jump: number }) {
  const { time, area, setArea } = useScope();
  const [period, setPeriod] = useChoice('period', ['morning', 'evening', 'day']);
  const [first, end] = PERIODS[period];
  const report = useReport('flows', { ...time, jump, 'from-hour': first, 'to-hour': end });
  return (
    <ReportCard
      title="Net flow by station"
      subtitle="Arrivals less departures"
      report={report}
      offers={['geojson']}
      empty={NEEDS_TWO_POLLS}
      controls={<Segmented label="Hours" value={period} choices={PERIOD_NAMES} onChange={setPeriod} />}
    >
      {({ rows }) => {
        // Scaled to all but the most extreme, or one hub would turn the rest white.
        const reach = Math.max(
          1,
          rows.map(({ net }) => Math.abs(net)).sort((a, b) => a - b)[Math.floor(rows.length * 0.95)] ?? 1,
        );
        const marks = marksOf(rows, ({ net, departures, arrivals }) => ({
          size: 0.2 + 0.8 * Math.min(1, Math.abs(net) / reach),
          colour: BALANCE.at(0.5 + net / (2 * reach)),
          text: `${signed(net)}: ${number(arrivals)} arrivals, ${number(departures)} departures`,
        }));
        return (
          <>
            <StationMap label="Net flow by station" marks={marks} area={area} onArea={setArea} />
            <Legend>
              <Ramp scale={BALANCE} low={`Loses ${number(reach)}`} high={`Gains ${number(reach)}`} />
            </Legend>
          </>
        );
      }}
    </ReportCard>
  );
}

function EstimatedFlows() {
  const { all, area, areaName, time } = useScope();
  const { trips } = useSystem();
  const [jump, setJump] = useWhole('jump', 8, 2, 30);
  const hourly = useReport('flows', { ...all, jump, by: 'hour' });
  const zones = useReport('flows', { ...all, jump, by: 'zone' });
  const facts = zones.data?.facts;
  return (
    <>
      <PageHead title="Flows" lead="Where bikes go, estimated from the rise and fall of each rack.">
        <Slider label="A jump is over" min={2} max={30} value={jump} text={`${jump} bikes`} onChange={setJump} />
      </PageHead>
      <p className="notice">
        These are estimates, not trips. Departures and arrivals are every fall and rise that the polls saw: counts that
        flicker add to them, and riders who cancel out between two polls are missed. Estimated trips allows for both,
        and for vans. Against the operators' own trips in Chicago and Oslo, from full snapshots 1 to 20 minutes apart,
        its total was within 10%, and the stations' errors summed to at most 18% of the trips.
      </p>
      {facts?.stations !== 0 && (
        <Stats
          items={[
            [
              'Estimated trips',
              number(facts?.estimated_trips),
              facts?.estimated_trips === null ? 'the polls are too far apart' : 'our best estimate',
            ],
            ['Departures', number(facts?.departures), 'falls in the counts'],
            ['Arrivals', number(facts?.arrivals), 'rises in the counts'],
            ['Taken in jumps', number(facts?.rebalanced_out), 'possible rebalancing'],
            ['Brought in jumps', number(facts?.rebalanced_in), 'possible rebalancing'],
          ]}
        />
      )}
      {trips.count > 0 && <TruthCards />}
      <div className="columns even">
        <ReportCard
          title="Net flow by hour"
          subtitle="Arrivals less departures, over all the chosen days"
          report={hourly}
          offers={[]}
          empty={NEEDS_TWO_POLLS}
        >
          {({ rows }) => (
            <BarChart
              label="Net flow by hour of the day"
              series={zoneSeries(area, areaName)}
              format={signed}
              height={400}
              categories={HOURS.map((hour) => ({
                name: clock(hour),
                values: Object.fromEntries(rows.filter((row) => row.hour === hour).map((row) => [row.zone, row.net])),
              }))}
            />
          )}
        </ReportCard>
        <NetMap jump={jump} />
      </div>
      <ReportCard title="By zone" report={zones} offers={[]} empty={NEEDS_TWO_POLLS}>
        {({ rows }) => (
          <Table
            label="Flows by zone"
            rows={rows}
            columns={[{ title: 'Zone', cell: ({ zone }) => zone }, ...AMOUNTS]}
          />
        )}
      </ReportCard>
      <ReportTable
        name="flows"
        title="By station"
        parameters={{ ...time, jump }}
        columns={[STATION_COLUMN, ...AMOUNTS]}
        defaultSort="-departures"
        empty={NEEDS_TWO_POLLS}
      />
    </>
  );
}

export function FlowsPage() {
  const { observations, trips } = useSystem();
  const { link } = useScope();
  if (observations > 0 || trips.count === 0) return <EstimatedFlows />;
  return (
    <>
      <PageHead title="Flows" filters="none" />
      <p className="notice">
        Flows are estimated from counts of bikes, and this system has none. It has the{' '}
        <Link href={link('/trips')}>trips themselves</Link>.
      </p>
    </>
  );
}

'use client';

import type { RowOf } from '@/app/types';
import { GREY, severityScale } from '../data/colours';
import { useSite } from '../data/contexts';
import { duration, number, percent, timeText } from '../data/format';
import { useChoice } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { PageHead } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Segmented } from '../ui/controls';
import { Legend, Ramp } from '../ui/legend';
import { ReportTable, STATION_COLUMN, StretchLink } from '../ui/report-table';
import { Stats } from '../ui/stats';
import { Meter, type TableColumn } from '../ui/table';

export const NEEDS_TWO_POLLS = 'No time is observed for these dates and days. It takes two polls in a row.';

const RANKING: TableColumn<RowOf<'outages'>>[] = [
  STATION_COLUMN,
  {
    title: 'Empty',
    sort: 'empty_share',
    kind: 'number',
    cell: (row) => <Meter share={row.empty_share} colour="var(--inside)" />,
  },
  {
    title: 'Full',
    sort: 'full_share',
    kind: 'number',
    cell: (row) => <Meter share={row.full_share} colour="var(--outside)" />,
  },
  { title: 'Longest', sort: 'longest_minutes', kind: 'number', cell: (row) => duration(row.longest_minutes) },
];

const EPISODES: TableColumn<RowOf<'episodes'>>[] = [
  STATION_COLUMN,
  { title: 'Was', sort: 'kind', cell: ({ kind }) => kind },
  { title: 'From', sort: 'start', cell: (row) => <StretchLink {...row} /> },
  { title: 'Until', sort: 'end', cell: ({ end }) => timeText(end) },
  { title: 'Length', sort: 'minutes', kind: 'number', cell: ({ minutes }) => duration(minutes) },
];

export function OutagesPage() {
  const severity = severityScale(useSite().isDark);
  const { time } = useScope();
  const [kind, setKind] = useChoice('kind', ['empty', 'full']);
  const report = useReport('outages', time);
  const { facts, rows = [] } = report.data ?? {};
  const shares = rows.flatMap((row) => row[`${kind}_share`] ?? []);
  const worst = Math.max(0.01, ...shares);
  return (
    <>
      <PageHead title="Outages" lead="Where the service fails: time with no bike to rent, or no dock to return one to.">
        <Segmented
          label="Kind of outage"
          value={kind}
          choices={[
            ['empty', 'Empty'],
            ['full', 'Full'],
          ]}
          onChange={setKind}
        />
      </PageHead>
      <Stats
        items={[
          ['Empty', percent(facts?.emptyShare, 1), 'of observed time'],
          [
            'Full',
            percent(facts?.fullShare, 1),
            facts?.fullShare === null && rows.length > 0 ? 'free docks are unknown' : 'of the time with docks known',
          ],
          ['Episodes', number(facts && rows.reduce((sum, row) => sum + row.episodes, 0)), 'empty or full'],
          [
            `Often ${kind}`,
            number(shares.length > 0 ? shares.filter((share) => share >= 0.25).length : undefined),
            'stations, a quarter of the time or more',
          ],
        ]}
      />
      <div className="columns even">
        <ReportTable
          name="outages"
          title="The worst stations"
          subtitle="Shares of observed time"
          parameters={time}
          columns={RANKING}
          defaultSort={`-${kind}_share`}
          empty={NEEDS_TWO_POLLS}
        />
        <ReportCard title={`Where racks stand ${kind}`} report={report} offers={['geojson']} empty={NEEDS_TWO_POLLS}>
          {(data) => (
            <>
              <StationMap
                label="Outages by station"
                marks={marksOf(data.rows, (row) => {
                  const share = row[`${kind}_share`];
                  if (share === null) return { size: 0.2, colour: GREY, text: 'Free docks are unknown' };
                  return {
                    size: 0.2 + (0.8 * share) / worst,
                    colour: severity.at(share / worst),
                    text: `${percent(share)} of the time ${kind}`,
                  };
                })}
              />
              <Legend>
                <Ramp scale={severity} low={`Never ${kind}`} high={percent(worst)} />
              </Legend>
            </>
          )}
        </ReportCard>
      </div>
      <ReportTable
        name="episodes"
        title="Episodes"
        subtitle={`Each unbroken stretch of being ${kind}`}
        parameters={{ ...time, kind }}
        columns={EPISODES}
        defaultSort="-minutes"
        prefix="episode-"
        empty={`No station was ${kind} in these dates.`}
      />
    </>
  );
}

'use client';

import type { RowOf } from '@/app/types';
import { hourOfWeek, hourOfWeekText } from '../charts/axes';
import { GREY, severityScale } from '../data/colours';
import { useSite, useSystem } from '../data/contexts';
import { counted, DAY, number, percent, weekdayOf } from '../data/format';
import { useChoice, useWhole } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { PageHead, useChosenSpan } from '../shell/page-head';
import { WANTED } from '../stations/station-page';
import { ReportCard } from '../ui/card';
import { Segmented, Slider } from '../ui/controls';
import { Legend, Ramp } from '../ui/legend';
import { ReportTable, STATION_COLUMN } from '../ui/report-table';
import { Meter, type TableColumn } from '../ui/table';

const COLUMNS: TableColumn<RowOf<'availability'>>[] = [
  STATION_COLUMN,
  { title: 'A bike', sort: 'bike_chance', kind: 'number', cell: (row) => <Meter share={row.bike_chance} /> },
  { title: 'A free dock', sort: 'dock_chance', kind: 'number', cell: (row) => <Meter share={row.dock_chance} /> },
  {
    title: 'Sample',
    sort: 'observations',
    kind: 'number',
    cell: (row) => `${number(row.observations)} on ${counted(row.days, 'day')}`,
  },
];

const NOT_OBSERVED = 'This hour of the week has not been observed in these dates.';

export function AvailabilityPage() {
  const severity = severityScale(useSite().isDark);
  const { last } = useSystem();
  const { from, to } = useScope().time;
  const [wanted, setWanted] = useChoice('find', ['bike', 'dock']);
  // Monday's rush, unless less than a week is there and it may be missing.
  const start = useChosenSpan() >= 7 * DAY || !last ? 8 : hourOfWeek(weekdayOf(to ?? last), Number(last.slice(11, 13)));
  const [position, setPosition] = useWhole('hour', start, 0, 167);
  const parameters = { from, to, weekday: Math.floor(position / 24) + 1, hour: position % 24 };
  const report = useReport('availability', parameters);
  const thing = wanted === 'bike' ? 'a bike' : 'a free dock';
  return (
    <>
      <PageHead
        title="Availability"
        lead="The chance of finding a bike, or a free dock, at an hour of the week. A station's own page has its whole week."
        filters="dates"
      >
        <Segmented label="What to find" value={wanted} choices={WANTED} onChange={setWanted} />
      </PageHead>
      <div className="row">
        <Slider
          label="Hour of the week"
          min={0}
          max={167}
          value={position}
          text={hourOfWeekText(position)}
          onChange={setPosition}
        />
      </div>
      <div className="columns table-last">
        <ReportCard
          title={`The chance of ${thing}`}
          subtitle={hourOfWeekText(position)}
          report={report}
          offers={['geojson']}
          empty={NOT_OBSERVED}
        >
          {({ rows }) => (
            <>
              <StationMap
                label="Availability by station"
                marks={marksOf(rows, (row) => {
                  const chance = row[`${wanted}_chance`];
                  if (chance === null)
                    return { size: 0.3, colour: GREY, glyph: '?', text: 'Free docks are not counted' };
                  return {
                    size: 0.9 - 0.6 * chance,
                    colour: severity.at(1 - chance),
                    text: `${percent(chance)}, from ${counted(row.observations, 'observation')} on ${counted(row.days, 'day')}`,
                  };
                })}
              />
              <Legend>
                <Ramp scale={severity} low="Always" high="Never" />
              </Legend>
            </>
          )}
        </ReportCard>
        <ReportTable
          name="availability"
          title="By station"
          subtitle="The sample is observations, and the days that they come from"
          parameters={parameters}
          columns={COLUMNS}
          defaultSort={`${wanted}_chance`}
          empty={NOT_OBSERVED}
        />
      </div>
    </>
  );
}

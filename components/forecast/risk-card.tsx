import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { RowOf } from '@/app/types';
import { severityScale } from '../data/colours';
import { useSite, useSystem } from '../data/contexts';
import { counted, number, timeText } from '../data/format';
import { useChoice } from '../data/use-address';
import { reportQuery, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { useGapLimit } from '../stations/use-gap-limit';
import { ReportCard } from '../ui/card';
import { Check, Segmented } from '../ui/controls';
import { Legend, Ramp } from '../ui/legend';
import { Meter, Table, type TableColumn } from '../ui/table';
import { STATION_FROM_ORIGIN } from './origin';
import { ShowAll } from './show-all';
import { bandText, chancesText, spanText } from './words';

type Forecast = RowOf<'forecast'>;

const SIDES = {
  empty: { chance: 'bike_chance', count: 'bicycles', things: 'Bikes' },
  full: { chance: 'dock_chance', count: 'locks', things: 'Docks' },
} as const;
const SIDE_NAMES = [
  ['empty', 'Empty'],
  ['full', 'Full'],
] as const;

/** A station is listed from this chance of being out. */
const AT_RISK = 0.25;
const FIRST_ROWS = 10;

/** Each station as it really was at the forecast's time, if that has been observed. */
function useOutcomes(time: string) {
  const { id, last, revision } = useSystem();
  const gapLimit = useGapLimit();
  const end = Date.parse(time);
  const isPast = end <= Date.parse(last ?? '');
  const range = { from: new Date(end - gapLimit).toISOString(), to: new Date(end + 1000).toISOString() };
  const { data, isFetching } = useQuery({ ...reportQuery(id, 'stations', range, revision), enabled: isPast });
  return { outcomes: data && new Map(data.rows.map((row) => [row.station, row])), isFetching };
}

function Risks({ first, rows, side }: { first: Forecast; rows: Forecast[]; side: keyof typeof SIDES }) {
  const severity = severityScale(useSite().isDark);
  const [already, setAlready] = useChoice('already', ['hidden', 'shown']);
  const [limit, setLimit] = useState(FIRST_ROWS);
  const { outcomes, isFetching } = useOutcomes(first.time);
  const { chance, count, things } = SIDES[side];
  const rated = rows.flatMap((row) =>
    row[chance] === null || row.method === 'closed' || row.method === 'stale' ? [] : { ...row, risk: 1 - row[chance] },
  );
  if (rated.length === 0) {
    const why = rows.every((row) => row[chance] === null)
      ? 'Free docks are not counted.'
      : 'No station is open and observed.';
    return <p className="notice">{why}</p>;
  }
  const atRisk = rated.filter(({ risk }) => risk >= AT_RISK).sort((a, b) => b.risk - a.risk);
  const coming = atRisk.filter((row) => row[count] !== 0);
  const staying = atRisk.length - coming.length;
  const listed = already === 'shown' ? atRisk : coming;
  const columns: TableColumn<(typeof rated)[number]>[] = [
    STATION_FROM_ORIGIN,
    { title: things, kind: 'number', cell: (row) => number(row[count]) },
    { title: 'Risk', kind: 'number', cell: ({ risk }) => <Meter share={risk} colour="var(--inside)" /> },
  ];
  if (outcomes)
    columns.push({ title: 'Really', kind: 'number', cell: ({ station }) => number(outcomes.get(station)?.[count]) });
  return (
    <>
      <p className="insight">
        In {spanText(first.horizon_minutes)}, {counted(coming.length, 'station')} may have run {side}.
        {staying > 0 && ` Another ${number(staying)} may still be ${side}.`}
      </p>
      <div className="columns even" aria-busy={isFetching}>
        <div className="stack beside-table">
          <StationMap
            label={`The risk of being ${side}`}
            marks={marksOf(rated, (row) => ({
              size: 0.15 + 0.75 * row.risk,
              colour: severity.at(row.risk),
              text: `${bandText(row)}; ${chancesText(row)}`,
            }))}
          />
          <Legend>
            <Ramp scale={severity} low="No risk" high={`Sure to be ${side}`} />
          </Legend>
        </div>
        <div className="stack">
          <Check checked={already === 'shown'} onChange={(isOn) => setAlready(isOn ? 'shown' : 'hidden')}>
            Also list those that are {side} already
          </Check>
          {listed.length > 0 && <Table label="Stations at risk" columns={columns} rows={listed.slice(0, limit)} />}
          <div className="row small">
            Listed from a risk of one in four.
            {outcomes && ` “Really” is the count at ${first.time.slice(11, 16)}.`}
            <ShowAll count={listed.length} limit={limit} onLimit={setLimit} />
          </div>
        </div>
      </div>
    </>
  );
}

export function RiskCard({ at, horizon }: { at: string | undefined; horizon: string }) {
  const [side, setSide] = useChoice('side', ['empty', 'full']);
  const report = useReport('forecast', { ...useScope().place, at, horizon });
  const first = report.data?.rows[0];
  return (
    <ReportCard
      title={`About to run ${side}`}
      subtitle={first && `A forecast for ${timeText(first.time)}`}
      report={report}
      offers={['geojson']}
      controls={<Segmented label="Running" value={side} choices={SIDE_NAMES} onChange={setSide} />}
      empty="Nothing was observed in the week before this time."
    >
      {({ rows }) => first && <Risks first={first} rows={rows} side={side} />}
    </ReportCard>
  );
}

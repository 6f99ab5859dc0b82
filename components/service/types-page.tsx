'use client';

import type { StationType } from '@/app/types';
import { DAY_AXIS } from '../charts/axes';
import { LineChart } from '../charts/line-chart';
import { css, GREY, type Rgb } from '../data/colours';
import { counted, percent } from '../data/format';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { marksOf } from '../map/marks';
import { StationMap } from '../map/station-map';
import { PageHead } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Key, Legend } from '../ui/legend';
import { ReportTable, STATION_COLUMN } from '../ui/report-table';
import { Meter } from '../ui/table';

/** From Okabe and Ito's palette for colour-blind readers. */
const TYPES: Record<StationType, { colour?: Rgb; meaning: string }> = {
  'morning origin': { colour: [0, 114, 178], meaning: 'Drains as the morning begins' },
  'morning destination': { colour: [213, 94, 0], meaning: 'Fills as the morning begins' },
  'evening origin': { colour: [204, 121, 167], meaning: 'Drains in the evening' },
  leisure: { colour: [0, 158, 115], meaning: 'Fullest at midday' },
  'mostly empty': { colour: [230, 179, 0], meaning: 'Under a tenth full' },
  'mostly full': { colour: [86, 180, 233], meaning: 'Over nine tenths full' },
  stable: { colour: GREY, meaning: 'Little daily pattern' },
  unknown: { meaning: 'Too little data' },
};

const NEEDS_A_WEEKDAY = 'A type needs dock counts over a whole weekday, and these dates have none.';

export function TypesPage() {
  const { from, to } = useScope().time;
  const stations = useReport('types', { from, to });
  const curves = useReport('types', { from, to, by: 'type' });
  const present = Object.entries(TYPES).filter(([type]) => stations.data?.rows.some((row) => row.type === type));
  return (
    <>
      <PageHead title="Station types" lead="Stations grouped by the shape of their weekday." filters="dates" />
      <div className="columns even">
        <ReportCard title="Where each type stands" report={stations} offers={['geojson']} empty={NEEDS_A_WEEKDAY}>
          {({ rows }) => (
            <>
              <StationMap
                label="Stations by type"
                marks={marksOf(rows, ({ type }) => ({ size: 0.5, colour: TYPES[type].colour, text: type }))}
              />
              <Legend>
                {present.map(([type, { colour }]) => (
                  <Key key={type} colour={css(colour ?? GREY)} shape={colour ? 'dot' : 'ring'}>
                    {type}
                  </Key>
                ))}
              </Legend>
            </>
          )}
        </ReportCard>
        <ReportCard
          title="Each type's mean weekday"
          subtitle="Fill ratio by hour"
          report={curves}
          offers={[]}
          empty={NEEDS_A_WEEKDAY}
        >
          {({ rows }) => (
            <div className="small-multiples">
              {Object.entries(TYPES).map(([type, { colour = GREY, meaning }]) => {
                const own = rows.filter((row) => row.type === type);
                return own[0] && type !== 'unknown' ? (
                  <div key={type}>
                    <h3 className="capitalised">{type}</h3>
                    <p className="small">
                      {counted(own[0].stations, 'station')}. {meaning}.
                    </p>
                    <LineChart
                      label={`Mean weekday of the type ${type}`}
                      points={own.map((row) => ({ x: row.hour ?? 0, fill: row.fill_ratio }))}
                      series={[{ key: 'fill', name: type, colour: css(colour) }]}
                      axis={DAY_AXIS}
                      format={(value) => percent(value)}
                      max={1}
                      height={130}
                      hasLegend={false}
                    />
                  </div>
                ) : null;
              })}
            </div>
          )}
        </ReportCard>
      </div>
      <ReportTable
        name="types"
        title="By station"
        parameters={{ from, to }}
        defaultSort="name"
        empty={NEEDS_A_WEEKDAY}
        columns={[
          STATION_COLUMN,
          { title: 'Type', sort: 'type', cell: ({ type }) => type },
          {
            title: 'Mean weekday fill',
            sort: 'fill_ratio',
            kind: 'number',
            cell: (row) => <Meter share={row.fill_ratio} />,
          },
        ]}
      />
    </>
  );
}

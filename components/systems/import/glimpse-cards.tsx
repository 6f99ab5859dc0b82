import { useMemo } from 'react';
import type { ImportPreview } from '@/app/types';
import { timeAxis } from '../../charts/axes';
import { LineChart, type Series } from '../../charts/line-chart';
import { css, FILL } from '../../data/colours';
import { counted, number } from '../../data/format';
import { marksOf } from '../../map/marks';
import { PlainMap } from '../../map/station-map';
import { Card } from '../../ui/card';
import { Legend } from '../../ui/legend';

const BIKES: Series = { key: 'bicycles', name: 'Bikes', colour: 'var(--inside)' };
const DOCKS: Series = { key: 'locks', name: 'Free docks', colour: 'var(--outside)' };

function StationsCard({ stations }: Pick<ImportPreview, 'stations'>) {
  const marks = useMemo(
    () =>
      marksOf(stations, ({ bicycles, locks }) => ({
        size: 0.5,
        colour: locks === null || bicycles + locks === 0 ? undefined : FILL.at(bicycles / (bicycles + locks)),
        text: [counted(bicycles, 'bike'), ...(locks === null ? [] : [counted(locks, 'free dock')])].join(', '),
      })),
    [stations],
  );
  const unplaced = stations.length - marks.length;
  return (
    <Card
      title="Stations"
      subtitle={`${counted(stations.length, 'station')}${unplaced > 0 ? `, ${number(unplaced)} with no location` : ''}`}
    >
      {marks.length === 0 ? (
        <div className="placeholder">
          <p>These rows have no coordinates. Add a station list to put them on the map.</p>
        </div>
      ) : (
        <>
          {/* A map keeps its first view, so one is made anew if the city turns out to be elsewhere. */}
          <PlainMap key={marks[0]?.lat.toFixed(0)} label="Stations in the files" marks={marks} onStation={() => {}} />
          <Legend>
            <li>
              Empty
              <span className="ramp" style={{ background: `linear-gradient(90deg, ${FILL.stops.map(css).join()})` }} />
              Full, when first seen
            </li>
          </Legend>
        </>
      )}
    </Card>
  );
}

/** What the rows come to. Swapped columns, a wrong zone or a wrong kind of rows shows here at a glance. */
export function GlimpseCards({ preview: { stations, firstDays, timezone = 'UTC' } }: { preview: ImportPreview }) {
  if (stations.length === 0) return null;
  const points = firstDays.map(({ time, ...means }) => ({ x: time, ...means }));
  return (
    <div className="columns even">
      <StationsCard stations={stations} />
      <Card title="First days" subtitle={`The mean at a station, on the clock of ${timezone}`}>
        <LineChart
          label="Bikes and free docks at a station"
          points={points}
          series={firstDays.some(({ locks }) => locks !== null) ? [BIKES, DOCKS] : [BIKES]}
          axis={timeAxis(points, timezone)}
          format={(value) => number(value, 1)}
          height={320}
        />
      </Card>
    </div>
  );
}
